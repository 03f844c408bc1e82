"""MeshLib. It is not open source, so `benches/compare` installs it only if asked."""

from typing import Any

import numpy as np
from meshlib import mrmeshnumpy, mrmeshpy

from cases import Times, origin_and_normal, serve, time_boolean, time_clip, time_file, time_layers
from scene import Floats, Scene, both_solids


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


class MeshLibBoolean:
    def __init__(self, scene: Scene):
        self.solids = [mrmeshnumpy.meshFromFacesVerts(*solid) for solid in both_solids(scene)]

    def input(self) -> Any:
        return [mrmeshpy.copyMesh(solid) for solid in self.solids]

    def intersect(self, solids: Any) -> Any:
        return mrmeshpy.boolean(*solids, mrmeshpy.BooleanOperation.Intersection)

    def area(self, result: Any) -> float:
        return float(result.mesh.area())


def times(job: str, scene: Scene) -> Times:
    if job == "footprint":
        return {"meshlib": time_boolean(MeshLibBoolean(scene), scene)}
    peer = MeshLib(scene)
    if job == "clip":
        return {"meshlib": time_clip(peer, scene)}

    def count(_: None) -> int:
        heights = scene.volumes[:, 0, 3].astype(np.float32)
        return sum(len(mrmeshpy.extractXYPlaneSections(peer.mesh, z)) for z in heights)

    def cut(source: str, target: str) -> None:
        mrmeshpy.saveMesh(peer.clip(mrmeshpy.loadMesh(source), scene.volumes[0]), target)

    if job == "layers":
        peer.mesh.getAABBTree()
        return {"meshlib": time_layers(count, scene)}
    return time_file(cut, "meshlib", scene, job)


if __name__ == "__main__":
    serve(times)
