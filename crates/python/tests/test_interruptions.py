"""Exceptions, Ctrl-C, other threads and forks."""

import multiprocessing
import signal
import subprocess
import sys
import threading
import traceback
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize

import ottimo
from ottimo.manifolds import Sphere

START = np.array([0.8, 0.36, 0.48])


@dataclass(frozen=True)
class Own(Exception):
    pass


def form(x):
    return x @ (x * [30, 1, 2]), 2 * x * [30, 1, 2]


RUNS = {
    "default": lambda f: ottimo.minimize(f, START),
    "constrained": lambda f: ottimo.minimize(f, START, constraints=([[1, 1, 1]], 1, None)),
    "proximal": lambda f: ottimo.minimize(f, START, "proximal"),
    "volume": lambda f: ottimo.minimize(f, START, "volume"),
    "lbfgs": lambda f: ottimo.minimize(f, START, "lbfgs"),
    "scipy": lambda f: optimize.minimize(f, START, jac=True, method=ottimo.scipy_method()),
    "sphere": lambda f: ottimo.minimize_on(Sphere(3), f, START),
}


@pytest.mark.parametrize("run", RUNS.values(), ids=RUNS)
@pytest.mark.parametrize("kind", [Own, ValueError, KeyboardInterrupt, SystemExit, StopIteration])
@pytest.mark.parametrize("calls", [0, 3])
def test_an_exception_comes_back_as_itself_with_the_best_point(run, kind, calls):
    values, error = [], kind()

    def failing(x):
        if len(values) == calls:
            raise error
        values.append(form(x)[0])
        return form(x)

    with pytest.raises(kind) as caught:
        run(failing)
    assert caught.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].name == "failing"
    best = error.ottimo_result
    assert not best.success and best.fun == min(values, default=np.inf)
    assert calls == 0 or form(best.x)[0] == best.fun


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exception_in_a_block_keeps_the_bound(threads):
    calls = iter(range(4))

    def block(costs):
        return [costs[0] < 0] if next(calls, None) is not None else 1 / 0

    with pytest.raises(ZeroDivisionError) as caught:
        ottimo.lagrangian_bound([2, 3], ([[1, 1]], 1, None), [(1, block)] * 2, threads=threads)
    assert 0 <= caught.value.ottimo_result.bound <= 2


def test_an_exception_in_a_callback_or_a_hessian_comes_back():
    with pytest.raises(ZeroDivisionError) as caught:
        ottimo.minimize(form, START, callback=lambda progress: 1 / (2 - progress.nit) > 9)
    assert caught.value.ottimo_result.nit == 2
    with pytest.raises(ZeroDivisionError):
        ottimo.minimize_on(Sphere(3), form, START, "trust-regions", hessp=lambda x, v: 1 / 0)


@pytest.fixture
def ctrl_c():
    """A shell starts its background jobs with the signal ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_ends_rust_work_which_holds_no_gil(tmp_path):
    cities = np.random.default_rng(1).integers(0, 10**6, (400, 2))
    lines = [f"{i + 1} {x} {y}" for i, (x, y) in enumerate(cities)]
    head = ["TYPE: TSP", "DIMENSION: 400", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION"]
    (path := tmp_path / "cities.tsp").write_text("\n".join(head + lines) + "\nEOF\n")
    # Kelley's method would take hours, and the timer's thread can run only if the GIL is free.
    threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        ottimo.bound("tsp", path, method="cutting-plane", time_limit=100)
    best = caught.value.ottimo_result
    assert best.status == "cancelled" and 0 < best.bound <= ottimo.bound("tsp", path).bound


def test_runs_may_nest_and_share_the_interpreter():
    def outer(y):
        inner = ottimo.minimize(lambda x: (np.abs(x - y).sum(), np.sign(x - y)), [0.0])
        return (inner.x[0] - 1) ** 2, 2 * (inner.x - 1)

    results = []
    threads = [
        threading.Thread(target=lambda: results.append(ottimo.minimize(outer, [5.0], "lbfgs")))
        for _ in range(3)
    ]
    [thread.start() for thread in threads], [thread.join() for thread in threads]
    assert [result.x[0] for result in results] == pytest.approx([1] * 3, abs=1e-4)


def large_mean(seed):
    return ottimo.frechet_mean(np.random.default_rng(seed).uniform(-0.5, 0.5, (100_000, 3)))


@pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork"
)
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process_does_not_wait_for_its_parents_threads():
    expected = large_mean(1)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(large_mean, [1]).get(60).x, expected.x)


FORK_AFTER_A_DISTANCE = """
import multiprocessing, numpy as np, ottimo
from ottimo.manifolds import Euclidean, Power

def distance():
    space = Power(Euclidean(4), 100_000)
    assert space.distance(np.zeros(space.shape), np.full(space.shape, 0.5)) > 316
    assert ottimo.frechet_mean(np.random.default_rng(0).random((100_000, 4)) / 4).success

space = Power(Euclidean(4), 100_000)
space.distance(np.zeros(space.shape), np.ones(space.shape))
child = multiprocessing.get_context("fork").Process(target=distance, daemon=True)
child.start()
child.join(60)
assert child.exitcode == 0
"""


@pytest.mark.skipif(
    "fork" not in multiprocessing.get_all_start_methods(), reason="there is no fork"
)
def test_a_distance_may_be_the_first_use_of_threads_before_a_fork():
    assert (
        subprocess.run([sys.executable, "-c", FORK_AFTER_A_DISTANCE], check=False).returncode == 0
    )
