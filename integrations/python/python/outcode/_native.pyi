from collections.abc import Sequence
from os import PathLike
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Job",
    "Model",
    "Window",
    "box_planes",
    "check_planes",
    "cut_arrays",
    "frustum_planes",
    "sections_of_arrays",
]

_Planes: TypeAlias = list[list[float]]
_Vertices: TypeAlias = NDArray[np.floating[Any]]
_Indices: TypeAlias = NDArray[np.uint32]
_Singles: TypeAlias = NDArray[np.float32]
_Doubles: TypeAlias = NDArray[np.float64]
_Key: TypeAlias = list[int]
_Outlines: TypeAlias = list[list[tuple[_Doubles, bool]]]

# Corners of a primitive, vertices, flat indices, sources, kept vertices, blends, and caps' planes.
_Part: TypeAlias = tuple[int, _Vertices, _Indices, _Indices, _Indices, _Indices, NDArray[np.uint8]]

VERSION: str

@final
class Job:
    def __new__(cls, cutter: object, engine: str, cap: bool, gap_limit: float | None) -> Job: ...

@final
class Model:
    def __new__(
        cls,
        vertices: _Vertices,
        cells: _Indices,
        normals: _Singles | None,
        colours: NDArray[np.uint8] | None,
        uvs: _Singles | None,
    ) -> Model: ...
    @staticmethod
    def read(
        path: str | PathLike[str], confine: bool, size_limit: int | None
    ) -> tuple[Model, list[str]]: ...
    def write(self, path: str | PathLike[str]) -> list[str]: ...
    def cut(self, job: Job) -> tuple[list[tuple[_Key, Model]], list[str]]: ...
    def sections(
        self, normal: Sequence[float], heights: Sequence[float], gap_limit: float | None
    ) -> _Outlines: ...
    def counts(self) -> list[int]: ...
    def vertices(self) -> _Vertices: ...
    def faces(self) -> _Indices: ...
    def lines(self) -> _Indices: ...
    def points(self) -> _Indices: ...
    def normals(self) -> _Singles | None: ...
    def colours(self) -> _Singles | None: ...
    def uvs(self) -> _Singles | None: ...
    def vertex_data(self) -> list[tuple[str, _Doubles]]: ...
    def face_data(self) -> list[tuple[str, _Doubles]]: ...
    def objects(self) -> list[str]: ...
    def materials(self) -> list[str]: ...

@final
class Window:
    def __new__(cls, border: bytes | _Doubles, keep: str, fill_rule: str) -> Window: ...
    def clip_wkb(self, geometries: Sequence[bytes]) -> list[bytes]: ...
    def clip_ring(self, ring: _Doubles) -> list[list[_Doubles]]: ...

def cut_arrays(
    vertices: _Vertices, cells: Sequence[_Indices], job: Job
) -> tuple[list[tuple[_Key, list[_Part]]], list[str]]: ...
def sections_of_arrays(
    vertices: _Vertices,
    cells: Sequence[_Indices],
    normal: Sequence[float],
    heights: Sequence[float],
    gap_limit: float | None,
) -> _Outlines: ...
def check_planes(planes: _Planes) -> None: ...
def box_planes(low: Sequence[float], high: Sequence[float]) -> _Planes: ...
def frustum_planes(rows: _Planes, from_minus_one: bool) -> _Planes: ...
