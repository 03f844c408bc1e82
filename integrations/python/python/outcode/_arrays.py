"""Runs a job on arrays. The subjects from other packages build on this."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Floats, check_indices, face_table, index_table, is_viewable, vertex_table
from ._layers import Layer, Slicing, layers_of
from ._results import Cut

Data = dict[str, Any]


class ArraySubject:
    """Vertices, with a table of faces for each kind of primitive. Triangles come last."""

    # The name of the vertices' data that is their normals.
    normals: str | None = None

    def __init__(self, vertices: ArrayLike, tables: Sequence[ArrayLike | None]) -> None:
        self.vertices = vertex_table(vertices)
        self.tables = [face_table(table, len(self.vertices)) for table in tables]
        # For a cut by the mesh's own data: its name, and its value on each side's rim.
        self.rims: dict[str, list[float]] = {}

    def cut(self, job: _native.Job) -> tuple[list[tuple[list[int], Any]], list[str]]:
        with self._indices() as indices:
            results, warnings = _native.cut_arrays(self.vertices, indices, job)
        cuts = ((key, [self._cut_of(*part) for part in parts]) for key, parts in results)
        return [(key, self.finish(kinds, key[0], job.cap)) for key, kinds in cuts], warnings

    def note_level(self, values: ArrayLike, level: float, sides: list[str]) -> None:
        """If `values` are some of the mesh's own data, each side is to have `level` there on its rim."""
        given = np.asarray(values)
        whole = [np.ceil(level) if side == "inside" else np.floor(level) for side in sides]
        for name, own in self.vertex_data.items():
            is_array = isinstance(own, np.ndarray)
            if own is values or is_array and own.__array_interface__ == given.__array_interface__:
                self.rims[name] = [level] * len(sides) if given.dtype.kind == "f" else whole

    def finish(self, cuts: list[Cut], side: int, is_capped: bool) -> Any:
        result = self.rebuild(cuts, is_capped)
        for name, levels in self.rims.items():
            end = 0
            for cut in cuts:
                start, end = end + len(cut.kept_vertices), end + len(cut.vertices)
                if start < end:
                    self.data_of(result)[name][start:end] = levels[side]
        return result

    def sections(self, slicing: Slicing) -> tuple[list[Layer], list[str]]:
        with self._indices() as indices:
            sections, warnings = _native.sections_of_arrays(self.vertices, indices, slicing)
        layers = layers_of(sections, len(self.vertices), slicing)
        at_vertices, at_faces = (
            {name: as_array(rows) for name, rows in data.items()}
            for data in (self.vertex_data, self.face_data)
        )
        for layer in layers:
            layer._cut = cut = self.restate(layer._cut)
            layer.vertex_data = self.carry_all(cut, at_vertices)
            layer.face_data = {name: rows[cut.sources] for name, rows in at_faces.items()}
        return layers, warnings

    def inspect(self) -> tuple[Data, list[str]]:
        with self._indices() as indices:
            return _native.inspect_arrays(self.vertices, indices)

    def counts(self) -> list[int]:
        """How many vertices, triangles, lines and points it has."""
        counts = {table.shape[1]: len(table) for table in self.tables}
        return [len(self.vertices), *(counts.get(corners, 0) for corners in (3, 2, 1))]

    def carry_all(self, cut: Cut, data: Mapping[str, Any]) -> Data:
        return {
            name: (carry_normals if name == self.normals else carry)(cut, rows)
            for name, rows in data.items()
        }

    # An adapter overrides what it needs of the rest.

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        """The result for the caller, from a cut of each kind. A tile may lack some kinds."""
        return cuts[0]

    @cached_property
    def vertex_data(self) -> Data:
        """What has a row for each vertex: to cut by, and to carry along a section."""
        return {}

    @cached_property
    def face_data(self) -> Data:
        """What has a row for each face, as the caller numbers them."""
        return {}

    def face_numbers(self, triangles: NDArray[np.uint32]) -> NDArray[Any]:
        """The caller's numbers for some of our triangles."""
        return triangles

    def restate(self, section: Cut) -> Cut:
        """With the caller's numbers."""
        section.sources = self.face_numbers(section.sources)
        return section

    def data_of(self, result: Any) -> Any:
        """The vertices' data of a result, which can be changed in place."""
        return {}

    @contextmanager
    def _indices(self) -> Iterator[list[NDArray[np.uint32]]]:
        try:
            yield [index_table(table, len(self.vertices)) for table in self.tables]
        except IndexError:
            # The native half knows the face, but not the index as the caller wrote it.
            for table in self.tables:
                check_indices(table, len(self.vertices))
            raise

    def _cut_of(
        self,
        corners: int,
        vertices: Floats,
        indices: NDArray[np.uint32],
        sources: NDArray[np.uint32],
        kept: NDArray[np.uint32],
        blends: NDArray[np.uint32],
        planes: NDArray[np.uint8],
    ) -> Cut:
        dtype = next(table.dtype for table in self.tables if table.shape[1] == corners)
        if is_viewable(dtype, len(vertices)):
            faces = indices.view(dtype)
        else:
            _native.widen(indices, faces := np.empty(len(indices), np.int64))
        return Cut(
            vertices, faces.reshape(-1, corners), sources, kept, blends, planes, len(self.vertices)
        )


class CutSubject(ArraySubject):
    def __init__(self, earlier: Cut) -> None:
        super().__init__(earlier.vertices, [earlier.faces])
        self.earlier = earlier

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Cut:
        return self.restate(cuts[0])

    def restate(self, section: Cut) -> Cut:
        return section._after(self.earlier)


def as_array(values: Any) -> NDArray[Any]:
    try:
        return np.asarray(values)
    except ValueError:
        # Rows of different lengths.
        return np.fromiter(values, object)


def joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    filled = [array for array in arrays if len(array)] or arrays[:1]
    return filled[0] if len(filled) == 1 else np.concatenate(filled)


def mark_caps(cut: Cut, face_data: Data, count: int, normals: str | None = None) -> None:
    """Gives `cap_plane` to `count` faces, of which the cut's are the last, and its caps their own normals."""
    marks = face_data["cap_plane"] = np.full(count, face_data.get("cap_plane", -1), np.int32)
    if caps := len(cut._last_planes):
        marks[-caps:] = cut._last_planes
        if normals in face_data:
            a, b, c = cut.vertices[cut.faces[-caps:].T]
            normalise(across := np.cross(b - a, c - a))
            face_data[normals][-caps:] = across


def carry(cut: Cut, values: ArrayLike) -> NDArray[Any]:
    """A mesh's own data at each vertex, in its own type. Floats and colours mix, and labels do not."""
    rows = as_array(values)
    if rows.dtype.kind == "f":
        return cut.interpolate(rows).astype(rows.dtype, copy=False)
    if rows.dtype.kind == "c":
        return (cut.interpolate(rows.real) + 1j * cut.interpolate(rows.imag)).astype(rows.dtype)
    if rows.dtype == np.uint8 and rows.shape[1:] in [(3,), (4,)]:
        return cut.interpolate(rows).round().astype(np.uint8)
    return cut.nearest(rows)


def carry_normals(cut: Cut, normals: ArrayLike) -> Floats:
    result = cut.interpolate(normals)
    normalise(result[len(cut.kept_vertices) :])
    return result


def normalise(vectors: Floats) -> None:
    lengths = np.sqrt(np.add.reduce(vectors * vectors, axis=1, keepdims=True))
    np.divide(vectors, lengths, out=vectors, where=lengths > 0)
