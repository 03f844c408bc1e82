"""Manifold, which also makes the prism for the other booleans."""

from typing import Any

import numpy as np
from manifold3d import CrossSection, Manifold, Mesh

from cases import Times, serve, time_boolean
from scene import Scene


def prism(scene: Scene) -> Any:
    """The scene's outline, drawn out past both ends of its mesh."""
    low, high = scene.positions[:, 2].min() - 1, scene.positions[:, 2].max() + 1
    return CrossSection([scene.outline]).extrude(high - low).translate([0, 0, low])


class ManifoldBoolean:
    def __init__(self, scene: Scene):
        self.solids = Manifold(Mesh(scene.positions, scene.cells.astype(np.uint32))), prism(scene)

    def input(self) -> Any:
        return self.solids

    def intersect(self, solids: Any) -> Any:
        result = solids[0] ^ solids[1]
        # It does the work when it is first asked about the result.
        result.num_tri()
        return result

    def area(self, result: Any) -> float:
        return float(result.surface_area())


def times(_: str, scene: Scene) -> Times:
    cutter = prism(scene).to_mesh()
    np.savez(scene.folder / "prism.npz", faces=cutter.tri_verts, points=cutter.vert_properties)
    return {"manifold": time_boolean(ManifoldBoolean(scene), scene)}


if __name__ == "__main__":
    serve(times)
