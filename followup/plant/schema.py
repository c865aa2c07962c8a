"""The declared columns of a table that passes from one stage to the next."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

# pandas' names for the types. Text, times and floats may be missing.
TEXT, TIME, FLOAT, INTEGER, FLAG = "str", "datetime64[s]", "float64", "int64", "bool"
_WITH_GAPS = {INTEGER: "Int64", FLAG: "boolean"}


class SchemaError(TypeError):
    """A table is not as declared. That is a fault in the program, never in the user's data."""


@dataclass(frozen=True)
class Schema:
    """A column's type, or the few texts that it may hold."""

    name: str
    columns: Mapping[str, str | tuple[str, ...]]

    def checked(self, frame: "pd.DataFrame") -> "pd.DataFrame":
        """The declared columns, in their order and types. Any other is left behind."""
        found = dict(zip(frame.columns.tolist(), frame.dtypes.tolist(), strict=True))
        if missing := [name for name in self.columns if name not in found]:
            raise SchemaError(f"The table '{self.name}' lacks the columns {missing}.")
        table = frame.copy(deep=False) if list(found) == list(self.columns) else frame[list(self.columns)]
        for name, declared in self.columns.items():
            if isinstance(declared, tuple):
                self._check_texts(name, table[name])
            wanted = TEXT if isinstance(declared, tuple) else declared
            if found[name] != _dtype(wanted):
                column = table[name]
                table[name] = column.astype(_WITH_GAPS[wanted] if wanted in _WITH_GAPS and column.hasnans else wanted)
        return table

    def of_rows(self, rows: Iterable[Mapping[str, Any]]) -> "pd.DataFrame":
        import pandas as pd

        if not (rows := list(rows)):
            return self._empty.copy()
        if odd := next((row.keys() ^ self.columns.keys() for row in rows if row.keys() != self.columns.keys()), None):
            raise SchemaError(f"A row of the table '{self.name}' lacks or adds {sorted(odd)}.")
        return self.checked(pd.DataFrame(rows, columns=list(self.columns)))

    @cached_property
    def _empty(self) -> "pd.DataFrame":
        import pandas as pd

        return self.checked(pd.DataFrame([], columns=list(self.columns)))

    def _check_texts(self, name: str, column: "pd.Series") -> None:
        if unknown := set(column.array.unique().dropna()) - set(self.columns[name]):
            raise SchemaError(f"The column '{name}' of the table '{self.name}' holds {sorted(unknown)}.")


@cache
def _dtype(name: str) -> object:
    """To compare a type with a name, pandas looks the name up each time, and that is slow."""
    import pandas as pd

    return pd.api.types.pandas_dtype(name)


def among(column: "pd.Series", names: "pd.Index") -> "pd.Series[bool]":
    """As `isin`, which is slow for thousands of texts. The names must differ."""
    import pandas as pd

    return pd.Series(names.get_indexer(column) >= 0, index=column.index)


def in_order(frame: "pd.DataFrame", keys: Sequence[str]) -> "pd.DataFrame":
    """As a stable `sort_values` with a new index, which is slow for thousands of texts."""
    import pyarrow as pa
    from pyarrow.compute import sort_indices

    table = pa.Table.from_pandas(frame[list(keys)], preserve_index=False)
    order = sort_indices(table, [(key, "ascending") for key in keys]).to_numpy().astype(int)
    return frame.take(order).reset_index(drop=True)
