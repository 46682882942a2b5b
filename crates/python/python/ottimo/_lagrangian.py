"""The Lagrangian bound of a program whose blocks Python functions solve."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _inputs, _minimize, _native, _results
from ._inputs import Floats
from ._results import Callback, Progress

Block = tuple[ArrayLike, Callable[[Floats], ArrayLike]]


@dataclass(frozen=True, kw_only=True)
class DualBound:
    """A bound on the optimum of a program. It is valid however the run ended."""

    bound: float
    """A lower bound for a minimization, and an upper bound for a maximization."""
    multipliers: Floats
    """One for each linking row. The reduced costs are `costs - multipliers @ matrix`."""
    primal: Floats
    """The average of the blocks' solutions. At convergence it satisfies the linking rows."""
    gap: float
    """How far the best Lagrangian bound may be from this one."""
    gap_is_proven: bool
    """Whether the gap is proven, and not estimated."""
    success: bool
    """Whether the run converged or reached its cutoff."""
    status: str
    """As in `Result`. It is "infeasible" if the bound grows without end."""
    message: str
    """The same in words."""
    nfev: int
    """How often each block was solved."""
    nit: int
    """The iterations."""
    seconds: float
    """The time of the run."""


def lagrangian_bound(
    costs: ArrayLike,
    linking: Any,
    blocks: Sequence[Block],
    *,
    maximize: bool = False,
    method: str = "proximal",
    start: ArrayLike | None = None,
    cutoff: float | None = None,
    threads: int = 1,
    callback: Callback | None = None,
    **options: Any,
) -> DualBound:
    """Bounds a program with a linear objective by dualizing its linking rows.

    Args:
        costs: The coefficients of the objective.
        linking: scipy's `LinearConstraint`, or a tuple `(matrix, lower, upper)` with a sparse or dense
            matrix.
        blocks: A pair `(columns, solve)` for each block. `columns` lists its variables, or is their
            number if the blocks follow each other. `solve(reduced_costs)` returns a solution of the
            block that minimizes those costs, or with `maximize` one that maximizes them. The bound is
            valid only if that solution is optimal.
        maximize: Whether the program maximizes.
        method: One of the convex methods of `minimize`.
        start: The first multipliers, such as those of an earlier result; zero by default.
        cutoff: A bound that is good enough.
        threads: With more than 1, the blocks are solved on so many other threads. That pays only if
            `solve` releases the GIL.
        callback: As for `minimize`. It sees the multipliers as `x`, and their bound as `fun`.
        **options: The limits and tolerances of `minimize`.

    >>> # Minimize 2a + 3b over binary a and b, with a + b >= 1 dualized.
    >>> binary = (1, lambda reduced_costs: reduced_costs < 0)
    >>> result = lagrangian_bound([2, 3], ([[1, 1]], 1, None), [binary, binary])
    >>> round(result.bound, 5), result.primal.round(3).tolist()
    (2.0, [1.0, 0.0])
    """
    _minimize.check_method(method, _minimize.CONVEX)
    if threads < 1 or "target" in options:
        raise ValueError(
            "threads must be at least 1" if threads < 1 else "give a cutoff, not a target"
        )
    costs, blocks = _inputs.vector("costs", costs), list(blocks)
    rows, columns = _inputs.rows("linking", linking, len(costs)), _columns(blocks, len(costs))
    order = np.concatenate(columns)
    places = np.argsort(order).astype(np.uintp)
    # The solvers minimize, so they see the bound of a minimization negated.
    sense = 1.0 if maximize else -1.0
    origins, signs = _multipliers(rows, sense)

    def by_row(multipliers: Floats) -> Floats:
        return np.bincount(origins, signs * multipliers, len(rows.lower)).astype(np.float64)

    def observe(state: Progress) -> object:
        return callback and callback(replace(state, x=by_row(state.x), fun=sense * state.fun))

    first = _inputs.spread("start", 0.0 if start is None else start, len(rows.lower))
    settings = _inputs.given_options(
        target=None if cutoff is None else sense * cutoff,
        threads=threads,
        callback=callback and _results.observer(observe),
        **options,
    )
    solvers = [(len(own), solve) for own, (_, solve) in zip(columns, blocks, strict=True)]
    program = (bool(maximize), costs[order], rows._replace(columns=places[rows.columns]), solvers)
    # The solver moves a multiplier of the wrong sign to zero.
    fields = _native.lagrangian(method, program, signs * first[origins], settings)
    primal, ending = fields["primal"], _results.ending(fields)
    if ending["status"] == "unbounded":
        fields["fun"] = -np.inf
        message = (
            "The program is infeasible: no mix of the blocks' solutions meets the linking rows."
        )
        ending |= {"status": "infeasible", "message": message}
    found = DualBound(
        bound=sense * fields["fun"] + 0.0,
        multipliers=by_row(fields["x"]),
        primal=primal[places] if len(primal) else np.full(len(costs), np.nan),
        gap=fields["certificate"]["gap"],
        gap_is_proven=fields["certificate"]["gap_is_proven"],
        **ending,
    )
    return _results.deliver(found, fields)


def _columns(blocks: list[Block], count: int) -> list[NDArray[np.intp]]:
    """The variables of each block. Every variable must be in exactly one."""
    found, end = [], 0
    for index, block in enumerate(blocks):
        if not (isinstance(block, Sequence) and len(block) == 2 and callable(block[1])):
            raise TypeError(f"block {index} must be a pair (columns, solve)")
        given = np.asarray(block[0])
        if (
            given.dtype.kind not in "iu"
            or given.ndim > 1
            or (given > count - given.ndim).any()
            or (given < 0).any()
        ):
            raise ValueError(
                f"the columns of block {index} must be a count, or indices below {count}"
            )
        found.append(given.astype(np.intp) if given.ndim else end + np.arange(int(given)))
        end += len(found[-1])
    if end != count or not found:
        raise ValueError(f"the blocks have {end} variables, but there are {count} costs")
    for variable in np.flatnonzero(np.bincount(np.concatenate(found), minlength=count) == 0):
        raise ValueError(f"variable {variable} is in no block, and another is in two")
    return found


def _multipliers(rows: _inputs.Rows, sense: float) -> tuple[NDArray[np.intp], Floats]:
    """The row and the sign of each native multiplier: one for an equation, else one a finite limit."""
    has_lower = np.isfinite(rows.lower) & (rows.lower < rows.upper)
    origins, sides = np.nonzero(np.column_stack([has_lower, np.isfinite(rows.upper)]))
    return origins, sense * (2.0 * sides - 1.0)
