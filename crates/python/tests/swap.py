"""A plugin of pytest for scipy's own tests, with `scipy_method` in the place of L-BFGS-B."""

import pytest
from scipy.optimize import _lbfgsb_py, _minimize

import ottimo

# The files whose tests reach L-BFGS-B, by its name or as a default.
FILES = {
    "test_optimize.py",
    "test_lbfgsb_hessinv.py",
    "test_lbfgsb_setulb.py",
    "test_minimize_constrained.py",
    "test__basinhopping.py",
    "test__differential_evolution.py",
    "test__dual_annealing.py",
}

# The manual gives the reasons. Each failure is certain, or depends on rounding.
FAILURES = {"test_l_bfgs_b": True, "test_minimize_l_bfgs_b": False}

reached = set()
running = []


def ours(fun, x0, args=(), jac=None, bounds=None, callback=None, **options):
    reached.update(running)
    # By now scipy has wrapped either form of callback into one that takes a result.
    observe = callback and (lambda intermediate_result: callback(intermediate_result))
    return ottimo.scipy_method()(fun, x0, args, jac, bounds, callback=observe, **options)


def pytest_configure():
    _lbfgsb_py._minimize_lbfgsb = _minimize._minimize_lbfgsb = ours


def pytest_ignore_collect(collection_path):
    return True if collection_path.is_file() and collection_path.name not in FILES else None


def pytest_collection_modifyitems(items):
    for item in items:
        if item.name in FAILURES:
            item.add_marker(pytest.mark.xfail(strict=FAILURES[item.name]))


def pytest_runtest_setup(item):
    running[:] = [item]


def pytest_sessionfinish(session):
    if not reached:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"{len(reached)} tests reached Ottimo")
