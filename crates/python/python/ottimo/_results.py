"""Results and progress, from the fields that the native module returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from ._inputs import Floats
from ._inverse import InverseHessian

Fields = dict[str, Any]
T = TypeVar("T")

MESSAGES = {
    "converged": "The run has converged",
    "target-reached": "The value has reached the target",
    "evaluation-limit": "The limit on evaluations was reached",
    "iteration-limit": "The limit on iterations was reached",
    "time-limit": "The time limit was reached",
    "stalled": "The run has stalled",
    "unbounded": "The function is unbounded below",
    "infeasible": "No point satisfies the constraints",
    "cancelled": "The run was stopped",
    "evaluation-failed": "An evaluation has failed",
    "small-reduction": "The last iteration reduced the value by a share of at most ftol",
}
SUCCESSES = ("converged", "target-reached", "small-reduction")


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best point of a run, and how the run ended."""

    x: Floats
    """The best point."""
    fun: float
    """Its value; infinite if the run found none."""
    success: bool
    """Whether the run converged or reached its target."""
    status: str
    """How it ended: "converged", "target-reached", "evaluation-limit", "iteration-limit",
    "time-limit", "stalled", "unbounded", "infeasible", "cancelled" or "evaluation-failed"."""
    message: str
    """The same in words, with the cause of a stall or a failure."""
    nfev: int
    """The evaluations, with those for differences and the products with a Hessian."""
    nit: int
    """The iterations."""
    seconds: float
    """The time of the run."""
    certificate: dict[str, Any]
    """The numbers behind the status. A convex method gives `gap`, `gap_is_proven` and
    `lower_bound`. Where "variable-metric" has assumed no convexity, the gap is infinite: subgradients
    from within `radius` of `x` have a convex combination of the length `aggregate_length`. The other
    methods give `gradient_norm`, and the `threshold` that it had to reach."""
    jac: Floats | None = None
    """The gradient at `x`, where the default or a quasi-Newton method has it from your function."""
    hess_inv: InverseHessian | None = None
    """The inverse Hessian, after L-BFGS has made a step."""

    @property
    def njev(self) -> int:
        """The same as `nfev`, since one evaluation gives the value and the gradient."""
        return self.nfev


@dataclass(frozen=True)
class Progress:
    """What a callback sees of each iterate, the first and the last too."""

    x: Floats
    """The iterate. Not every method descends, so it need not be the best."""
    fun: float
    """Its value."""
    nit: int
    """The iterations so far."""
    nfev: int
    """The evaluations so far."""


Callback = Callable[[Progress], object]


def observer(callback: Callback | None) -> Callable[..., bool] | None:
    """The callback as the native module calls it."""
    if callback is None:
        return None

    def stops(x: Floats, fun: float, nit: int, nfev: int) -> bool:
        try:
            return bool(callback(Progress(x, fun, nit, nfev)))
        except StopIteration:
            return True

    return stops


def ending(fields: Fields) -> Fields:
    """The fields that say how a run ended."""
    status, cause = fields["status"], fields["cause"]
    message = f"{MESSAGES.get(status, status)}" + (f": {cause}." if cause else ".")
    counts = {name: fields[name] for name in ("nfev", "nit", "seconds")}
    return {"success": status in SUCCESSES, "status": status, "message": message, **counts}


def result(fields: Fields, shape: tuple[int, ...]) -> Result:
    inverse = fields.get("hess_inv")
    return Result(
        x=fields["x"].reshape(shape),
        fun=fields["fun"],
        certificate=fields["certificate"],
        jac=fields.get("jac"),
        hess_inv=inverse and InverseHessian(inverse),
        **ending(fields),
    )


def deliver(found: T, fields: Fields) -> T:
    """Returns what a run has found, or raises the exception that ended it with that attached."""
    if fields["error"] is None:
        return found
    # Unlike an assignment, this also works on a frozen exception.
    fields["error"].__dict__["ottimo_result"] = found
    raise fields.pop("error")
