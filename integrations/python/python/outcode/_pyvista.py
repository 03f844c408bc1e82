"""PyVista's PolyData. It is imported only when one is given."""

from typing import Any, NamedTuple

import numpy as np
import pyvista
from numpy.typing import NDArray

from ._arrays import ArraySubject, carry, carry_normals, normalise
from ._results import Cut

# The kinds of cell, in the order that VTK numbers them, by their corners.
KINDS = {1: "Verts", 2: "Lines", 3: "Polys"}


class Pieces(NamedTuple):
    """One kind of cell, broken into single points, segments or triangles."""

    indices: NDArray[Any]
    cells: NDArray[Any] | None = None
    """The cell that each piece is of, unless each is a whole cell."""


class PolyDataSubject(ArraySubject):
    def __init__(self, mesh: Any) -> None:
        self.mesh = mesh
        points, segments = points_of(mesh.GetVerts()), segments_of(mesh.GetLines())
        kinds = [(points, 0), (segments, mesh.GetNumberOfVerts())]
        kinds = [kind for kind in kinds if len(kind[0].indices)]
        kinds.append((triangles_of(mesh), mesh.GetNumberOfVerts() + mesh.GetNumberOfLines()))
        self.kinds = {pieces.indices.shape[1]: (pieces, first) for pieces, first in kinds}
        self.has_cells = mesh.n_cells > 0
        super().__init__(
            mesh.points, [pieces.indices for pieces, _ in kinds] if self.has_cells else [None, []]
        )

    def named_values(self) -> dict[str, Any]:
        return dict(self.mesh.point_data.items())

    def data_of(self, result: Any) -> Any:
        return result.point_data

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        result, first = pyvista.PolyData(), 0
        for name, values in self.mesh.field_data.items():
            result.field_data.set_array(np.array(values), name)
        if not any(len(cut.vertices) for cut in cuts):
            # PyVista refuses an array with no rows, and VTK does not.
            result.GetPointData().CopyStructure(self.mesh.GetPointData())
            result.GetCellData().CopyStructure(self.mesh.GetCellData())
            if is_capped:
                result.GetCellData().AddArray(
                    pyvista.convert_array(np.empty(0, np.int32), name="cap_plane")
                )
            return result
        result.points = joined([cut.vertices for cut in cuts])
        for cut in cuts:
            if len(cut.faces) and self.has_cells:
                table = pyvista.CellArray.from_regular_cells(
                    cut.faces + first if first else cut.faces
                )
                getattr(result, f"Set{KINDS[cut.faces.shape[1]]}")(table)
            first += len(cut.vertices)

        for name, values in self.mesh.point_data.items():
            mix = carry_normals if name == self.mesh.point_data.active_normals_name else carry
            result.point_data.set_array(joined([mix(cut, values) for cut in cuts]), name)
        if self.has_cells:
            for name, values in self.cell_data(cuts, is_capped).items():
                result.cell_data.set_array(values, name)
        copy_roles(self.mesh.GetPointData(), result.GetPointData())
        copy_roles(self.mesh.GetCellData(), result.GetCellData())
        # Points and cells may each have an array in a role, and PyVista remembers which it prefers.
        for role in ("scalars", "vectors", "tensors"):
            association, name = getattr(self.mesh, f"active_{role}_info")
            if name is not None:
                getattr(result, f"set_active_{role}")(name, preference=association)
        return result

    def cell_data(self, cuts: list[Cut], is_capped: bool) -> dict[str, NDArray[Any]]:
        old, last = self.mesh.cell_data, cuts[-1]
        sources = joined([self.source_cells(cut) for cut in cuts])
        data = {name: np.asarray(values)[sources] for name, values in old.items()}
        if is_capped:
            data.setdefault("cap_plane", np.full(len(sources), -1, np.int32))
        if caps := np.count_nonzero(last.cap_planes >= 0):
            data["cap_plane"][-caps:] = last.cap_planes[-caps:]
            if old.active_normals_name in data:
                a, b, c = last.vertices[last.faces[-caps:].T]
                normalise(normals := np.cross(b - a, c - a))
                data[old.active_normals_name][-caps:] = normals
        return data

    def source_cells(self, cut: Cut) -> NDArray[np.int64]:
        pieces, first = self.kinds[cut.faces.shape[1]]
        cells = cut.sources if pieces.cells is None else pieces.cells[cut.sources]
        return np.add(cells, first, dtype=np.int64)


def connectivity(cells: Any) -> NDArray[Any]:
    return np.asarray(pyvista.convert_array(cells.GetConnectivityArray()))


def cell_of_each_index(cells: Any) -> NDArray[Any]:
    sizes = np.diff(pyvista.convert_array(cells.GetOffsetsArray()))
    return np.repeat(np.arange(len(sizes)), sizes)


def points_of(groups: Any) -> Pieces:
    return Pieces(connectivity(groups).reshape(-1, 1), cell_of_each_index(groups))


def segments_of(lines: Any) -> Pieces:
    indices, cells = connectivity(lines), cell_of_each_index(lines)
    starts = np.flatnonzero(cells[:-1] == cells[1:])
    return Pieces(np.c_[indices[starts], indices[starts + 1]], cells[starts])


def triangles_of(mesh: Any) -> Pieces:
    """VTK triangulates the polygons. It is not given the strips too, since it then spoils cell data."""
    if mesh.GetPolys().IsHomogeneous() in (0, 3):
        indices, cells = connectivity(mesh.GetPolys()).reshape(-1, 3), None
    else:
        bare = pyvista.PolyData()
        bare.SetPoints(mesh.GetPoints())
        bare.SetPolys(mesh.GetPolys())
        bare.cell_data["cell"] = np.arange(bare.n_cells)
        bare = bare.triangulate()
        indices, cells = connectivity(bare.GetPolys()).reshape(-1, 3), np.asarray(bare["cell"])
    if not mesh.GetNumberOfStrips():
        return Pieces(indices, cells)

    strips = cell_of_each_index(mesh.GetStrips())
    starts = np.flatnonzero(strips[:-2] == strips[2:])
    # Every second triangle of a strip is turned over.
    is_odd = (starts - np.searchsorted(strips, strips[starts])) % 2
    more = connectivity(mesh.GetStrips())[np.c_[starts + is_odd, starts + 1 - is_odd, starts + 2]]
    cells = np.arange(len(indices)) if cells is None else cells
    return Pieces(np.r_[indices, more], np.r_[cells, mesh.GetNumberOfPolys() + strips[starts]])


def joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    filled = [array for array in arrays if len(array)] or arrays[:1]
    return filled[0] if len(filled) == 1 else np.concatenate(filled)


def copy_roles(old: Any, new: Any) -> None:
    """Makes the same arrays the scalars, the normals, the texture coordinates and so on."""
    for role in range(old.NUM_ATTRIBUTES):
        if (array := old.GetAbstractAttribute(role)) is not None:
            new.SetActiveAttribute(array.GetName(), role)


def subject_of(mesh: Any) -> ArraySubject:
    if not isinstance(mesh, pyvista.PolyData):
        raise TypeError(
            f"cannot cut PyVista's {type(mesh).__name__}: give a PolyData, as from `extract_surface()`"
        )
    return PolyDataSubject(mesh)
