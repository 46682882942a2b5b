"""`scipy_method` beside L-BFGS-B, with the same arguments."""

import numpy as np
import pytest
from scipy import optimize
from scipy.optimize import rosen, rosen_der

import ottimo

START = np.array([-1.2, 1.0, 0.7, -0.3])
BOUNDS = [(None, 0.8), (-2, 2), (0.1, None), (0.05, 0.05)]


def both(fun, start=START, **arguments):
    methods = (ottimo.scipy_method("lbfgs"), "L-BFGS-B")
    return [optimize.minimize(fun, start, method=method, **arguments) for method in methods]


@pytest.mark.parametrize("bounds", [None, BOUNDS, optimize.Bounds(-2, 0.9)])
@pytest.mark.parametrize(
    "jac", [True, None, False, "2-point", "3-point", lambda x, a: a * rosen_der(x)]
)
def test_each_form_of_jac_finds_scipys_minimum(jac, bounds):
    calls = []

    def fun(x, a):
        calls.append(x)
        return (a * rosen(x), a * rosen_der(x)) if jac is True else a * rosen(x)

    arguments = {"args": (2.0,), "jac": jac, "bounds": bounds}
    ours = optimize.minimize(fun, START, method=ottimo.scipy_method(), **arguments)
    assert ours.nfev == len(calls) >= ours.njev >= ours.nit
    assert bounds is not BOUNDS or all(x[0] <= 0.8 and x[2] >= 0.1 and x[3] == 0.05 for x in calls)
    theirs = optimize.minimize(fun, START, method="L-BFGS-B", **arguments)
    assert type(ours) is type(theirs) and set(ours) >= set(theirs)
    assert (ours.success, ours.status) == (True, 0), ours.message
    assert ours.fun == pytest.approx(theirs.fun, abs=1e-6)
    assert ours.jac[:3] == pytest.approx(2 * rosen_der(ours.x)[:3], abs=1e-4)


def test_gtol_bounds_the_entries_of_the_projected_gradient():
    errors = []
    for gtol in (1e-1, 1e-9):
        ours, _ = both(
            rosen, jac=rosen_der, bounds=[(-2, 0.9)] * 4, options={"gtol": gtol, "ftol": 0}
        )
        errors.append(np.abs(np.clip(ours.x - ours.jac, -2, 0.9) - ours.x).max())
        assert ours.ottimo_status == "converged" and errors[-1] <= gtol
    assert errors[0] > 1e-9


def test_tol_sets_both_gtol_and_ftol():
    # From the usual start, the run ends at the local minimum whose first entry is negative.
    start = np.abs(START)
    (loose, _), (tight, _) = (both(rosen, start, jac=rosen_der, tol=tol) for tol in (1e-2, 1e-14))
    assert loose.ottimo_status == "small-reduction" and loose.success
    assert tight.fun < 1e-14 and tight.nfev > loose.nfev


def test_limits():
    ours, theirs = both(rosen, jac=rosen_der, options={"maxiter": 3})
    assert (ours.nit, ours.status, ours.success) == (theirs.nit, theirs.status, theirs.success)
    ours, theirs = both(rosen, jac=rosen_der, options={"maxfun": 5, "maxiter": np.inf})
    assert (ours.nfev, ours.status, ours.success) == (5, theirs.status, theirs.success)


def test_the_inverse_hessian_has_maxcor_pairs():
    ours, theirs = both(rosen, jac=rosen_der, options={"maxcor": 3})
    assert type(ours.hess_inv) is type(theirs.hess_inv) and ours.hess_inv.sk.shape == (3, 4)
    assert np.linalg.eigvalsh(ours.hess_inv.todense()).min() > 0
    at_minimum = optimize.minimize(rosen, np.ones(4), jac=rosen_der, method=ottimo.scipy_method())
    assert at_minimum.success and np.array_equal(at_minimum.hess_inv.todense(), np.eye(4))


