"""No false success on the defaults. As a script, it counts the endings on the seeds from its first
argument to its second, with four runs a seed, and two more under linear constraints."""

import sys
from collections import defaultdict

import numpy as np
import pytest
from problems import FAMILIES, WITH_A_GOAL, family_of, seeded
from scipy import optimize

import ottimo

# A success is false if its value is this many units above the minimum, or if it breaks a row by as much.
ERROR = 1e-5


def runs(seed, constrained):
    """The entry point, whether it had the gradient, its result, and the error of that."""
    problem = seeded(seed, constrained)
    for jac, fun in [(True, problem.fun), (False, lambda x: problem.fun(x)[0])]:
        given = {"jac": jac, "bounds": problem.bounds, "constraints": problem.constraints}
        results = {"minimize": ottimo.minimize(fun, problem.start, **given)}
        if not constrained:
            method = ottimo.scipy_method()
            results["scipy"] = optimize.minimize(fun, problem.start, method=method, **given)
        for name, result in results.items():
            excess = -np.min(problem.constraints.residual(result.x)) if constrained else 0
            yield name, jac, result, max((result.fun - problem.minimum) / problem.unit, excess)


@pytest.mark.parametrize("family", range(len(FAMILIES)), ids=[f.__name__ for f in FAMILIES])
def test_a_success_is_a_minimum_and_most_runs_succeed(family):
    found = [run for k in range(3) for run in runs(family + k * len(FAMILIES), False)]
    assert all(error <= ERROR for _, _, result, error in found if result.success)
    assert sum(result.success for _, _, result, _ in found) > len(found) / 2


@pytest.mark.parametrize("family", range(len(WITH_A_GOAL)), ids=[f.__name__ for f in WITH_A_GOAL])
def test_the_same_under_linear_constraints(family):
    found = [run for k in range(3) for run in runs(family + k * len(WITH_A_GOAL), True)]
    assert all(error <= ERROR for _, _, result, error in found if result.success)
    assert sum(result.success for _, jac, result, _ in found if jac) >= 2


def count(seeds, constrained):
    table = defaultdict(list)
    for seed in seeds:
        family = family_of(seed, constrained).__name__
        for name, jac, result, error in runs(seed, constrained):
            is_wrong = error > ERROR
            if result.success and is_wrong:
                print(f"false: seed {seed}, {family}, {name}, {jac=}, {error:.1e}", flush=True)
            row = (1, result.success and is_wrong, not result.success, is_wrong, result.nfev)
            table[family, jac].append(row)
            table["all", jac].append(row)
    print("family, gradient, [runs, false, no claim, unsolved], median calls")
    for key, rows in sorted(table.items()):
        print(*key, np.sum(rows, axis=0)[:4], np.median(rows, axis=0)[4])


if __name__ == "__main__":
    for constrained in (False, True):
        print("With" if constrained else "Without", "linear constraints")
        count(range(int(sys.argv[1]), int(sys.argv[2])), constrained)
