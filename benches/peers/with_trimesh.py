"""trimesh."""

from typing import Any

import numpy as np
import trimesh
from trimesh.intersections import slice_faces_plane

from cases import Times, origin_and_normal, serve, time_clip, time_file
from scene import Floats, Scene, measure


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


def times(job: str, scene: Scene) -> Times:
    peer = Trimesh(scene)

    def cut(source: str, target: str) -> None:
        mesh = trimesh.load_mesh(source, process=False)
        kept = peer.clip((mesh.vertices, mesh.faces), scene.volumes[0])
        trimesh.Trimesh(kept[0], kept[1], process=False).export(target)

    return (
        {"trimesh": time_clip(peer, scene)}
        if job == "clip"
        else time_file(cut, "trimesh", scene, job)
    )


if __name__ == "__main__":
    serve(times)
