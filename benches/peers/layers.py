"""The peer for many parallel sections."""

import sys

import numpy as np
import trueform

from scene import Scene
from timing import median_time


def time_trueform(scene: Scene) -> float:
    """Its isocontours, given each vertex's height. It must find as many outlines as we do."""
    mesh = trueform.Mesh(scene.cells.astype(np.int32), scene.positions)
    field = np.ascontiguousarray(scene.positions[:, 2])
    heights = scene.volumes[:, 0, 3].astype(np.float32)
    paths, _ = trueform.isocontours(mesh, field, heights)
    if len(paths) != scene.sizes.sum():
        sys.exit(f"{scene.name}/trueform has {len(paths)} outlines, and not {scene.sizes.sum()}")
    return median_time(lambda: trueform.isocontours(mesh, field, heights), runs=3)
