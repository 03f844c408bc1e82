"""trueform and MeshLib. They are not open source, so `benches/compare` installs them only if asked."""

from collections.abc import Callable
from typing import Any

import numpy as np
import trueform
from meshlib import mrmeshnumpy, mrmeshpy

from booleans import Boolean, prism
from clippers import Peer, origin_and_normal
from scene import Floats, Scene, measure


class Trueform:
    """trueform's isobands, on each vertex's distance from the plane. Finding those is timed too."""

    def __init__(self, scene: Scene):
        self.faces, self.positions = scene.cells.astype(np.int32), scene.positions

    def input(self) -> Any:
        return self.faces, self.positions

    def clip(self, mesh: Any, planes: Floats) -> Any:
        for plane in planes.astype(np.float32):
            if len(mesh[0]) > 0:
                distances = mesh[1] @ plane[:3]
                mesh = trueform.isobands(mesh, distances, [-plane[3]], selected_bands=[1])[0]
        return mesh

    def size(self, result: Any) -> float:
        return measure(result[1].astype(np.float64), result[0])


class MeshLib:
    """MeshLib's trimWithPlane. It cuts in place, and the copy that it gets is not timed."""

    def __init__(self, scene: Scene):
        self.mesh = mrmeshnumpy.meshFromFacesVerts(scene.cells.astype(np.int32), scene.positions)

    def input(self) -> Any:
        return mrmeshpy.copyMesh(self.mesh)

    def clip(self, mesh: Any, planes: Floats) -> Any:
        for plane in planes:
            origin, normal = origin_and_normal(plane)
            params = mrmeshpy.TrimWithPlaneParams()
            params.plane = mrmeshpy.Plane3f(mrmeshpy.Vector3f(*normal), origin @ normal)
            mrmeshpy.trimWithPlane(mesh, params)
        return mesh

    def size(self, result: Any) -> float:
        return float(result.area())


def both_solids(scene: Scene) -> list[tuple[Any, Any]]:
    """The faces and the positions of the mesh, and of the prism."""
    cutter = prism(scene).to_mesh()
    solids = [(scene.cells, scene.positions), (cutter.tri_verts, cutter.vert_properties)]
    return [(np.array(faces, np.int32), np.array(points, np.float32)) for faces, points in solids]


class TrueformBoolean:
    def __init__(self, scene: Scene):
        self.solids = both_solids(scene)

    def input(self) -> Any:
        return [trueform.Mesh(*solid) for solid in self.solids]

    def intersect(self, solids: Any) -> Any:
        return trueform.boolean_intersection(*solids)[0]

    def area(self, result: Any) -> float:
        return measure(result[1].astype(np.float64), result[0])


class MeshLibBoolean:
    def __init__(self, scene: Scene):
        self.solids = [mrmeshnumpy.meshFromFacesVerts(*solid) for solid in both_solids(scene)]

    def input(self) -> Any:
        return [mrmeshpy.copyMesh(solid) for solid in self.solids]

    def intersect(self, solids: Any) -> Any:
        return mrmeshpy.boolean(*solids, mrmeshpy.BooleanOperation.Intersection)

    def area(self, result: Any) -> float:
        return float(result.mesh.area())


def booleans_for(scene: Scene) -> dict[str, Boolean]:
    return {"trueform": TrueformBoolean(scene), "meshlib": MeshLibBoolean(scene)}


def peers_for(scene: Scene) -> dict[str, Peer]:
    return {"trueform": Trueform(scene), "meshlib": MeshLib(scene)}


def layer_counters(scene: Scene) -> dict[str, Callable[[None], int]]:
    """For each peer, a call that finds every layer's outlines and returns how many there are."""
    mesh = trueform.Mesh(scene.cells.astype(np.int32), scene.positions)
    field = np.ascontiguousarray(scene.positions[:, 2])
    heights = scene.volumes[:, 0, 3].astype(np.float32)
    solid = MeshLib(scene).mesh
    solid.getAABBTree()
    return {
        "trueform": lambda _: len(trueform.isocontours(mesh, field, heights)[0]),
        "meshlib": lambda _: sum(len(mrmeshpy.extractXYPlaneSections(solid, z)) for z in heights),
    }
