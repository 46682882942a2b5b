"""PyGRANSO, on a nonsmooth function that the harness evaluates."""

import sys
from types import SimpleNamespace
from typing import Any
from unittest.mock import Mock

import torch

from wire import Remote, read_array

SETTINGS: dict[str, dict[str, float]] = {
    "pygranso/default": {},
    "pygranso/tight": {"opt_tol": 1e-12, "maxit": 10**6},
}
ENDINGS = {0: "converged", 4: "iteration-limit", 6: "stalled", 8: "unbounded", 9: "stalled"}


def main() -> None:
    # PyGRANSO imports Gurobi's client even when its subproblems go to OSQP, as they do by default.
    sys.modules["gurobipy"] = Mock()
    from pygranso.pygranso import pygranso
    from pygranso.pygransoStruct import pygransoStruct

    time_limit, start = float(read_array()[0]), read_array()
    options = pygransoStruct()
    vars(options).update(
        SETTINGS[sys.argv[1]],
        x0=torch.from_numpy(start).reshape(-1, 1),
        torch_device=torch.device("cpu"),
        globalAD=False,
        print_level=0,
        quadprog_info_msg=False,
    )
    torch.manual_seed(0)
    remote = Remote(time_limit)

    def evaluate(variables: SimpleNamespace) -> list[Any]:
        value, gradient = remote.evaluate(variables.x.detach().numpy().ravel())
        return [value, torch.from_numpy(gradient).reshape(-1, 1), None, None, None, None]

    solution = pygranso(var_spec={"x": [len(start), 1]}, combined_fn=evaluate, user_opts=options)
    remote.end(ENDINGS.get(solution.termination_code, "failed"))


if __name__ == "__main__":
    main()
