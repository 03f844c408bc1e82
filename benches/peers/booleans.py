"""A cut by a footprint, as the peers do it: a boolean with a prism."""

from typing import Any, Protocol

import numpy as np
from manifold3d import CrossSection, Manifold, Mesh

from scene import Scene


class Boolean(Protocol):
    def input(self) -> Any:
        """Both solids in the peer's own form, which is not timed."""

    def intersect(self, solids: Any) -> Any: ...

    def area(self, result: Any) -> float: ...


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
