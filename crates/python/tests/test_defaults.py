"""First calls, with nothing set but what the problem needs."""

import numpy as np
import pytest
from problems import seeded
from scipy import optimize, special
from scipy.optimize import rosen, rosen_der

import ottimo


def by_scipy(fun, start, **arguments):
    return optimize.minimize(fun, start, method=ottimo.scipy_method(), **arguments)


def test_rosenbrocks_function_from_any_start():
    for start in [[-1.9, 1.5], *np.random.default_rng(0).uniform(-2, 2, (300, 2))]:
        result = ottimo.minimize(rosen, start, jac=rosen_der)
        assert result.success and result.fun < 1e-12, start


@pytest.mark.parametrize("jac", [rosen_der, False, "2-point"])
@pytest.mark.parametrize("sides", [(-np.inf, 3), (-np.inf, 1), (1, 1)])
def test_linear_constraints_agree_with_slsqp(jac, sides):
    rows = optimize.LinearConstraint([[1, 1]], *sides)
    expected = optimize.minimize(rosen, [0, 0], method="SLSQP", constraints=rows, tol=1e-14)
    result = ottimo.minimize(rosen, [0, 0], jac=jac, constraints=rows)
    assert result.success and result.fun == pytest.approx(expected.fun, abs=1e-7)
    assert np.min(rows.residual(result.x)) > -1e-9


def crescent(x):
    return x[1:], x[:-1] ** 2 + (x[1:] - 1) ** 2 - 1


def size(z):
    """The absolute value, in a form that a complex step differentiates."""
    return z * np.sign(z.real)


def largest(*values):
    return max(values, key=np.real)


def mifflin(x):
    u = x[:-1] ** 2 + x[1:] ** 2 - 1
    return np.sum(-x[:-1] + 2 * u + 1.75 * size(u))


def wolfe(x):
    a, b = x
    if a.real > abs(b.real):
        return 5 * np.sqrt(9 * a * a + 16 * b * b)
    return 9 * a + 16 * size(b) - a**9 * (a.real < 0)


def el_attar(x):
    t, exp = np.linspace(0, 5, 51), np.exp
    y = exp(-t) / 2 - exp(-2 * t) + exp(-3 * t) / 2
    y += 1.5 * exp(-1.5 * t) * np.sin(7 * t) + exp(-2.5 * t) * np.sin(5 * t)
    return size(x[0] * exp(-x[1] * t) * np.cos(x[2] * t + x[3]) + x[4] * exp(-x[5] * t) - y).sum()


def hs78(x):
    rows = [x @ x - 10, x[1] * x[2] - 5 * x[3] * x[4], x[0] ** 3 + x[1] ** 3 + 1]
    return np.prod(x) + 10 * size(np.array(rows)).sum()


def gill(x):
    t, powers = np.arange(1, 30)[:, None] / 29, np.arange(10)
    residuals = (powers * t ** (powers - 1.0)) @ x - (t**powers @ x) ** 2 - 1
    return largest(
        np.sum((x - 1) ** 2) + 0.001 * (x @ x - 0.25) ** 2,
        x[0] ** 2 + (x[1] - x[0] ** 2 - 1) ** 2 + residuals @ residuals,
        np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[1:]) ** 2),
    )


def brown(x):
    a, b = size(x[:-1]), size(x[1:])
    return np.sum(a ** (b * b + 1) + b ** (a * a + 1))


def crescent_one(x):
    b, u = crescent(x)
    return b.sum() + size(u.sum())


def crescent_two(x):
    b, u = crescent(x)
    return b.sum() + size(u).sum()


def positive(z):
    return z * (z.real > 0)


