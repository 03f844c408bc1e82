"""Reading and writing mesh files."""

from __future__ import annotations

from os import PathLike

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Progress, report
from ._model import Model
from ._problems import warn
from ._results import Cut


def read(
    path: str | PathLike[str],
    *,
    confine: bool = False,
    size_limit: int | None = None,
    progress: Progress = None,
) -> Model:
    """Reads a PLY, OBJ, STL, 3MF, glTF, LAS or LAZ file, with a warning for each thing that it leaves out.

    For a stranger's file, `confine` reads nothing outside its folder, and `size_limit` is how many bytes
    a small file may unfold to. The default is 1 GiB. `progress` is as for `tile`.

    Raises `OSError` if the file cannot be opened, and `ValueError` if it is broken or too large.
    """
    native, warnings = _native.Model.read(path, bool(confine), size_limit, progress)
    report(progress, 1.0)
    warn(warnings)
    return Model._of(native)


def write(
    path: str | PathLike[str],
    mesh: Model | Cut | ArrayLike,
    faces: ArrayLike | None = None,
    *,
    progress: Progress = None,
) -> None:
    """Writes a model, a cut, or vertices and faces, in the format that the path's extension names.

    The file is written whole or not at all, with a warning for each thing that the format cannot hold.
    To write normals, colours or UVs of your own, make a `Model` of them.
    """
    for method in "export", "save":
        if hasattr(mesh, method):
            raise TypeError(
                f"write a {type(mesh).__name__} with its own `{method}(path)`, which keeps its data"
            )
    if isinstance(mesh, Model | Cut) and faces is not None:
        raise TypeError(f"a {type(mesh).__name__} has its own faces")
    if isinstance(mesh, Cut):
        mesh = Model(mesh.vertices, mesh.faces)
    elif not isinstance(mesh, Model):
        mesh = Model(mesh, faces)
    warnings = mesh._unchanged().write(path, progress)
    report(progress, 1.0)
    warn(warnings)