def test_both_forms_of_the_callback():
    seen = []
    result = optimize.minimize(
        rosen,
        START,
        jac=rosen_der,
        method=ottimo.scipy_method(),
        callback=lambda x: [seen.append(x)],
    )
    assert result.success and len(seen) == result.nit and np.array_equal(seen[-1], result.x)

    def stop(intermediate_result):
        assert intermediate_result.fun == rosen(intermediate_result.x)
        raise StopIteration

    ours, theirs = both(rosen, jac=rosen_der, callback=stop)
    assert (ours.nit, ours.status, ours.success) == (theirs.nit, theirs.status, theirs.success)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("xtol", {"options": {"xtol": 1e-6}}),
        ("hess", {"hess": optimize.rosen_hess}),
    ],
)
def test_an_ignored_option_gives_a_warning(name, arguments):
    with pytest.warns(optimize.OptimizeWarning, match=name) as caught:
        optimize.minimize(rosen, START, jac=rosen_der, method=ottimo.scipy_method(), **arguments)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "arguments",
    [
        {"jac": rosen_der, "constraints": {"type": "eq", "fun": lambda x: x.sum() - 4}},
        {"jac": rosen_der, "constraints": optimize.NonlinearConstraint(sum, 4, 4)},
        {"constraints": optimize.LinearConstraint(np.ones(4), 4, 4)},
    ],
)
def test_constraints_are_refused_with_advice_that_works(arguments):
    is_linear = isinstance(arguments["constraints"], optimize.LinearConstraint)
    advice = "ottimo.minimize without a method" if is_linear else '"SLSQP"$'
    with pytest.raises(ValueError, match=advice):
        both(rosen, **arguments)
    assert optimize.minimize(rosen, abs(START), method="SLSQP", **arguments).fun < 1e-5
    assert not is_linear or ottimo.minimize(rosen, abs(START), jac=False, **arguments).fun < 1e-5


def test_maxls_limits_the_trials_of_a_search():
    def first_search(maxls):
        """The first trial goes to zero, far beyond the minimum. A restart comes back to the start."""
        calls = []

        def fun(x):
            calls.append(x[0])
            return 1e9 + np.cosh(50 * (x[0] - 0.99)), 50 * np.sinh(50 * (x - 0.99))

        options = {"maxls": maxls, "maxiter": 1}
        optimize.minimize(fun, [1.0], jac=True, method=ottimo.scipy_method(), options=options)
        return calls

    free, limited = first_search(20), first_search(2)
    assert len(free) > 3 and limited[:3] == free[:3] and limited[3] != free[3]


@pytest.mark.parametrize("bounds", [None, BOUNDS])
def test_workers_take_the_differences_and_change_nothing(bounds):
    calls, mapped = [], []

    def fun(x, a):
        calls.append(x)
        return a * rosen(x)

    def workers(function, points):
        mapped.extend(points)
        return map(function, points)

    given = {"args": (2.0,), "bounds": bounds, "method": ottimo.scipy_method()}
    ours = optimize.minimize(fun, START, options={"workers": workers}, **given)
    assert ours.nfev == len(calls) and len(mapped) > ours.nfev / 2
    alone = optimize.minimize(fun, START, **given)
    assert ours.nfev == alone.nfev and np.array_equal(ours.x, alone.x)


def test_workers_keep_to_a_limit_and_pass_on_an_error():
    calls, method = [], ottimo.scipy_method(max_evaluations=12)
    optimize.minimize(
        lambda x: calls.append(x) or rosen(x), START, method=method, options={"workers": map}
    )
    assert len(calls) == 12
    with pytest.raises(ZeroDivisionError):
        both(rosen, options={"workers": lambda *_: 1 / 0})
    with pytest.raises(ValueError, match="workers is 0"):
        both(rosen, options={"workers": 0})


# Python warns of any fork once a thread has been started.
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_workers_may_be_a_number_of_processes():
    ours, alone = (
        optimize.minimize(rosen, START, method=ottimo.scipy_method(), options=options)
        for options in ({"workers": 2}, {})
    )
    assert ours.success and np.array_equal(ours.x, alone.x)


def test_a_convex_method_takes_constraints():
    rows, method = optimize.LinearConstraint(np.ones(4), 2, np.inf), ottimo.scipy_method("proximal")
    result = optimize.minimize(
        lambda x: (np.abs(x).sum(), np.sign(x)), START, jac=True, constraints=rows, method=method
    )
    assert result.success and result.fun == pytest.approx(2, rel=1e-5)
