"""SciPy's quasi-Newton methods, on a nonsmooth function that the harness evaluates."""

import sys
import warnings

from scipy.optimize import minimize

from wire import Remote, read_array

ENDLESS = 10**6
SETTINGS: dict[str, tuple[str, dict[str, float]]] = {
    "scipy/bfgs": ("BFGS", {}),
    "scipy/bfgs-tight": ("BFGS", {"gtol": 1e-10, "c2": 0.99}),
    "scipy/l-bfgs-b": ("L-BFGS-B", {}),
    "scipy/l-bfgs-b-tight": ("L-BFGS-B", {"maxcor": 100, "maxls": 100, "ftol": 1e-14, "gtol": 0}),
    "scipy/slsqp": ("SLSQP", {}),
    "scipy/slsqp-tight": ("SLSQP", {"ftol": 1e-10, "maxiter": ENDLESS}),
}


def main() -> None:
    time_limit, start = float(read_array()[0]), read_array()
    method, options = SETTINGS[sys.argv[1]]
    # Some of the functions overflow far from the start.
    warnings.simplefilter("ignore", RuntimeWarning)
    remote = Remote(time_limit)
    result = minimize(remote.evaluate, start, jac=True, method=method, options=options)
    remote.end("converged" if result.success else "stalled")


if __name__ == "__main__":
    main()
