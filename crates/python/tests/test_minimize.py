"""Inputs, options and results of `minimize`."""

import pickle

import numpy as np
import pytest
from scipy import optimize, sparse

import ottimo

GOAL = np.array([1.0, -2.0, 3.0])
CONVEX = {"method": "proximal"}


def bowl(x, goal=GOAL):
    return (x - goal) @ (x - goal), 2 * (x - goal)


def kinks(x):
    return np.abs(x - GOAL).sum(), np.sign(x - GOAL)


FORMS = {
    "list": lambda a: a.tolist(),
    "tuple": lambda a: tuple(a),
    "float32": lambda a: a.astype(np.float32),
    "strided": lambda a: np.repeat(a, 2)[::2],
    "reversed": lambda a: a[::-1].copy()[::-1],
    "big-endian": lambda a: a.astype(">f8"),
    "objects": lambda a: a.astype(object),
    "read-only": lambda a: np.frombuffer(a.tobytes()),
    "unaligned": lambda a: np.frombuffer(b"0" + a.tobytes(), offset=1),
    "integers": lambda a: a.astype(int),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_any_form_of_the_start_and_the_gradient_gives_the_same_run(form):
    plain = ottimo.minimize(kinks, np.array([4.0, 5.0, 6.0]))
    result = ottimo.minimize(
        lambda x: (kinks(x)[0], form(kinks(x)[1])), form(np.array([4.0, 5.0, 6.0]))
    )
    assert plain.success and (result.nfev, result.x.tolist()) == (plain.nfev, plain.x.tolist())


@pytest.mark.parametrize("method", ["proximal", "lbfgs"])
def test_a_function_may_keep_or_change_its_argument_and_reuse_its_gradient(method):
    kept, copies, buffer, start = [], [], np.empty(3), np.zeros(3)

    def keeping(x):
        kept.append(x), copies.append(x.copy())
        return bowl(x)

    def changing(x):
        value, buffer[:] = bowl(x)
        x[:] = np.nan
        return value, buffer

    first, second = (ottimo.minimize(f, start, method) for f in (keeping, changing))
    assert np.array_equal(kept, copies) and len(kept) == first.nfev and not start.any()
    assert np.array_equal(first.x, second.x) and first.success


@pytest.mark.parametrize("method", ["proximal", "variable-metric", "level", "lbfgs"])
@pytest.mark.parametrize(
    "bounds",
    [
        [(None, 0.5), (-1, None), (2, 2)],
        optimize.Bounds([-np.inf, -1, 2], [0.5, np.inf, 2]),
        np.array([[-np.inf, 0.5], [-1, np.inf], [2, 2]], order="F"),
    ],
)
def test_bounds(method, bounds):
    result = ottimo.minimize(bowl, [9, -9, 0], method, bounds)
    assert result.success and result.x == pytest.approx([0.5, -1, 2], abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("form", [np.asfortranarray, sparse.coo_array, sparse.csc_matrix])
def test_linear_constraints_agree_with_a_linear_program(seed, form):
    random = np.random.default_rng(seed)
    a, c = random.normal(size=(4, 6)), random.normal(size=6)
    rows = optimize.LinearConstraint(form(a), [-1, -np.inf, 0.2, -0.5], [1, 0.3, 0.2, np.inf])
    expected = optimize.milp(c, constraints=rows, bounds=optimize.Bounds(-2, 2)).fun
    for constraints in (rows, [rows], (rows.A, rows.lb, rows.ub)):
        result = ottimo.minimize(
            lambda x: (c @ x, c), np.zeros(6), "proximal", [(-2, 2)], constraints=constraints
        )
        assert result.success and result.fun == pytest.approx(expected, rel=1e-5)
        assert result.certificate["lower_bound"] <= expected + 1e-9


@pytest.mark.parametrize("jac", [False, "2-point", lambda x, goal: 2 * (x - goal)])
def test_values_alone_or_a_separate_gradient(jac):
    result = ottimo.minimize(
        lambda x, goal: bowl(x, goal)[0], [0, 0, 0], "lbfgs", args=-GOAL, jac=jac, tolerance=1e-5
    )
    assert result.success and result.x == pytest.approx(-GOAL, abs=1e-4)


def test_the_inverse_hessian_serves_products_and_warm_starts():
    weights = np.array([1.0, 10.0, 100.0])

    def stretched(x, goal):
        return weights @ (x - goal) ** 2 / 2, weights * (x - goal)

    first = pickle.loads(pickle.dumps(ottimo.minimize(stretched, [0, 0, 0], "lbfgs", args=(GOAL,))))
    assert np.array_equal(first.jac, stretched(first.x, GOAL)[1])
    step, change = first.hess_inv.pairs()[-1]
    assert first.hess_inv @ change == pytest.approx(step)
    assert first.hess_inv.todense() == pytest.approx(np.diag(1 / weights), abs=0.02)
    second = ottimo.minimize(
        stretched, first.x, "lbfgs", args=(2 * GOAL,), warm_start=first.hess_inv
    )
    assert second.success and second.nfev < first.nfev


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"max_evaluations": 3e0}, "evaluation-limit"),
        ({"max_iterations": np.int64(1)}, "iteration-limit"),
        ({"time_limit": 0}, "time-limit"),
        ({"target": 3}, "target-reached"),
        ({"callback": lambda progress: progress.nit == 2}, "cancelled"),
        ({"callback": lambda progress: next(iter([]))}, "cancelled"),
    ],
)
def test_a_limit_ends_the_run_at_its_best_point(limit, status):
    result = ottimo.minimize(kinks, [9, 9, 9], **limit)
    assert (result.status, result.success) == (status, status == "target-reached")
    assert result.fun == kinks(result.x)[0]


