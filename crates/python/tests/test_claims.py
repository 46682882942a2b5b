"""No false success on the defaults. As a script, it counts the endings on the seeds from its first
argument to its second, with four runs a seed."""

import sys
from collections import defaultdict

import numpy as np
import pytest
from problems import FAMILIES, seeded
from scipy import optimize

import ottimo

# A success is false if its value is this many units above the minimum.
ERROR = 1e-5


def runs(seed):
    """The entry point, whether it had the gradient, its result, and the error of that."""
    problem = seeded(seed)
    for jac, fun in [(True, problem.fun), (False, lambda x: problem.fun(x)[0])]:
        given = {"jac": jac, "bounds": problem.bounds}
        results = {
            "minimize": ottimo.minimize(fun, problem.start, **given),
            "scipy": optimize.minimize(fun, problem.start, method=ottimo.scipy_method(), **given),
        }
        for name, result in results.items():
            yield name, jac, result, (result.fun - problem.minimum) / problem.unit


@pytest.mark.parametrize("family", range(len(FAMILIES)), ids=[f.__name__ for f in FAMILIES])
def test_a_success_is_a_minimum_and_most_runs_succeed(family):
    found = [run for k in range(3) for run in runs(family + k * len(FAMILIES))]
    assert all(error <= ERROR for _, _, result, error in found if result.success)
    assert sum(result.success for _, _, result, _ in found) > len(found) / 2


if __name__ == "__main__":
    table = defaultdict(list)
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        family = FAMILIES[seed % len(FAMILIES)].__name__
        for name, jac, result, error in runs(seed):
            is_wrong = error > ERROR
            if result.success and is_wrong:
                print(f"false: seed {seed}, {family}, {name}, {jac=}, {error:.1e}", flush=True)
            row = (1, result.success and is_wrong, not result.success, is_wrong, result.nfev)
            table[family, jac].append(row)
            table["all", jac].append(row)
    print("family, gradient, [runs, false, no claim, unsolved], median calls")
    for key, rows in sorted(table.items()):
        print(*key, np.sum(rows, axis=0)[:4], np.median(rows, axis=0)[4])
