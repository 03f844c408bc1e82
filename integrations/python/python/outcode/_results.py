"""What the calls return."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Floats, Integers, float_type


class Step:
    """How the vertices of one cut follow from those of its input."""

    def __init__(self, kept: NDArray[np.uint32], blends: NDArray[np.uint32], count: int) -> None:
        self.kept, self.blends, self.input_count = kept, blends, count
        self.weights = blends.view(np.float32)[:, 3:]
        # For each new vertex: the nearest of its sources, and then all three.
        self.sources = np.empty((len(blends), 4), np.uint32)
        self.sources[:, 0] = blends[np.arange(len(blends)), self.weights.argmax(axis=1)]
        self.sources[:, 1:] = blends[:, :3]
        self.nearest_vertices = np.concatenate([kept, self.sources[:, 0]])

    def nearest(self, rows: NDArray[Any]) -> NDArray[Any]:
        if rows.shape[:1] != (self.input_count,):
            raise ValueError(
                f"values must have a row for each of the input's {self.input_count} vertices, "
                f"and their shape is {rows.shape}"
            )
        return rows.take(self.nearest_vertices, axis=0)

    def interpolate(self, rows: NDArray[Any]) -> Floats:
        result: Floats = self.nearest(rows).astype(float_type(rows), copy=False)
        new, sources = result[len(self.kept) :], rows.take(self.sources, axis=0)
        mixed = _native.mix(sources.astype(np.float64, copy=False).ravel(), self.blends)
        new[...] = mixed.reshape(new.shape)
        return result


@dataclass(eq=False, repr=False)
class Cut:
    """A clipped mesh, in the input's order and with no unused vertex. Any caps come last.

    It can be cut again. "The input" is then still the first mesh, so data is carried over in one call.
    """

    vertices: Floats
    """The input's vertices that were kept, in their old order, and then the new ones."""
    faces: Integers
    """With as many columns as the input's."""
    sources: NDArray[np.uint32]
    """For each face, the input face that it is a part of. A cap has one of the body that it closes."""
    kept_vertices: NDArray[np.uint32]
    """For each of the first vertices, the input vertex that it is."""
    # For each new vertex: three of the input's, and then the bits of their three weights.
    _blends: NDArray[np.uint32]
    _last_planes: NDArray[np.uint8]
    _input_count: int

    @cached_property
    def cap_planes(self) -> NDArray[np.int8]:
        """For each face, the number of the plane that made it if it is a cap, and otherwise -1."""
        planes = np.full(len(self.sources), -1, np.int8)
        planes[len(planes) - len(self._last_planes) :] = self._last_planes
        return planes

    def interpolate(self, values: ArrayLike) -> Floats:
        """Carries a number, or a row of them, from each of the input's vertices to each one here.

        `float32` stays so, and integers come back as `float64`. Equal values come through unchanged.
        Renormalise normals afterwards. For a value on each face, use `values[cut.sources]`.
        """
        rows = np.asarray(values)
        if rows.dtype.kind not in "fiub":
            raise TypeError(f"cannot interpolate {rows.dtype}: use `nearest`")
        for step in self._steps:
            rows = step.interpolate(rows)
        return rows

    def nearest(self, values: ArrayLike) -> NDArray[Any]:
        """As `interpolate`, for labels of any type: a new vertex takes its nearest source's."""
        rows = np.asarray(values)
        for step in self._steps:
            rows = step.nearest(rows)
        return rows

    @cached_property
    def _steps(self) -> list[Step]:
        return [Step(self.kept_vertices, self._blends, self._input_count)]

    def _after(self, earlier: Cut) -> Cut:
        """This cut of `earlier`, in the terms of that one's input."""
        planes, kept = earlier.cap_planes[self.sources], self.kept_vertices
        planes = np.where(self.cap_planes >= 0, self.cap_planes, planes)
        both = replace(
            self,
            sources=earlier.sources[self.sources],
            kept_vertices=earlier.kept_vertices[kept[kept < len(earlier.kept_vertices)]],
            _last_planes=planes[planes >= 0].astype(np.uint8),
        )
        both._steps = earlier._steps + self._steps
        return both

    def __sizeof__(self) -> int:
        arrays = [value for value in vars(self).values() if isinstance(value, np.ndarray)]
        return super().__sizeof__() + sum(array.nbytes for array in arrays)

    def __repr__(self) -> str:
        kind = ["points", "lines", "triangles"][self.faces.shape[1] - 1]
        caps = f", {len(self._last_planes):,} of them in caps" if len(self._last_planes) else ""
        return f"<outcode.Cut: {len(self.vertices):,} vertices, {len(self.faces):,} {kind}{caps}>"


class Outline(NamedTuple):
    """One polyline of a section. Seen from above, it runs anticlockwise around a solid."""

    points: NDArray[np.float64]
    """Its corners, in 3D. A closed outline does not repeat the first."""
    closed: bool
    """Whether it returns to its start. An open one ends at a hole in the mesh."""

    def __repr__(self) -> str:
        return (
            f"<outcode.Outline: {len(self.points):,} points, {'closed' if self.closed else 'open'}>"
        )


@dataclass(frozen=True, eq=False)
class Info:
    """What `info` has found. Vertices in one place count as one, so UV seams leave a mesh closed."""

    bounds: NDArray[np.float64] | None
    """The low corner and the high one, unless it is empty."""
    vertices: int
    triangles: int
    lines: int
    points: int
    bodies: int
    """Its connected shells. A cavity counts with the shell around it."""
    area: float
    volume: float | None
    """None unless it is closed. Overlaps count twice, and a body that is inside out is negative."""
    closed: bool
    """Whether it bounds a solid, so that every cut through it can be capped."""
    manifold: bool
    open_edges: int
    """The edges at a hole, or beside a flipped face."""
    crowded_edges: int
    """The edges on more than two faces. A manifold has none."""


class Written(NamedTuple):
    """A file that `clip_files` or `tile_files` has written."""

    path: Path
    cell: tuple[int, int, int]
    """Its place in the grid, or zeros."""
    bounds: NDArray[np.float64] | None
    """Its low corner and its high one, unless it is empty."""
    triangles: int
    lines: int
    points: int
