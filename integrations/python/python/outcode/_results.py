"""What a cut of arrays returns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Floats, Integers, float_type


@dataclass(eq=False, repr=False)
class Cut:
    """A clipped mesh, in the input's order and with no unused vertex. Any caps come last."""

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
        rows = self._rows(values)
        if rows.dtype.kind not in "fiub":
            raise TypeError(f"cannot interpolate {rows.dtype}: use `nearest`")
        result: Floats = self.nearest(rows).astype(float_type(rows), copy=False)
        new = result[len(self.kept_vertices) :]
        base, across = new.astype(np.float64), (-1,) + (1,) * (rows.ndim - 1)
        # Offsets from the nearest source keep a constant exact, though the weights' sum is rounded.
        total = base.copy()
        with np.errstate(invalid="ignore", over="ignore"):
            for vertices, weights in zip(self._blends[:, :3].T, self._weights().T, strict=True):
                source, weight = rows[vertices], weights.reshape(across)
                total += np.where((weight != 0) & (source != base), weight * (source - base), 0)
        new[...] = total
        return result

    def nearest(self, values: ArrayLike) -> NDArray[Any]:
        """As `interpolate`, for labels of any type: a new vertex takes its nearest source's."""
        heaviest = self._blends[np.arange(len(self._blends)), self._weights().argmax(axis=1)]
        return self._rows(values).take(np.concatenate([self.kept_vertices, heaviest]), axis=0)

    def _weights(self) -> NDArray[np.float32]:
        return self._blends.view(np.float32)[:, 3:]

    def _rows(self, values: ArrayLike) -> NDArray[Any]:
        rows = np.asarray(values)
        if rows.shape[:1] != (self._input_count,):
            raise ValueError(
                f"values must have a row for each of the input's {self._input_count} vertices, "
                f"and their shape is {rows.shape}"
            )
        return rows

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