# The data of Colville's first problem, whose dual is that of Shell.
ROWS = np.array(
    [
        [-16, 2, 0, 1, 0],
        [0, -2, 0, 4, 2],
        [-3.5, 0, 2, 0, 0],
        [0, -2, 0, -4, -1],
        [0, -9, -2, 1, -2.8],
        [2, 0, -4, 0, 0],
        [-1, -1, -1, -1, -1],
        [-1, -2, -3, -2, -1],
        [1, 2, 3, 4, 5],
        [1, 1, 1, 1, 1],
    ]
)
SIDES = np.array([-40, -2, -0.25, -4, -4, -1, -40, -60, 5, 1])
SQUARES = np.array(
    [
        [30, -20, -10, 32, -10],
        [-20, 39, -6, -31, 32],
        [-10, -6, 10, -6, -10],
        [32, -31, -6, 39, -20],
        [-10, 32, -10, -20, 30],
    ]
)
CUBES, COSTS = np.array([4, 8, 10, 6, 2]), np.array([-15, -27, -36, -18, -12])


def colville(x):
    return CUBES @ x**3 + COSTS @ x + x @ SQUARES @ x + 50 * largest(0, *(SIDES - ROWS @ x))


def shell_dual(x):
    y, z = x[:5], x[5:]
    excess = np.r_[z @ ROWS - 2 * SQUARES @ y - 3 * CUBES * y**2 - COSTS, -x]
    return size(2 * CUBES @ y**3) + y @ SQUARES @ y - SIDES @ z + 100 * positive(excess).sum()


TOWNS = np.array([[0, 2], [2, 3], [3, -1], [4, -0.5], [5, 2], [6, 2], [5.5, -1]])


def steiner(x):
    path = np.r_[[[0, 0]], x.reshape(6, 2), TOWNS[-1:]]
    edges = np.r_[np.diff(path, axis=0), path[1:-1] - TOWNS[:-1]]
    return np.sqrt(np.sum(edges**2, axis=1)) @ [1, 1, 1, 2, 3, 2, 1, 2, 1, 1, 5, 1, 1]


def steiner_start():
    path = [np.array([2, 5]) / 3]
    for j in range(1, 6):
        path.append((path[-1] + TOWNS[j] + TOWNS[j + 1]) / 3)
    return np.ravel(path)


# From the collections of Lukšan and Vlček, and of Haarala, Miettinen and Mäkelä.
NONCONVEX = {
    "valley": (lambda x: 8 * size(x[1] - x[0] ** 2) + (1 - x[0]) ** 2, [-1.2, 1], 0),
    "crescent": (crescent_one, [-1.5, 2], 0),
    "mifflin": (mifflin, [-1, -1], -1),
    "wolfe": (wolfe, [3, 2], -8),
    "hs78": (hs78, [-2, 1.5, 2, -1, -1], -2.9197004),
    "el-attar": (el_attar, [2, 2, 7, 0, -2, 1], 0.5598131),
    "gill": (gill, [-0.1] * 10, 9.7857721),
    "colville": (colville, [0, 0, 0, 0, 1], -32.348679),
    "steiner": (steiner, steiner_start(), 16.703838),
    "shell-dual": (shell_dual, [1e-4] * 11 + [60] + [1e-4] * 3, 32.348679),
    "faces": (lambda x: np.log(1 + largest(size(x.sum()), *size(x))), [1] * 50, 0),
    "brown": (brown, [-1, 1] * 25, 0),
    "chained-mifflin": (mifflin, [-1] * 50, -34.795181),
    "chained-crescent-1": (crescent_one, [-1.5, 2] * 25, 0),
    "chained-crescent-2": (crescent_two, [-1.5, 2] * 25, 0),
}


