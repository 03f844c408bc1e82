"""One section of a mesh, and the shapes that other packages know it by."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Floats, Progress
from ._results import Cut, Outline

Doubles = NDArray[np.float64]


class Slicing(NamedTuple):
    """src/sections.rs reads it by the names of its fields."""

    normal: Sequence[float]
    heights: Sequence[float]
    gap_limit: float | None
    progress: Progress


class Layer(list[Outline]):
    """The outlines at one height. It is a list of them, which also knows the area that they bound."""

    height: float
    """How far along the normal it is."""
    vertex_data: dict[str, NDArray[Any]]
    """The mesh's own data at each of the `vertices`."""
    face_data: dict[str, NDArray[Any]]
    """The data of the face that each of the `lines` came from."""
    _normal: Sequence[float]
    # For each outline, its number of points and whether it is closed.
    _runs: list[tuple[int, bool]]
    # Its faces are left empty, since `lines` makes them when asked.
    _cut: Cut

    @classmethod
    def _of(
        cls, section: _native._Section, count: int, normal: Sequence[float], height: float
    ) -> Layer:
        """`count` is that of the mesh's vertices."""
        points, outlines, sources, blends = section
        ends = accumulate(length for length, _ in outlines)
        layer = cls(
            Outline(points[end - length : end], closed)
            for end, (length, closed) in zip(ends, outlines, strict=True)
        )
        none = np.empty(0, np.uint32)
        layer._cut = Cut(points, none, sources, none, blends, np.empty(0, np.uint8), count)
        layer.height, layer._normal = height, normal
        layer.vertex_data, layer.face_data = {}, {}
        layer._runs = outlines
        return layer

    @property
    def vertices(self) -> Floats:
        """The points of each outline in turn."""
        return self._cut.vertices

    @cached_property
    def lines(self) -> NDArray[np.int64]:
        """The two vertices of each segment of each outline in turn."""
        pairs = (np.column_stack((run[:-1], run[1:])) for run in self._polylines())
        return np.concatenate([np.empty((0, 2), np.int64), *pairs])

    @property
    def sources(self) -> NDArray[np.uint32]:
        """For each of the `lines`, the face that it came from. A bridge has the face that it starts from."""
        return self._cut.sources

    def interpolate(self, values: ArrayLike) -> Floats:
        """Takes a value for each of the mesh's vertices, and returns one for each of the `vertices` here.

        At a UV seam, a vertex has the values of the segment that starts there.
        """
        return self._cut.interpolate(values)

    def nearest(self, values: ArrayLike) -> NDArray[Any]:
        """As `interpolate`, for labels: a vertex takes that of the nearer end of its edge."""
        return self._cut.nearest(values)

    @property
    def to_3d(self) -> Doubles:
        """The matrix that takes the layer's `(x, y, 0, 1)` into space. Along +z, x and y are the mesh's own."""
        matrix = np.eye(4)
        matrix[:3, :3] = np.transpose(_native.layer_axes(self._normal))
        matrix[:3, 3] = matrix[:3, 2] * self.height
        return matrix

    @property
    def polygons(self) -> list[list[Doubles]]:
        """Valid polygons in 2D, each a list of closed rings with its shell first. Overlapping bodies are united."""
        return self._filled[0]

    @property
    def area(self) -> float:
        """The area of the `polygons`."""
        return self._filled[1]

    def to_shapely(self) -> Any:
        """The `polygons` as a MultiPolygon; or with any open outlines, a GeometryCollection of both."""
        import shapely

        polygons, _, loose = self._filled
        filled = shapely.MultiPolygon([(shell, holes) for shell, *holes in polygons])
        return (
            shapely.GeometryCollection([filled, shapely.MultiLineString(loose)])
            if loose
            else filled
        )

    def to_trimesh(self) -> Any:
        """A `Path2D`, as from `section_multiplane`: its metadata has `to_3D` and `face_index`."""
        from trimesh.path import Path2D, entities

        return Path2D(
            [entities.Line(run) for run in self._polylines()],
            self._flat(),
            metadata={"to_3D": self.to_3d, "face_index": self.sources.copy()},
            vertex_attributes={name: rows.copy() for name, rows in self.vertex_data.items()},
            process=False,
        )

    def to_pyvista(self) -> Any:
        """A `PolyData` of the `lines` in 3D, with the `vertex_data` and the `face_data`."""
        from ._pyvista import lines_with_data

        return lines_with_data(self.vertices, self.lines, self.vertex_data, self.face_data)

    def _polylines(self) -> list[NDArray[np.int64]]:
        """The vertices of each outline. A closed one repeats its first."""
        ends = accumulate(length for length, _ in self._runs)
        return [
            end - length + np.arange(length + closed) % length
            for end, (length, closed) in zip(ends, self._runs, strict=True)
        ]

    def _flat(self) -> Doubles:
        return np.asarray(self.vertices @ self.to_3d[:3, :2], np.float64)

    @cached_property
    def _filled(self) -> tuple[list[list[Doubles]], float, list[Doubles]]:
        flat = self._flat()
        return _native.fill_layer([flat[run] for run in self._polylines()])


def layers_of(sections: list[_native._Section], count: int, slicing: Slicing) -> list[Layer]:
    pairs = zip(sections, slicing.heights, strict=True)
    return [Layer._of(section, count, slicing.normal, height) for section, height in pairs]
