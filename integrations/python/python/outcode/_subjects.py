"""Tells what the caller has given to cut: arrays, a model, or another package's mesh."""

from importlib import import_module
from os import PathLike
from typing import Any

from . import _native
from ._arrays import ArraySubject, CutSubject, Data
from ._layers import Layer, Slicing, layers_of
from ._model import Model
from ._problems import refusal
from ._results import Cut
from ._volume import Volume

# The default of an argument that one form of a call leaves out.
ABSENT: Any = ...


class ModelSubject:
    def __init__(self, model: Model) -> None:
        self.model, self.native = model, model._unchanged()

    def cut(self, job: _native.Job) -> tuple[list[tuple[list[int], Any]], list[str]]:
        results, warnings = self.native.cut(job)
        return [(key, Model._of(native)) for key, native in results], warnings

    def sections(self, slicing: Slicing) -> tuple[list[Layer], list[str]]:
        sections, warnings = self.native.sections(slicing)
        layers, at_faces = layers_of(sections, self.counts()[0], slicing), self.model.face_data
        for layer in layers:
            layer.vertex_data = dict(self.native.vertex_data_at(layer._cut._blends))
            layer.face_data = {name: rows[layer.sources] for name, rows in at_faces.items()}
        return layers, warnings

    def inspect(self) -> tuple[Data, list[str]]:
        return self.native.inspect()

    def counts(self) -> list[int]:
        return self.native.counts()

    @property
    def vertex_data(self) -> Data:
        return self.model.vertex_data


Subject = ArraySubject | ModelSubject


def whole_mesh(given: Any) -> Subject | None:
    if isinstance(given, Model):
        return ModelSubject(given)
    if isinstance(given, Cut):
        return CutSubject(given)
    # Their arrays of points are theirs too, and are not meshes.
    if hasattr(given, "__array_interface__") or type(given).__name__ in (
        "Tensor",
        "Vector3dVector",
    ):
        return None
    for package in packages_of(given) & {"open3d", "pyvista", "trimesh"}:
        subject: Subject = import_module(f"._{package}", __package__).subject_of(given)
        return subject
    return None


def packages_of(given: object) -> set[str]:
    return {base.__module__.partition(".")[0] for base in type(given).__mro__}


def why_not_whole(given: object) -> str:
    if isinstance(given, str | PathLike):
        return "to cut a file, give `outcode.read(path)`"
    if packages_of(given) & {"geopandas", "shapely"}:
        return "2D shapes are cut by `outcode.clip2d(shapes, window)`"
    return "give vertices and faces, with None as the faces of a point cloud; or give one mesh"


def take(vertices: Any, faces: Any, **rest: Any) -> tuple[Subject, list[Any]]:
    """The subject, and the arguments after it. A whole mesh takes one place, so those move up by one."""
    subject, values = whole_mesh(vertices), list(rest.values())
    if subject is None:
        if faces is ABSENT or isinstance(faces, Volume):
            raise refusal(vertices, why_not_whole(vertices))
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
