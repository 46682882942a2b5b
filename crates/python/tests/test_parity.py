"""The package gives the very bits that the Rust API does."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

import ottimo
from ottimo._minimize import CONVEX, RIEMANNIAN, SMOOTH

START = [-1.2, 1.0, 0.5, 2.0]
BOUNDS = [(-2, 0.75), (-2, 3), (0.25, 3), (-2, 3)]
LIMIT = {"max_evaluations": 300}


@pytest.fixture(scope="module")
def rust():
    """The output of the example `python_reference`, which `cargo xtask test-python` provides."""
    return json.loads(Path(os.environ["OTTIMO_RUST_RESULTS"]).read_text())


def kinks(x):
    value, g = 0.0, []
    for i in range(4):
        offset = x[i] - 1.0 + 0.5 * i
        g.append(x[i] + (-2.0 if offset < 0 else 2.0))
        value += 0.5 * x[i] * x[i] + 2.0 * abs(offset)
    return value, g


def valley(point):
    value, g, x = 0.0, [], point.ravel()
    for i in (0, 2):
        along, across = 1.0 - x[i], x[i + 1] - x[i] * x[i]
        g += [-2.0 * along - 40.0 * across * x[i], 20.0 * across]
        value += along * along + 10.0 * across * across
    return value, np.reshape(g, point.shape)


def facts(result):
    return [result.status, result.nfev, result.fun, result.x.ravel().tolist()]


@pytest.mark.parametrize("method", CONVEX)
def test_convex_methods(rust, method):
    assert facts(ottimo.minimize(kinks, START, method, BOUNDS, **LIMIT)) == rust[method]


def test_without_convexity(rust):
    result = ottimo.minimize(kinks, START, "variable-metric", BOUNDS, convex=False, **LIMIT)
    assert facts(result) == rust["nonconvex"]
    assert facts(ottimo.minimize(kinks, START, bounds=BOUNDS)) == rust["default"]


@pytest.mark.parametrize("method", SMOOTH)
def test_smooth_methods(rust, method):
    assert facts(ottimo.minimize(valley, START, method, **LIMIT)) == rust[method]


def test_options(rust):
    result = ottimo.minimize(
        valley, START, "lbfgs", BOUNDS, memory=3, l1=0.5, tolerance=1e-5, **LIMIT
    )
    assert facts(result) == rust["options"]


@pytest.mark.parametrize("method", RIEMANNIAN)
def test_riemannian_methods(rust, method):
    frames, frame = ottimo.manifolds.Stiefel(2, 2), [[0.6, -0.8], [0.8, 0.6]]
    assert (
        facts(ottimo.minimize_on(frames, valley, frame, method, **LIMIT))
        == rust[f"stiefel/{method}"]
    )


def test_centres(rust):
    points, weights = [[0.1, 0.2], [-0.9, 0.0], [0.0, 0.99]], [1, 2, 1.5]
    assert facts(ottimo.frechet_mean(points, weights=weights)) == rust["mean"]
    assert facts(ottimo.geometric_median(points, weights=weights)) == rust["median"]


@pytest.mark.parametrize("threads", [1, 2])
def test_dual(rust, threads):
    linking, blocks = ([[1, 0, 1, 0], [0, 2, 1, 3]], [1, 4], None), [(2, lambda c: c < 0)] * 2
    result = ottimo.lagrangian_bound([2, 3, 4, 5], linking, blocks, threads=threads)
    assert [result.status, result.nfev, -result.bound, result.multipliers.tolist()] == rust["dual"]