@pytest.mark.parametrize(("fun", "start", "minimum"), NONCONVEX.values(), ids=NONCONVEX)
def test_nonconvex_functions_with_kinks(fun, start, minimum):
    def both(x):
        with np.errstate(all="ignore"):
            return fun(x), [fun(x + 1e-100j * e).imag * 1e100 for e in np.eye(len(x))]

    result = ottimo.minimize(both, start)
    assert result.success and result.fun == pytest.approx(minimum, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    "given", [{}, {"convex": False}, {"method": "variable-metric", "convex": False}]
)
def test_the_certificate_at_a_kink_has_a_radius_and_a_length_and_no_gap(given):
    def valley(x):
        side = 8 * np.sign(x[1] - x[0] ** 2)
        gradient = [-2 * x[0] * side - 2 * (1 - x[0]), side]
        return side * (x[1] - x[0] ** 2) + (1 - x[0]) ** 2, gradient

    result = ottimo.minimize(valley, [-1.2, 1], **given)
    found = result.certificate
    assert result.success and result.fun < 1e-5
    assert 0 < found["radius"] < 1e-2 and found["aggregate_length"] < 1e-3
    assert (found["gap"], found["gap_is_proven"], found["lower_bound"]) == (np.inf, False, None)
    assert "method" in given or result.jac.tolist() == valley(result.x)[1]


@pytest.mark.parametrize("method", [None, "lbfgs"])
@pytest.mark.parametrize("jac", ["2-point", "3-point"])
def test_values_in_single_precision(method, jac):
    def fun(x):
        return np.sum((x.astype(np.float32) - np.float32([1, 2, 3])) ** 2)

    assert ottimo.minimize(fun, [5, 5, 5], method, jac=jac).fun < 1e-6


def test_rounded_values():
    def fun(x):
        return round((x[0] - 1) ** 2 + (x[1] - 2) ** 2 + 1, 5)

    for result in [
        ottimo.minimize(fun, [5, 5], jac=False),
        ottimo.minimize(fun, [5, 5], jac=False, difference_steps=1e-12),
        by_scipy(fun, [5, 5]),
        by_scipy(fun, [5, 5], options={"eps": 1e-2}),
    ]:
        assert result.success and result.fun == 1


@pytest.mark.parametrize("weight", [1e4, 1e6, 1e8])
@pytest.mark.parametrize("n", [2, 5])
def test_a_steep_kink_gives_no_false_success(weight, n):
    def fun(x):
        return x @ x + weight * abs(x.sum() - 1)

    for spread in (1, 30):
        start = spread * np.random.default_rng(n).normal(size=n)
        for result in (ottimo.minimize(fun, start, jac=False), by_scipy(fun, start)):
            assert not result.success or result.fun < 1 / n + 1e-6


@pytest.mark.parametrize(
    "seed", [165, 3210], ids=["a penalty within the differences", "a large unit near zero"]
)
def test_a_gentle_slope_along_a_wall(seed):
    problem = seeded(seed)
    result = ottimo.minimize(
        lambda x: problem.fun(x)[0], problem.start, bounds=problem.bounds, jac=False
    )
    assert result.success and result.fun - problem.minimum < 1e-6 * problem.unit


def test_restarts_at_a_steep_kink_excuse_no_slope():
    problem = seeded(10163)
    result = ottimo.minimize(problem.fun, problem.start)
    assert not result.success or result.fun - problem.minimum < 1e-6 * problem.unit


@pytest.mark.parametrize("seed", [11743, 11897])
def test_wrong_slopes_in_a_curved_valley_give_no_false_success(seed):
    problem = seeded(seed)
    result = by_scipy(lambda x: problem.fun(x)[0], problem.start)
    assert not result.success or result.fun - problem.minimum < 1e-5 * problem.unit


def test_a_sharp_minimum_is_claimed_though_its_value_is_small():
    random = np.random.default_rng(1)
    a, goal = random.normal(size=(12, 3)), random.normal(size=3)
    b = a @ goal + 1e-4 * random.normal(size=12)
    result = ottimo.minimize(lambda x: np.abs(a @ x - b).sum(), np.zeros(3), jac=False)
    assert result.success and result.x == pytest.approx(goal, abs=1e-3)


