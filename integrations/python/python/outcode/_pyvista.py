"""PyVista's surfaces, point sets and blocks. It is imported only when one is given.

For a small mesh, PyVista's own setters take longer than the cut, so arrays go in and out by VTK's calls.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyvista
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints

from ._arrays import ArraySubject, Data, joined, mark_caps
from ._assemblies import Assembly, Member
from ._problems import refusal
from ._results import Cut

# The kinds of cell, in the order that VTK numbers them, by their corners.
KINDS = {1: "Verts", 2: "Lines", 3: "Polys"}

# The types that NumPy sees as VTK does.
PLAIN = {"float", "double", "int", "long", "long long", "idtype"}


class Pieces(NamedTuple):
    """One kind of cell, broken into single points, segments or triangles."""

    indices: NDArray[Any]
    cells: NDArray[Any] | None = None
    """The cell that each piece is of, unless each is a whole cell."""


class PolyDataSubject(ArraySubject):
    def __init__(self, mesh: Any) -> None:
        self.mesh, points, lines = mesh, mesh.GetNumberOfVerts(), mesh.GetNumberOfLines()
        # Each kind's pieces, and the number of its first cell.
        self.kinds = {1: (points_of(mesh.GetVerts()), 0)} if points else {}
        self.kinds |= {2: (segments_of(mesh.GetLines()), points)} if lines else {}
        self.kinds[3] = triangles_of(mesh), points + lines
        self.has_cells = mesh.GetNumberOfCells() > 0
        self.normals = name_of(mesh.GetPointData().GetNormals())
        tables = [pieces.indices for pieces, _ in self.kinds.values()]
        vertices = vtk_to_numpy(mesh.GetPoints().GetData()) if mesh.GetNumberOfPoints() else []
        super().__init__(vertices, tables if self.has_cells else [None, []])

    @cached_property
    def vertex_data(self) -> Data:
        return read_arrays(self.mesh, self.mesh.GetPointData(), "point_data")

    @cached_property
    def face_data(self) -> Data:
        return read_arrays(self.mesh, self.mesh.GetCellData(), "cell_data")

    def face_numbers(self, triangles: NDArray[np.uint32]) -> NDArray[Any]:
        return self.source_cells(triangles, 3)

    def source_cells(self, sources: NDArray[np.uint32], corners: int) -> NDArray[np.uint32]:
        pieces, first = self.kinds[corners]
        cells = sources if pieces.cells is None else pieces.cells[sources]
        return (cells + first).astype(np.uint32, copy=False)

    def data_of(self, result: Any) -> Any:
        return result.point_data

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        mesh, result, first = self.mesh, pyvista.PolyData(), 0
        copy_field_data(mesh, result)
        if not any(len(cut.vertices) for cut in cuts):
            # PyVista refuses an array with no rows, and VTK does not.
            result.GetPointData().CopyStructure(mesh.GetPointData())
            result.GetCellData().CopyStructure(mesh.GetCellData())
            if is_capped:
                add_arrays(result, "cell_data", {"cap_plane": np.empty(0, np.int32)})
            return result
        set_points(result, joined([cut.vertices for cut in cuts]))
        for cut in cuts:
            if len(cut.faces) and self.has_cells:
                set_cells(result, cut.faces + first if first else cut.faces)
            first += len(cut.vertices)

        each = [self.carry_all(cut, self.vertex_data) for cut in cuts]
        add_arrays(
            result, "point_data", {name: joined([own[name] for own in each]) for name in each[0]}
        )
        if self.has_cells:
            cells = joined([self.source_cells(cut.sources, cut.faces.shape[1]) for cut in cuts])
            data = {name: rows[cells] for name, rows in self.face_data.items()}
            if is_capped:
                mark_caps(cuts[-1], data, len(cells), name_of(mesh.GetCellData().GetNormals()))
            add_arrays(result, "cell_data", data)
        copy_roles(mesh, result)
        return result


class PointSetSubject(PolyDataSubject):
    def __init__(self, points: Any) -> None:
        bare = pyvista.PolyData()
        bare.ShallowCopy(points)
        bare.copy_meta_from(points)
        super().__init__(bare)

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        bare, result = super().rebuild(cuts, False), pyvista.PointSet()
        result.ShallowCopy(bare)
        result.copy_meta_from(bare)
        return result


class BlocksSubject(Assembly):
    def __init__(self, blocks: Any) -> None:
        self.blocks = blocks
        super().__init__([Member(name, subject_of(leaf, name)) for name, leaf in leaves(blocks)])

    def assemble(self, results: dict[int, Any], is_capped: bool) -> Any:
        """A block that has nothing left stays, and is empty."""
        each = (
            results[number] if number in results else member.subject.rebuild([], is_capped)
            for number, member in enumerate(self.members)
        )
        return with_leaves(self.blocks, each)


def leaves(blocks: Any) -> Iterator[tuple[str, Any]]:
    for name, block in zip(blocks.keys(), blocks, strict=True):
        if isinstance(block, pyvista.MultiBlock):
            yield from leaves(block)
        elif block is not None:
            yield name, block


def with_leaves(blocks: Any, new: Iterator[Any]) -> Any:
    result = pyvista.MultiBlock()
    copy_field_data(blocks, result)
    for name, block in zip(blocks.keys(), blocks, strict=True):
        if isinstance(block, pyvista.MultiBlock):
            result.append(with_leaves(block, new), name)
        else:
            result.append(None if block is None else next(new), name)
    return result


def lines_with_data(
    points: NDArray[Any], lines: NDArray[Any], at_points: Data, at_lines: Data
) -> Any:
    result = pyvista.PolyData()
    if len(lines):
        set_points(result, points.copy())
        set_cells(result, lines.copy())
        for place, data in ("point_data", at_points), ("cell_data", at_lines):
            copies = {
                name: rows.astype(str) if rows.dtype == object else rows.copy()
                for name, rows in data.items()
            }
            add_arrays(result, place, copies)
    return result


def set_points(mesh: Any, vertices: NDArray[Any]) -> None:
    points = vtkPoints()
    points.SetData(numpy_to_vtk(vertices))
    mesh.SetPoints(points)


def set_cells(mesh: Any, faces: NDArray[Any]) -> None:
    cells = pyvista.CellArray.from_regular_cells(faces)
    getattr(mesh, f"Set{KINDS[faces.shape[1]]}")(cells)


def read_arrays(mesh: Any, arrays: Any, place: str) -> Data:
    """PyVista alone knows which of its bytes are booleans, and which of its pairs are complex."""
    data = {}
    for array in map(arrays.GetAbstractArray, range(arrays.GetNumberOfArrays())):
        rows = vtk_to_numpy(array) if array.GetDataTypeAsString() in PLAIN else None
        if rows is not None and rows.shape[1:] != (2,) and array.GetName():
            data[array.GetName()] = rows
        else:
            return {name: np.asarray(rows) for name, rows in getattr(mesh, place).items()}
    return data


def add_arrays(mesh: Any, place: str, data: Data) -> None:
    arrays = mesh.GetPointData() if place == "point_data" else mesh.GetCellData()
    for name, rows in data.items():
        if rows.dtype.kind in "fiu" and rows.ndim <= 2:
            array = numpy_to_vtk(rows)
            array.SetName(name)
            arrays.AddArray(array)
        else:
            getattr(mesh, place).set_array(rows, name)


def copy_field_data(old: Any, new: Any) -> None:
    if old.GetFieldData().GetNumberOfArrays():
        for name, values in old.field_data.items():
            new.field_data.set_array(np.array(values), name)


def name_of(array: Any) -> str | None:
    return None if array is None else str(array.GetName())


def connectivity(cells: Any) -> NDArray[Any]:
    return np.asarray(vtk_to_numpy(cells.GetConnectivityArray()))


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


def copy_roles(old: Any, new: Any) -> None:
    """Makes the same arrays the scalars, the normals, the texture coordinates and so on."""
    for was, now in (
        (old.GetPointData(), new.GetPointData()),
        (old.GetCellData(), new.GetCellData()),
    ):
        for role in range(was.NUM_ATTRIBUTES if was.GetNumberOfArrays() else 0):
            if (array := was.GetAbstractAttribute(role)) is not None:
                now.SetActiveAttribute(array.GetName(), role)
    # Points and cells may each have an array in a role, and PyVista remembers which it prefers.
    new.copy_meta_from(old)


def subject_of(given: Any, name: str | None = None) -> ArraySubject:
    for kind, subject in [
        (pyvista.PolyData, PolyDataSubject),
        (pyvista.PointSet, PointSetSubject),
        (pyvista.MultiBlock, BlocksSubject),
    ]:
        if isinstance(given, kind):
            return subject(given)
    advice = "give a PolyData, a PointSet or a MultiBlock"
    if isinstance(given, pyvista.DataSet):
        advice = (
            "outcode cuts surfaces, and not volume meshes or grids. "
            "Give its `extract_surface(algorithm=None)`, or cut its cells with PyVista's own `clip()`"
        )
    raise refusal(given, advice, name)
