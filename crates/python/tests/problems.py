"""Seeded problems whose minima are known by construction, or from scipy's linear programming."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize


@dataclass
class Problem:
    fun: Callable
    start: np.ndarray
    minimum: float
    bounds: optimize.Bounds | None = None
    # The size of a difference of values that matters.
    unit: float = 1.0
    # A minimizer from which the function rises along every ray.
    goal: np.ndarray | None = None
    constraints: optimize.LinearConstraint | tuple = ()


def matrix(random, rows, n):
    turn = np.linalg.qr(random.normal(size=(n, n)))[0]
    return random.normal(size=(rows, n)) * 10 ** random.uniform(-1, 0.5, n) @ turn


def least_squares(random, n):
    a, b = matrix(random, 3 * n, n), random.normal(size=3 * n)
    bounds = optimize.Bounds(-0.3, 0.5) if random.random() < 0.4 else None
    limits = (-0.3, 0.5) if bounds else (-np.inf, np.inf)
    minimum = 2 * optimize.lsq_linear(a, b, limits, "bvls", 1e-14).cost
    start = random.normal(size=n)
    return Problem(
        lambda x: (np.sum((a @ x - b) ** 2), 2 * (a @ x - b) @ a), start, minimum, bounds
    )


def exponentials(random, n):
    a, goal = matrix(random, 2 * n, n) / n, random.normal(size=n)

    def fun(x):
        r = a @ (x - goal)
        return np.sum(np.exp(r) - r), (np.exp(r) - 1) @ a

    return Problem(fun, np.zeros(n), 2 * n, goal=goal)


def rosenbrock(random, n):
    return Problem(
        lambda x: (optimize.rosen(x), optimize.rosen_der(x)), random.uniform(-2, 2, 2), 0
    )


def robust_fit(random, n):
    """Not convex, but it rises along every ray from its minimum."""
    a, goal = matrix(random, 3 * n, n), random.normal(size=n)

    def fun(x):
        r = a @ (x - goal)
        return np.log1p(r * r).sum(), 2 * r / (1 + r * r) @ a

    return Problem(fun, 3 * random.normal(size=n), 0, goal=goal)


def absolute_fit(random, n):
    m = 3 * n
    a, b = matrix(random, m, n), random.normal(size=m)
    limits = (-0.3, 0.5) if random.random() < 0.4 else (None, None)
    program = optimize.linprog(
        np.r_[np.zeros(n), np.ones(2 * m)],
        A_eq=np.c_[a, np.eye(m), -np.eye(m)],
        b_eq=b,
        bounds=[limits] * n + [(0, None)] * (2 * m),
    )
    return Problem(
        lambda x: (np.abs(a @ x - b).sum(), np.sign(a @ x - b) @ a),
        np.zeros(n),
        program.fun,
        optimize.Bounds(*limits) if limits[0] else None,
    )


def largest_bowl(random, n):
    """The slopes of the pieces at the goal add up to zero."""
    slopes, goal = matrix(random, random.integers(2, n + 2), n), random.normal(size=n)
    slopes -= slopes.mean(axis=0)
    weights = 10 ** random.uniform(-1, 1, slopes.shape)

    def fun(x):
        values = slopes @ (x - goal) + weights @ (x - goal) ** 2
        k = values.argmax()
        return values[k], slopes[k] + 2 * weights[k] * (x - goal)

    return Problem(fun, random.normal(size=n), 0, goal=goal)


def kinked_valley(random, n):
    weight = 10 ** random.uniform(0, 2)

    def fun(x):
        side = weight * np.sign(x[1] - x[0] ** 2)
        value = side * (x[1] - x[0] ** 2) + (1 - x[0]) ** 2
        return value, np.array([-2 * x[0] * side - 2 * (1 - x[0]), side])

    return Problem(fun, random.uniform(-2, 2, 2), 0)


def active_faces(random, n):
    a = np.r_[np.eye(n), np.ones((1, n))]

    def fun(x):
        r = a @ x
        k = np.abs(r).argmax()
        return np.log1p(abs(r[k])), np.sign(r[k]) * a[k] / (1 + abs(r[k]))

    return Problem(fun, random.choice([-1.0, 1.0, 2.0], n), 0, goal=np.zeros(n))


def crescents(random, n):
    def fun(x):
        a, b = x[:-1], x[1:]
        u = a * a + (b - 1) ** 2 - 1
        side = np.sign(u)
        return np.sum(b + side * u), np.r_[2 * a * side, 0] + np.r_[0, 1 + 2 * (b - 1) * side]

    return Problem(fun, np.array([-1.5, 2]) + random.normal(size=2) / 4, 0)


def lasso(random, n):
    a, goal = matrix(random, 2 * n, n), random.normal(size=n) * (random.random(n) < 0.5)
    tilt = np.where(goal == 0, random.uniform(-0.9, 0.9, n), np.sign(goal))

    def fun(x):
        r = a @ (x - goal)
        return r @ r + np.abs(x).sum() - tilt @ x, 2 * r @ a + np.sign(x) - tilt

    return Problem(fun, np.zeros(n) if goal.any() else np.ones(n), 0, goal=goal)


def penalty(random, n):
    """The nearest point of a polyhedron, by a quadratic penalty, whose curvature jumps at each face."""
    weight, goal = 10 ** random.uniform(2, 8), random.normal(size=n)
    a = random.normal(size=(random.integers(1, n + 1), n))
    forces = random.uniform(0.1, 1, len(a)) * (random.random(len(a)) < 0.8)
    b = a @ goal - np.where(forces > 0, forces / weight, -0.5)
    centre = goal + forces @ a

    def fun(x):
        r = np.maximum(a @ x - b, 0)
        return np.sum((x - centre) ** 2) + weight * r @ r, 2 * (x - centre + weight * r @ a)

    return Problem(fun, random.normal(size=n), fun(goal)[0], goal=goal)


def curved_penalty(random, n):
    """The nearest point of a sphere or of a ball, by a quadratic penalty."""
    weight, goal = 10 ** random.uniform(2, 8), random.normal(size=n)
    force, least = random.uniform(0.1, 1), random.choice([0, -np.inf])
    centre, square = goal * (1 + 2 * force), goal @ goal - force / weight

    def fun(x):
        r = max(x @ x - square, least)
        return np.sum((x - centre) ** 2) + weight * r * r, 2 * (x - centre) + 4 * weight * r * x

    return Problem(fun, random.normal(size=n), fun(goal)[0])


def oblique_valley(random, n):
    """Smooth and convex, with a condition number of up to 1e10 that no change of units mends."""
    turn, goal = np.linalg.qr(random.normal(size=(n, n)))[0], random.normal(size=n)
    a = 10 ** random.uniform(0, random.uniform(2, 5), (n, 1)) * turn

    def fun(x):
        r = a @ (x - goal)
        return np.hypot(1, r).sum() - n, r / np.hypot(1, r) @ a

    def quadratic(x):
        r = a @ (x - goal)
        return r @ r, 2 * r @ a

    return Problem(fun if random.random() < 0.5 else quadratic, random.normal(size=n), 0, goal=goal)


def exact_penalty(random, n):
    """The nearest point of a plane, by a kink that is far steeper than it need be."""
    weight, a = 10 ** random.uniform(1, 8), random.normal(size=n)
    goal = random.normal(size=n)

    def fun(x):
        side, r = weight * np.sign(a @ (x - goal)), x - goal - a
        return r @ r + side * (a @ (x - goal)), 2 * r + side * a

    return Problem(fun, random.normal(size=n), a @ a, goal=goal)


FAMILIES = [
    least_squares,
    exponentials,
    rosenbrock,
    robust_fit,
    absolute_fit,
    largest_bowl,
    kinked_valley,
    active_faces,
    crescents,
    lasso,
    penalty,
    curved_penalty,
    oblique_valley,
    exact_penalty,
]

WITH_A_GOAL = [
    exponentials,
    robust_fit,
    largest_bowl,
    active_faces,
    lasso,
    penalty,
    oblique_valley,
    exact_penalty,
]


def constrain(random, plain):
    """Adds rows, and a linear term that pushes against those that hold with equality at the goal."""
    n, goal = len(plain.start), plain.goal
    a = random.normal(size=(random.integers(1, n + 1), n))
    is_active = random.random(len(a)) < 0.7
    is_equation = is_active & (random.random(len(a)) < 0.3)
    upper = a @ goal + np.where(is_active, 0, 0.5)
    rows = optimize.LinearConstraint(a, np.where(is_equation, upper, -np.inf), upper)
    push = random.uniform(0.1, 1, len(a)) * is_active @ a

    def fun(x):
        value, gradient = plain.fun(x)
        return value - push @ (x - goal), gradient - push

    bounds = optimize.Bounds(goal - 4, goal + 2) if random.random() < 0.3 else None
    return Problem(fun, plain.start, plain.minimum, bounds, constraints=rows)


def family_of(seed, constrained=False):
    families = WITH_A_GOAL if constrained else FAMILIES
    return families[seed % len(families)]


def seeded(seed, constrained=False):
    """A problem of each family in turn, with other units and another origin for its values."""
    random = np.random.default_rng(seed)
    n = random.integers(2, 11) if random.random() < 0.85 else random.integers(11, 26)
    plain = family_of(seed, constrained)(random, int(n))
    if constrained:
        plain = constrain(random, plain)
    spread = random.choice([0, 1, 3])
    units = 10 ** random.uniform(-spread, spread, len(plain.start))
    factor, offset = 10 ** random.uniform(-6, 6), random.choice([0, 0, 1, -100])

    def fun(x):
        with np.errstate(all="ignore"):
            value, gradient = plain.fun(x / units)
            return factor * (value + offset), factor * gradient / units

    bounds = plain.bounds and optimize.Bounds(plain.bounds.lb * units, plain.bounds.ub * units)
    unit = factor * max(1, abs(plain.minimum))
    rows = plain.constraints
    rows = rows and optimize.LinearConstraint(rows.A / units, rows.lb, rows.ub)
    minimum = factor * (plain.minimum + offset)
    return Problem(fun, plain.start * units, minimum, bounds, unit, constraints=rows)