@pytest.mark.parametrize(
    ("error", "words", "change"),
    [
        (ValueError, r"x0 has the shape \(1, 3\)", {"x0": [[0, 0, 0]]}),
        (ValueError, "x0 is not an array", {"x0": [0, [0, 0]]}),
        (ValueError, "NaN", {"x0": [0, np.nan, 0]}),
        (TypeError, "x0 must hold real numbers", {"x0": [1j, 0, 0]}),
        (TypeError, "x0 must hold real numbers", {"x0": [None, 0, 0]}),
        (ValueError, r"gradient has the shape \(2,\).*\(3,\)", {"fun": lambda x: (1, x[:2])}),
        (ValueError, r"gradient has the shape \(3, 1\)", {"fun": lambda x: (1, x[:, None])}),
        (ValueError, r"value has the shape \(3,\)", {"fun": lambda x: (x, x)}),
        (TypeError, "must return a pair", {"fun": lambda x: 1.0}),
        (TypeError, "a function was expected", {"fun": 3}),
        (ValueError, "choose one of auto, proximal", {"method": "L-BFGS"}),
        (ValueError, "2 pairs", {"bounds": [(0, 1)] * 2}),
        (ValueError, "variable 1", {"bounds": [(0, 1), (1, 0), (0, 1)], "method": "lbfgs"}),
        (ValueError, "takes no bounds", {"bounds": [(0, 1)], "method": "newton"}),
        (ValueError, "must have 3 columns", {"constraints": ([[1, 1]], 0, 1)} | CONVEX),
        (ValueError, "row 0", {"constraints": ([[1, 1, 1]], 2, 1)} | CONVEX),
        (
            ValueError,
            "no constraints but bounds",
            {"constraints": ([[1, 1, 1]], 0, 1), "method": "lbfgs"},
        ),
        (TypeError, "LinearConstraint", {"constraints": {"type": "eq"}} | CONVEX),
        (ValueError, "needs subgradients", {"jac": False} | CONVEX),
        (ValueError, 'needs a convex function.*"variable-metric"', {"convex": False} | CONVEX),
        (TypeError, "needs a convex method", {"convex": True}),
        (ValueError, "must be linear.*SLSQP", {"constraints": {"type": "eq"}}),
        (ValueError, "max_step", {"constraints": ([[1, 1, 1]], 0, 1), "max_step": 1}),
        (TypeError, "name one", {"known_lower_bound": 0}),
        (ValueError, "difference_steps", {"difference_steps": 0}),
        (ValueError, "tolerance", {"tolerance": -1}),
        (ValueError, "max_evaluations", {"max_evaluations": -1}),
        (ValueError, "time_limit", {"time_limit": np.nan}),
        (TypeError, "no option `memory`", {"memory": 3} | CONVEX),
        (ValueError, "memory", {"memory": 10**15, "method": "lbfgs"}),
    ],
)
def test_bad_input_is_named(error, words, change):
    with pytest.raises(error, match=words):
        ottimo.minimize(**{"fun": bowl, "x0": [0, 0, 0]} | change)
