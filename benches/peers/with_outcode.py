"""Our Python package, on the same arrays as its peers get."""

from typing import Any

import numpy as np

import outcode
from cases import Times, serve, time_clip
from scene import Floats, Scene, measure


class Outcode:
    """`outcode.clip`. Making its volume is timed too, and so is any conversion."""

    def __init__(self, positions: Any, faces: Any):
        self.positions, self.faces = positions, faces

    def input(self) -> Any:
        return self.positions, self.faces

    def clip(self, mesh: Any, planes: Floats) -> Any:
        return outcode.clip(mesh[0], mesh[1], outcode.Volume(planes))

    def size(self, result: Any) -> float:
        return measure(result.vertices.astype(np.float64), result.faces)


def times(_: str, scene: Scene) -> Times:
    singles = Outcode(scene.positions, scene.cells.astype(np.int32))
    doubles = Outcode(scene.positions.astype(np.float64), scene.cells)
    return {
        "python-singles": time_clip(singles, scene),
        "python-doubles": time_clip(doubles, scene),
    }


if __name__ == "__main__":
    serve(times)
