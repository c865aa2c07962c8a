"""Draws of a safety function's uncertain inputs, for the probability of each SIL."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from followup.plant.element import Element
from followup.plant.structure import Structure
from followup.reliability.ages import Array
from followup.reliability.fault_tree import gate_weights

_DRAWS, _SEED = 20_000, 61508


def draw_inputs(
    structure: Structure,
    elements: Mapping[str, Element],
    error_factors: Mapping[str, float],
    beta_spread: float,
    weight_spread: float,
) -> tuple[dict[str, Array], dict[str, Array], list[Array]]:
    """Lognormal rates, and uniform β and gate weights, each with its stated mean."""
    rng = np.random.default_rng(_SEED)
    groups = {element.group: element for element in elements.values()}

    def around(centre: float, spread: float) -> Array:
        # Narrowed near 0 and 1, so that the mean stays where it was stated.
        reach = min(spread, centre, 1 - centre)
        return rng.uniform(centre - reach, centre + reach, _DRAWS)

    sigmas = {name: np.log(factor) / special.ndtri(0.95) for name, factor in error_factors.items()}
    rates = {
        name: groups[name].lambda_du * rng.lognormal(-(sigma**2) / 2, sigma, _DRAWS) for name, sigma in sigmas.items()
    }
    betas = {name: around(element.beta, beta_spread) for name, element in groups.items() if beta_spread}
    return rates, betas, [around(weight, weight_spread) for weight in gate_weights(structure)]
