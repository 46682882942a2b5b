"""Frechet means by pymanopt, geomstats and pyriemann."""

import sys
import warnings

import numpy as np

from wire import Floats, Run, read_array, serve


def by_pymanopt(points: Floats) -> tuple[Floats, int]:
    """Steepest descent with a gradient written out, which is faster than automatic ones.

    Its conjugate gradients need a transport that its ball does not have.
    """
    import pymanopt

    ball = pymanopt.manifolds.PoincareBall(points.shape[1])
    gaps = 1 - np.einsum("ij,ij->i", points, points)

    def measure(x: Floats) -> tuple[Floats, Floats, Floats]:
        offsets = points - x
        squares = np.einsum("ij,ij->i", offsets, offsets)
        return offsets, squares, 2 * np.arcsinh(np.sqrt(squares / (gaps * (1 - x @ x))))

    @pymanopt.function.numpy(ball)
    def cost(x: Floats) -> float:
        return float(np.mean(measure(x)[2] ** 2))

    @pymanopt.function.numpy(ball)
    def gradient(x: Floats) -> Floats:
        (offsets, squares, distances), gap = measure(x), 1 - x @ x
        weights = distances / np.sqrt(squares * (squares + gap * gaps))
        return np.asarray(-4 * (weights @ offsets - weights @ squares / gap * x) / len(points))

    optimizer = pymanopt.optimizers.SteepestDescent(verbosity=0, min_gradient_norm=2e-12)
    problem = pymanopt.Problem(ball, cost, euclidean_gradient=gradient)
    result = optimizer.run(problem, initial_point=points.mean(axis=0))
    return result.point, result.iterations


def by_geomstats(points: Floats, method: str) -> tuple[Floats, int]:
    from geomstats.geometry.poincare_ball import PoincareBall
    from geomstats.learning.frechet_mean import FrechetMean

    return FrechetMean(PoincareBall(points.shape[1]), method=method).fit(points).estimate_, 0


def by_pyriemann(points: Floats) -> tuple[Floats, int]:
    from pyriemann.utils.mean import mean_riemann

    side = round(points.shape[1] ** 0.5)
    return mean_riemann(points.reshape(-1, side, side)).ravel(), 0


def main() -> None:
    warnings.simplefilter("ignore")
    library, _, method = sys.argv[1].partition("/")
    length = int(read_array()[0])
    points = read_array().reshape(-1, length)

    def solve(points: Floats) -> Run:
        run = Run(status="done")
        with run.timed():
            if library == "geomstats":
                mean, run.evaluations = by_geomstats(points, method)
            else:
                solver = by_pymanopt if library == "pymanopt" else by_pyriemann
                mean, run.evaluations = solver(points)
        run.point = mean.tolist()
        return run

    # The imports must not count.
    solve(points[:10])
    serve(lambda: solve(points))


if __name__ == "__main__":
    main()
