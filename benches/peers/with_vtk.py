"""VTK."""

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints, vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPlane, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkClipPolyData, vtkPolyDataPlaneClipper, vtkTriangleFilter

from cases import Times, origin_and_normal, serve, time_clip
from scene import Floats, Scene, check, measure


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


def times(_: str, scene: Scene) -> Times:
    found = {"vtk": time_clip(Vtk(scene), scene)}
    if scene.cap_area > 0:
        found["vtk-cap"] = time_clip(capped := Vtk(scene, caps=True), scene)
        # Past the first plane VTK's outlines are open, so only one plane's caps can be checked.
        if scene.volumes.shape[1] == 1:
            check(scene.name, capped.size(capped.cap), scene.cap_area)
    return found


if __name__ == "__main__":
    serve(times)
