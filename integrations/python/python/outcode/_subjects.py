"""Tells what the caller has given to cut: arrays, a model, or another package's mesh."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from . import _native
from ._arrays import ArraySubject, Outlines
from ._model import Model
from ._volume import Volume

# The default of an argument that one form of a call leaves out.
ABSENT: Any = ...


class ModelSubject:
    def __init__(self, model: Model) -> None:
        self.model = model

    def cut(self, job: _native.Job) -> tuple[list[tuple[list[int], Any]], list[str]]:
        results, warnings = self.model._native.cut(job)
        return [(key, Model._of(native)) for key, native in results], warnings

    def sections(
        self, normal: Sequence[float], heights: Sequence[float], gap_limit: float | None
    ) -> Outlines:
        return self.model._native.sections(normal, heights, gap_limit)

    def named_values(self) -> dict[str, Any]:
        return self.model.vertex_data


Subject = ArraySubject | ModelSubject


def whole_mesh(given: Any) -> Subject | None:
    if isinstance(given, Model):
        return ModelSubject(given)
    # Their arrays of points are theirs too, and are not meshes.
    if hasattr(given, "__array_interface__"):
        return None
    packages = {base.__module__.partition(".")[0] for base in type(given).__mro__}
    for package in packages & {"trimesh", "pyvista"}:
        subject: Subject = import_module(f"._{package}", __package__).subject_of(given)
        return subject
    return None


def take(vertices: Any, faces: Any, **rest: Any) -> tuple[Subject, list[Any]]:
    """The subject, and the arguments after it. A whole mesh takes one place, so those move up by one."""
    subject, values = whole_mesh(vertices), list(rest.values())
    if subject is None:
        if faces is ABSENT or isinstance(faces, Volume):
            raise TypeError(
                "give vertices and faces, with None as the faces of a point cloud; or give one mesh"
            )
        subject = ArraySubject(vertices, [faces])
    elif faces is not ABSENT:
        gaps = [place for place, value in enumerate(values) if value is ABSENT]
        if not gaps:
            raise TypeError(
                "a mesh has its own faces, and the options after it must be given by name"
            )
        values = [faces, *values[: gaps[0]], *values[gaps[0] + 1 :]]
    for name, value in zip(rest, values, strict=True):
        if value is ABSENT:
            raise TypeError(f"the argument '{name}' is missing")
    return subject, values
