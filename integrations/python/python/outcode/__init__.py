"""Fast, watertight clipping of triangles, lines and points, on the CPU or the GPU.

>>> import outcode
>>> volume = outcode.Volume.box([-2, -2, -2], [2, 2, 2])
>>> outcode.clip([[0, 0, 0], [3, 0, 0], [0, 3, 0]], [[0, 1, 2]], volume)
<outcode.Cut: 5 vertices, 3 triangles>

Each function that cuts takes vertices and faces, and returns `Cut`s. In their place it also takes one `Cut`,
one `Model`, or one mesh or scene of trimesh, PyVista or Open3D, and then returns the same type.
"""

from ._clipping import (
    clip,
    clip_by_values,
    clip_many,
    info,
    sections,
    split,
    split_by_values,
    tile,
)
from ._file_jobs import clip_files, file_bounds, tile_files
from ._files import read, write
from ._layers import Layer
from ._model import Model
from ._native import VERSION as _VERSION
from ._planar import clip2d
from ._problems import BadIndexError, OutcodeWarning
from ._results import Cut, Info, Outline, Written
from ._volume import Volume

__version__: str = _VERSION
__all__ = [
    "BadIndexError",
    "Cut",
    "Info",
    "Layer",
    "Model",
    "OutcodeWarning",
    "Outline",
    "Volume",
    "Written",
    "clip",
    "clip2d",
    "clip_by_values",
    "clip_files",
    "clip_many",
    "file_bounds",
    "info",
    "read",
    "sections",
    "split",
    "split_by_values",
    "tile",
    "tile_files",
    "write",
]

# Pickles, tracebacks and `help` then name the package, and not the private module.
for _name in __all__:
    globals()[_name].__module__ = __name__
