"""A small mixed-integer program, solved by HiGHS."""

from collections.abc import Mapping

import numpy as np
import scipy

# It counts work, not time, so that the same inputs give the same plan on any machine.
_MAX_NODES = 2_000


class Program:
    """Variables from 0 to 1, and linear constraints on them."""

    def __init__(self) -> None:
        self.costs: list[float] = []
        self.integral: list[bool] = []
        self.rows: dict[tuple[tuple[tuple[int, float], ...], float, float], None] = {}

    def variable(self, cost: float, integral: bool = True) -> int:
        self.costs.append(cost)
        self.integral.append(integral)
        return len(self.costs) - 1

    def require(self, terms: Mapping[int, float], least: float, most: float) -> None:
        self.rows[tuple(terms.items()), least, most] = None

    def solve(self) -> tuple[np.ndarray | None, bool]:
        cells = [(value, row, column) for row, (terms, _, _) in enumerate(self.rows) for column, value in terms]
        values, rows, columns = zip(*cells, strict=True)
        # SciPy loads these parts when they are first named, which spares every command their import.
        matrix = scipy.sparse.csr_array(
            (np.array(values, dtype=float), (rows, columns)), shape=(len(self.rows), len(self.costs))
        )
        result = scipy.optimize.milp(
            self.costs,
            integrality=self.integral,
            bounds=scipy.optimize.Bounds(0, 1),
            constraints=scipy.optimize.LinearConstraint(
                matrix, [row[1] for row in self.rows], [row[2] for row in self.rows]
            ),
            options={"mip_rel_gap": 0, "node_limit": _MAX_NODES},
        )
        return result.x, result.status == 0
