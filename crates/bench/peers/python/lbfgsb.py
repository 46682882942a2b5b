"""SciPy's L-BFGS-B, on a function that the harness evaluates."""

import sys

from scipy.optimize import Bounds, minimize

from wire import Remote, read_array


def main() -> None:
    memory, start = int(read_array()[0]), read_array()
    bounds = Bounds(read_array(), read_array()) if sys.argv[1] != "scipy" else None
    options = {"maxcor": memory, "ftol": 0, "gtol": 0, "maxiter": 10**9, "maxfun": 10**9}
    if sys.argv[1] == "scipy/defaults":
        options = {}
    minimize(Remote().evaluate, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)


if __name__ == "__main__":
    main()
