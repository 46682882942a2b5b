"""The bound of an instance file."""

import json
import os
from dataclasses import dataclass
from typing import Any

from . import _inputs, _native, _results
from ._inputs import Floats


@dataclass(frozen=True, kw_only=True)
class FileBound:
    """What `ottimo bound` has found. The bound is valid however the run ended."""

    bound: float
    """The bound on the optimum."""
    side: str
    """Whether it is a "lower" or an "upper" bound."""
    multipliers: Floats
    """The best multipliers."""
    names: list[str] | None
    """Their names, for a model."""
    gap: float
    """How far the best Lagrangian bound may be from this one."""
    gap_is_proven: bool
    """Whether the gap is proven, and not estimated."""
    success: bool
    """Whether the run converged or reached its cutoff."""
    status: str
    """As in `Result`."""
    notes: list[str]
    """What was assumed or left out."""
    details: dict[str, Any]
    """All that the command prints with `--json`, such as the `lp_bound` of a model."""


def bound(family: str, path: str | os.PathLike[str], **options: Any) -> FileBound:
    """Bounds the optimum of an instance file, as the command `ottimo bound` does.

    Args:
        family: "set-cover", "assignment", "tsp", "max-cut" or "model".
        path: The file.
        **options: The flags of the command, such as `time_limit=5`, `method="level"`,
            `primal="primal.json"`, `aggregate=True`, `header=False`, `columns=["x", "y"]` or
            `dualize=["demand*", "budget"]`.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "triangle.txt")
    ...     _ = path.write_text("3 3  1 1 1  2 1 2  2 2 3  2 1 3")
    ...     round(bound("set-cover", path).bound, 4)
    1.5
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "edges.txt")
    ...     _ = path.write_text("4 2\\n1 2\\n3 4\\n")
    ...     round(bound("max-cut", path, header=False, columns=[1, 2]).bound, 4)
    3.0
    """
    # A missing file gets the usual exception.
    os.stat(path)
    arguments = []
    for name, given in _inputs.given_options(**options).items():
        flag = "--" + name.replace("_", "-")
        if name == "columns" and isinstance(given, list | tuple):
            given = ",".join(map(str, given))
        for value in given if isinstance(given, list | tuple) else [given]:
            # This flag takes a truth value, since leaving it out is a third choice.
            if name == "header":
                arguments.append(f"{flag}={str(value).lower()}")
            elif value is not False:
                arguments.append(flag if value is True else f"{flag}={value}")
    fields = _native.bound([*arguments, "--", family, os.path.abspath(path)])
    details = json.loads(fields["json"])
    found = FileBound(
        multipliers=fields["multipliers"],
        names=fields["names"],
        gap=float("inf") if details["gap"] is None else details["gap"],
        success=details["status"] in _results.SUCCESSES,
        details=details,
        **{name: details[name] for name in ("bound", "side", "gap_is_proven", "status", "notes")},
    )
    return _results.deliver(found, fields)
