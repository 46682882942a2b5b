from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "InverseHessian",
    "Space",
    "bound",
    "centre",
    "centres",
    "convex_methods",
    "lagrangian",
    "minimize_convex",
    "minimize_local",
    "minimize_on",
    "minimize_smooth",
]

_Floats: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.uintp]
_Fields: TypeAlias = dict[str, Any]
_Function: TypeAlias = tuple[Callable[..., Any], tuple[int, ...], bool]
_Rows: TypeAlias = tuple[_Indices, _Indices, _Floats, _Floats, _Floats]
_Points: TypeAlias = tuple[_Floats, _Floats | None]

VERSION: str

@final
class InverseHessian:
    def __new__(
        cls, dimension: int, pairs: Sequence[tuple[_Floats, _Floats]]
    ) -> InverseHessian: ...
    def dimension(self) -> int: ...
    def pairs(self) -> _Floats: ...
    def apply(self, vector: _Floats) -> _Floats: ...

@final
class Space:
    def __new__(cls, kind: str, sizes: Sequence[int], curvature: float) -> Space: ...
    def times(self, other: Space) -> Space: ...
    def power(self, count: int) -> Space: ...
    def distance(self, x: _Floats, y: _Floats) -> float: ...

def minimize_smooth(
    method: str, function: _Function, start: _Floats, options: _Fields
) -> _Fields: ...
def minimize_local(function: _Function, start: _Floats, options: _Fields) -> _Fields: ...
def convex_methods() -> list[str]: ...
def minimize_convex(
    method: str, function: _Function, start: _Floats, options: _Fields
) -> _Fields: ...
def minimize_on(
    method: str, space: Space, function: _Function, start: _Floats, options: _Fields
) -> _Fields: ...
def lagrangian(
    method: str,
    program: tuple[bool, _Floats, _Rows, Sequence[tuple[int, Callable[..., Any]]]],
    start: _Floats,
    options: _Fields,
) -> _Fields: ...
def centre(kind: str, space: Space, points: _Points, options: _Fields) -> _Fields: ...
def centres(
    kind: str,
    space: Space,
    points: _Points,
    groups: tuple[_Indices, Sequence[int]],
    options: _Fields,
) -> _Fields: ...
def bound(family: str, path: str, options: dict[str, Any]) -> _Fields: ...
