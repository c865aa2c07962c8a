"""Seeded random structures against two things that share no code with the engine: RePyability, and a simulation."""

from itertools import count
from random import Random

import numpy as np
import pytest
from repyability import BetaFactor, CCFGroup, PerfectReliability, RepairableRBD
from surpyval import Exponential

from followup.reliability import Element, SafetyFunction
from tests.support import near

# A structure here is a tag, or (k, [parts]); a series has k = len(parts).


def random_tree(random, new_tag, depth=2):
    if depth == 0 or (depth < 2 and random.random() < 0.45):
        return new_tag()
    parts = [random_tree(random, new_tag, depth - 1) for _ in range(random.randint(2, 3))]
    return random.randint(1, len(parts)), parts


def written(tree):
    return tree if isinstance(tree, str) else f"{tree[0]}oo{len(tree[1])}({', '.join(map(written, tree[1]))})"


def leaves(tree):
    return [tree] if isinstance(tree, str) else [tag for part in tree[1] for tag in leaves(part)]


def block_diagram(tree, elements, common):
    edges, needed, junctions = [], {}, count()

    def wire(node, source):
        if isinstance(node, str):
            edges.append((source, node))
            return node
        junction = f"vote {next(junctions)}"
        edges.extend([(wire(part, source), junction) for part in node[1]])
        needed[junction] = node[0]
        return junction

    edges.append((wire(tree, "in"), "out"))
    components = dict.fromkeys(needed, PerfectReliability) | {
        tag: {
            "reliability": Exponential.from_params([element.lambda_du]),
            "repairability": "instant",
            "inspection": {"interval": element.test_interval, "offset": element.test_offset},
        }
        for tag, element in elements.items()
    }
    return RepairableRBD(edges, components, k=needed, ccf_groups=common or None)


@pytest.mark.parametrize("seed", range(25))
def test_random_structures_agree_with_repyability(seed):
    random, numbers = Random(seed), count()
    tree = random_tree(random, lambda: f"T{next(numbers)}")
    elements = {
        tag: Element(
            group=tag,
            lambda_du=10 ** random.uniform(-7, -4.3),
            test_interval=730 * random.choice([3, 6, 12, 18]),
            test_offset=730 * random.choice([0, 0, 1, 2]),
        )
        for tag in leaves(tree)
    }
    common = []
    if seed % 2:
        channels = [f"C{number}" for number in range(random.randint(2, 4))]
        beta = random.uniform(0.01, 0.2)
        elements |= dict.fromkeys(channels, Element(group="C", lambda_du=3e-6, test_interval=8760, beta=beta))
        tree = random.randint(1, 2), [tree, (random.randint(1, len(channels) - 1), channels)]
        common = [CCFGroup(channels, BetaFactor(beta))]
    ours, theirs = SafetyFunction(written(tree), elements), block_diagram(tree, elements, common)
    assert ours.pfd() == near(theirs.mean_unavailability(), 1e-6)
    assert ours.pfh() == near(theirs.system_failure_frequency(), 1e-6)


CYCLE, CYCLES = 48, 40_000


def simulate(tree, causes, rng):
    """Follow failures one by one. A cause is (tags, rate, the whole times within a cycle at which it is found).

    Returns the share of time failed and the failures per unit of time, for each of 20 batches.
    """
    end, spells = CYCLE * CYCLES, []
    for tags, rate, tests in causes:
        starts = np.sort(rng.uniform(0, end, rng.poisson(rate * end)))
        found = np.array([*sorted(tests), min(tests) + CYCLE])
        spells.append((tags, starts, starts // CYCLE * CYCLE + found[np.searchsorted(found, starts % CYCLE)]))
    moments = np.unique(np.concatenate([[0, end], *(edges for _, *both in spells for edges in both)]))
    down = {tag: np.zeros(len(moments), dtype=bool) for tag in leaves(tree)}
    for tags, starts, ends in spells:
        for tag in tags:
            down[tag] |= np.searchsorted(starts, moments, "right") > np.searchsorted(ends, moments, "right")

    def works(node):
        return ~down[node] if isinstance(node, str) else sum(works(part).astype(int) for part in node[1]) >= node[0]

    failed, batch = ~works(tree), np.minimum(moments[:-1] * 20 // end, 19).astype(int)
    entered = failed[1:] & ~failed[:-1]
    return np.bincount(batch, failed[:-1] * np.diff(moments)) * 20 / end, np.bincount(batch, entered) * 20 / end


def hidden_failures(tags, elements, share):
    """The three kinds of failure of one cause, each with the tests of any of its tags that find it."""
    one = elements[tags[0]]

    def times(*intervals):
        return {
            (elements[tag].test_offset + step) % CYCLE
            for tag in tags
            for name in intervals
            for step in range(0, CYCLE, getattr(elements[tag], name))
        }

    rate, partial = share * one.lambda_du, one.partial_test_coverage
    return [
        (tags, rate * partial, times("partial_test_interval", "test_interval", "overhaul_interval")),
        (tags, rate * (one.test_coverage - partial), times("test_interval", "overhaul_interval")),
        (tags, rate * (1 - one.test_coverage), times("overhaul_interval")),
    ]


@pytest.mark.parametrize("seed", range(10))
def test_shared_tags_and_imperfect_staggered_tests_agree_with_an_event_simulation(seed):
    random = Random(seed)

    def regime():
        return {
            "lambda_du": random.uniform(0.01, 0.04),
            "test_interval": random.choice([6, 8, 12]),
            "partial_test_interval": random.choice([2, 3]),
            "partial_test_coverage": random.choice([0, 0.5]),
            "test_coverage": random.choice([0.8, 1]),
            "overhaul_interval": random.choice([24, 48]),
        }

    tree = random_tree(random, lambda: f"T{random.randrange(5)}")
    elements = {tag: Element(group=tag, test_offset=random.randrange(4), **regime()) for tag in sorted(leaves(tree))}
    causes = [cause for tag in elements for cause in hidden_failures([tag], elements, 1)]
    voted, channels = regime(), ["A", "B", "C"]
    elements |= {tag: Element(group="V", beta=0.2, test_offset=2 * n, **voted) for n, tag in enumerate(channels)}
    causes += [cause for tag in channels for cause in hidden_failures([tag], elements, 0.8)]
    causes += hidden_failures(channels, elements, 0.2)
    tree = 2, [tree, (random.randint(1, 2), channels)]
    function = SafetyFunction(written(tree), elements)
    for ours, batches in zip(
        (function.pfd(), function.pfh()), simulate(tree, causes, np.random.default_rng(seed)), strict=True
    ):
        error = batches.std(ddof=1) / np.sqrt(len(batches))
        assert error < 0.03 * ours
        assert abs(batches.mean() - ours) < 4 * error
