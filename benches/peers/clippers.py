"""The peers. Each gets its input in its own form beforehand, and takes one plane at a time."""

from typing import Any, Protocol

import numpy as np
from trimesh.intersections import slice_faces_plane
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints, vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPlane, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkClipPolyData, vtkPolyDataPlaneClipper, vtkTriangleFilter

from scene import Floats, Scene, measure


class Peer(Protocol):
    def input(self) -> Any: ...

    def clip(self, mesh: Any, planes: Floats) -> Any: ...

    def size(self, result: Any) -> float: ...


def origin_and_normal(plane: Floats) -> tuple[Floats, Floats]:
    normal = plane[:3]
    return -plane[3] * normal / (normal @ normal), normal / np.linalg.norm(normal)


class Vtk:
    """vtkPolyDataPlaneClipper with threads on; or for lines, which it leaves out, vtkClipPolyData."""

    def __init__(self, scene: Scene, caps: bool = False):
        vtkSMPTools.SetBackend("STDThread")
        points, cells = vtkPoints(), vtkCellArray()
        points.SetData(numpy_to_vtk(scene.positions, deep=True))
        self.corners, self.caps = scene.cells.shape[1], caps
        cells.SetData(self.corners, numpy_to_vtkIdTypeArray(scene.cells.ravel(), deep=True))
        self.mesh = vtkPolyData()
        self.mesh.SetPoints(points)
        (self.mesh.SetLines if self.corners == 2 else self.mesh.SetPolys)(cells)

    def input(self) -> Any:
        return self.mesh

    def clip(self, mesh: Any, planes: Floats) -> Any:
        for coefficients in planes:
            plane = vtkPlane()
            origin, normal = origin_and_normal(coefficients)
            plane.SetOrigin(*origin)
            plane.SetNormal(*normal)
            if self.corners == 2:
                clipper: Any = vtkClipPolyData()
                clipper.SetClipFunction(plane)
            else:
                clipper = vtkPolyDataPlaneClipper()
                clipper.SetPlane(plane)
                clipper.SetClippingLoops(self.caps)
                clipper.SetCapping(self.caps)
            clipper.SetInputData(mesh)
            clipper.Update()
            mesh = clipper.GetOutput()
            self.cap = clipper.GetCap() if self.caps else None
        return mesh

    def size(self, result: Any) -> float:
        if result.GetNumberOfCells() == 0:
            return 0.0
        triangles = vtkTriangleFilter()
        triangles.SetInputData(result)
        triangles.Update()
        mesh = triangles.GetOutput()
        cells = mesh.GetLines() if self.corners == 2 else mesh.GetPolys()
        indices = vtk_to_numpy(cells.GetConnectivityArray()).reshape(-1, self.corners)
        return measure(vtk_to_numpy(mesh.GetPoints().GetData()).astype(np.float64), indices)


class Trimesh:
    """trimesh's slice_faces_plane, on bare arrays."""

    def __init__(self, scene: Scene):
        self.positions, self.faces = scene.positions.astype(np.float64), scene.cells

    def input(self) -> Any:
        return self.positions, self.faces

    def clip(self, mesh: Any, planes: Floats) -> Any:
        positions, faces = mesh
        for plane in planes:
            origin, normal = origin_and_normal(plane)
            positions, faces, _ = slice_faces_plane(positions, faces, normal, origin)
        return positions, faces

    def size(self, result: Any) -> float:
        return measure(*result)


def peers_for(scene: Scene) -> dict[str, Peer]:
    peers: dict[str, Peer] = {"vtk": Vtk(scene)}
    if scene.cap_area > 0:
        peers["vtk-cap"] = Vtk(scene, caps=True)
    if scene.cells.shape[1] == 3:
        peers["trimesh"] = Trimesh(scene)
    return peers
