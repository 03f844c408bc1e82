"""Runs a job on arrays. The subjects from other packages build on this."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Floats, check_indices, face_table, index_table, is_viewable, vertex_table
from ._results import Cut

Outlines = tuple[list[list[tuple[NDArray[np.float64], bool]]], list[str]]


class ArraySubject:
    """Vertices, with a table of faces for each kind of primitive. Triangles come last."""

    def __init__(self, vertices: ArrayLike, tables: Sequence[ArrayLike | None]) -> None:
        self.vertices = vertex_table(vertices)
        self.tables = [face_table(table, len(self.vertices)) for table in tables]
        # For a cut by the mesh's own data: its name, and its value on each side's rim.
        self.rims: dict[str, list[float]] = {}

    def cut(self, job: _native.Job) -> tuple[list[tuple[list[int], Any]], list[str]]:
        with self._indices() as indices:
            results, warnings = _native.cut_arrays(self.vertices, indices, job)
        cuts = [(key, [self._cut_of(*part) for part in parts]) for key, parts in results]
        return [(key, self._finish(kinds, key[0], job.cap)) for key, kinds in cuts], warnings

    def note_level(self, values: ArrayLike, level: float, sides: list[str]) -> None:
        """If `values` are some of the mesh's own data, each side is to have `level` there on its rim."""
        given = np.asarray(values)
        whole = [np.ceil(level) if side == "inside" else np.floor(level) for side in sides]
        for name, own in self.named_values().items():
            is_array = isinstance(own, np.ndarray)
            if own is values or is_array and own.__array_interface__ == given.__array_interface__:
                self.rims[name] = [level] * len(sides) if given.dtype.kind == "f" else whole

    def _finish(self, cuts: list[Cut], side: int, is_capped: bool) -> Any:
        result = self.rebuild(cuts, is_capped)
        for name, levels in self.rims.items():
            end = 0
            for cut in cuts:
                start, end = end + len(cut.kept_vertices), end + len(cut.vertices)
                if start < end:
                    self.data_of(result)[name][start:end] = levels[side]
        return result

    def sections(
        self, normal: Sequence[float], heights: Sequence[float], gap_limit: float | None
    ) -> Outlines:
        with self._indices() as indices:
            return _native.sections_of_arrays(self.vertices, indices, normal, heights, gap_limit)

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        """The result for the caller, from a cut of each kind. A tile may lack some kinds."""
        return cuts[0]

    def named_values(self) -> dict[str, Any]:
        """The vertices' data, to cut by."""
        return {}

    def data_of(self, result: Any) -> Any:
        """The same data of a result, which can be changed in place."""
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


def carry(cut: Cut, values: ArrayLike) -> NDArray[Any]:
    """A mesh's own data at each vertex, in its own type. Floats and colours mix, and labels do not."""
    rows = np.asarray(values)
    if rows.dtype.kind == "f":
        return cut.interpolate(rows).astype(rows.dtype, copy=False)
    if rows.dtype.kind == "c":
        return (cut.interpolate(rows.real) + 1j * cut.interpolate(rows.imag)).astype(rows.dtype)
    if rows.dtype == np.uint8 and rows.shape[1:] in [(3,), (4,)]:
        return cut.interpolate(rows.astype(np.float32)).round().astype(np.uint8)
    return cut.nearest(rows)


def carry_normals(cut: Cut, normals: ArrayLike) -> Floats:
    result = cut.interpolate(normals)
    normalise(result[len(cut.kept_vertices) :])
    return result


def normalise(vectors: Floats) -> None:
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    np.divide(vectors, lengths, out=vectors, where=lengths > 0)
