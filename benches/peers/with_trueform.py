"""trueform. It is not open source, so `benches/compare` installs it only if asked."""

from typing import Any

import numpy as np
import trueform

from cases import Times, serve, time_boolean, time_clip, time_file, time_layers
from scene import Floats, Scene, both_solids, measure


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


class TrueformBoolean:
    def __init__(self, scene: Scene):
        self.solids = both_solids(scene)

    def input(self) -> Any:
        return [trueform.Mesh(*solid) for solid in self.solids]

    def intersect(self, solids: Any) -> Any:
        return trueform.boolean_intersection(*solids)[0]

    def area(self, result: Any) -> float:
        return measure(result[1].astype(np.float64), result[0])


def times(job: str, scene: Scene) -> Times:
    peer = Trueform(scene)
    if job == "clip":
        return {"trueform": time_clip(peer, scene)}
    if job == "footprint":
        return {"trueform": time_boolean(TrueformBoolean(scene), scene)}
    if job == "layers":
        mesh, field = trueform.Mesh(*peer.input()), np.ascontiguousarray(scene.positions[:, 2])
        heights = scene.volumes[:, 0, 3].astype(np.float32)
        return {
            "trueform": time_layers(
                lambda _: len(trueform.isocontours(mesh, field, heights)[0]), scene
            )
        }

    def cut(source: str, target: str) -> None:
        mesh = trueform.read_obj(source, ngon=3) if job == "obj" else trueform.read_stl(source)
        write = trueform.write_obj if job == "obj" else trueform.write_stl
        write(peer.clip(mesh, scene.volumes[0]), target)

    return {} if job == "ply" else time_file(cut, "trueform", scene, job)


if __name__ == "__main__":
    serve(times)