def test_variables_of_very_different_sizes():
    t = np.linspace(0, 5e-5, 50)
    observed = 2 * np.exp(-t / 1e-5) + 0.01 * np.sin(np.arange(50))

    def fun(x):
        return np.sum((x[0] * np.exp(-t / x[1]) - observed) ** 2)

    start, bounds = [1, 2e-5], [(0, None), (1e-12, None)]
    ours = ottimo.minimize(fun, start, bounds=bounds, jac=False)
    for result in (ours, by_scipy(fun, start, bounds=bounds)):
        assert result.success and result.fun == pytest.approx(0.0024773, abs=1e-7)


def test_a_small_function_is_not_yet_solved():
    result = by_scipy(lambda x: 1e-6 * np.sum((x - 1) ** 2), [0, 0])
    assert result.success and result.x == pytest.approx([1, 1], abs=1e-5)


def test_maxfun_leaves_room_for_a_step():
    def fun(x):
        return np.sum((x - np.arange(1000)) ** 4)

    ours, theirs = (
        optimize.minimize(fun, np.zeros(1000), method=method, options={"maxfun": 500})
        for method in (ottimo.scipy_method(), "L-BFGS-B")
    )
    assert (ours.nit, ours.status, ours.message) == (theirs.nit, theirs.status, theirs.message)
    assert ours.fun < fun(0)


@pytest.mark.parametrize(
    "arguments",
    [
        {"jac": lambda x: rosen_der(x)[:, None]},
        {"jac": lambda x: rosen_der(x)[None]},
        {"options": {"maxiter": 100.1, "maxfun": 2000.5}},
        {"options": {"maxls": 50, "workers": map, "disp": True, "iprint": 1}},
        {"options": {"eps": [1e-7, 1e-8]}},
        {"jac": "3-point", "options": {"finite_diff_rel_step": 1e-6}},
    ],
)
def test_what_l_bfgs_b_takes(arguments):
    result = by_scipy(rosen, [-1.2, 1], **arguments)
    assert result.success and result.fun < 1e-9


def test_eps_is_the_step():
    calls = []
    by_scipy(lambda x: calls.append(x[0]) or x[0] ** 2, [3.0], options={"eps": 0.25})
    assert {2.75, 3.25} <= set(calls)


def test_the_intercepts_of_a_multinomial_regression_add_up_to_zero():
    """The loss is flat along their sum. The features are of unlike sizes, as in Fisher's iris data."""
    random, labels = np.random.default_rng(0), np.repeat(np.eye(3), 50, axis=0)
    means = labels @ [[5, 3.4, 1.5, 0.2], [5.9, 2.8, 4.3, 1.3], [6.6, 3, 5.6, 2]]
    a = np.c_[means + random.normal(0, 0.4, means.shape), np.ones(150)]

    def loss(x):
        w = x.reshape(5, 3)
        logs, penalized = special.log_softmax(a @ w, axis=1), w * np.c_[[1, 1, 1, 1, 0]]
        value = np.sum(penalized**2) / 2 - np.sum(labels * logs)
        return value / 150, (a.T @ (np.exp(logs) - labels) + penalized).ravel() / 150

    result = by_scipy(loss, np.zeros(15), jac=True, options={"gtol": 1e-4, "ftol": 1e-14})
    assert result.success and abs(result.x[-3:].sum()) < 1e-9


def test_an_infeasible_program_is_called_so():
    binary = (1, lambda reduced_costs: reduced_costs < 0)
    result = ottimo.lagrangian_bound([2, 3], ([[1, 1]], 3, None), [binary, binary])
    assert (result.status, result.bound, result.success) == ("infeasible", np.inf, False)
    assert "program is infeasible" in result.message


@pytest.mark.parametrize("method", ["auto", "proximal", "level", "subgradient"])
def test_a_convex_method_says_that_the_function_is_not_convex(method):
    result = ottimo.minimize(rosen, [-1.9, 1.5], method, jac=rosen_der, bounds=[(-3, 3)] * 2)
    assert result.status == "stalled" and "not convex" in result.message
    assert result.certificate["lower_bound"] is None and result.certificate["gap"] == np.inf
