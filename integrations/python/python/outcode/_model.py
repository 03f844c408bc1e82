"""The contents of a mesh file."""

from __future__ import annotations

from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Floats, check_indices, face_table, numbers, packed, vertex_table

Array = TypeVar("Array", bound=NDArray[Any] | None)

PICKLE_VERSION = 1


class Model:
    """A mesh file's triangles, lines and points, in world space, over one array of vertices.

    A cut of a model is a model, with its attributes, objects, materials and textures. `read` makes one
    from a file, and this constructor from arrays. Its own arrays are not to be changed.

    `colours` are sRGB, with or without alpha: floats from 0 to 1, or integers from 0 to 255.
    `uvs` start at the image's bottom left, as in trimesh and VTK.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None,
        *,
        normals: ArrayLike | None = None,
        colours: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
    ) -> None:
        points = vertex_table(vertices)
        table, count = face_table(faces, len(points)), len(points)
        check_indices(table, count)
        self._native = _native.Model(
            points,
            packed(table, np.uint32),
            None if normals is None else packed(numbers("normals", normals, count, 3), np.float32),
            None
            if colours is None
            else colour_bytes(
                numbers("colours", colours, count, None, wanted=f"({count}, 3 or 4)")
            ),
            None if uvs is None else packed(numbers("uvs", uvs, count, 2), np.float32),
        )

    @classmethod
    def _of(cls, native: _native.Model) -> Model:
        model = cls.__new__(cls)
        model._native = native
        return model

    @cached_property
    def vertices(self) -> Floats:
        """`float64` if the file had doubles or text, and otherwise `float32`."""
        vertices = self._native.vertices()
        # Open3D refuses doubles that are read-only, though it only copies them.
        return vertices if vertices.dtype == np.float64 else frozen(vertices)

    def _unchanged(self) -> _native.Model:
        """A change to the doubles that were handed out would otherwise be ignored in silence."""
        copy = vars(self).get("vertices")
        if copy is not None and copy.dtype == np.float64 and not self._native.has_doubles(copy):
            raise ValueError(
                "this Model's vertices have been changed, and a Model is read-only: "
                "make a new one, by `outcode.Model(model.vertices, model.faces)`"
            )
        return self._native

    @cached_property
    def faces(self) -> NDArray[np.uint32]:
        """The triangles. Faces with more corners have been triangulated."""
        return frozen(self._native.faces())

    @cached_property
    def lines(self) -> NDArray[np.uint32]:
        """The two ends of each line segment."""
        return frozen(self._native.lines())

    @cached_property
    def points(self) -> NDArray[np.uint32]:
        """The vertices that are points in their own right: all of them, in a point cloud."""
        return frozen(self._native.points())

    @cached_property
    def normals(self) -> NDArray[np.float32] | None:
        """Each vertex's normal."""
        return frozen(self._native.normals())

    @cached_property
    def colours(self) -> NDArray[np.float32] | None:
        """Each vertex's sRGB colour and alpha, from 0 to 1."""
        return frozen(self._native.colours())

    @cached_property
    def uvs(self) -> NDArray[np.float32] | None:
        """Each vertex's texture coordinates, from the image's bottom left."""
        return frozen(self._native.uvs())

    @property
    def vertex_data(self) -> dict[str, NDArray[np.float64]]:
        """A copy of each number that a vertex has beside its position, named as in a PLY file."""
        return dict(self._native.vertex_data())

    @property
    def face_data(self) -> dict[str, NDArray[np.float64]]:
        """The same for triangles."""
        return dict(self._native.face_data())

    @property
    def objects(self) -> list[str]:
        """The name of each object. A name may be empty, or repeat."""
        return self._native.objects()

    @property
    def materials(self) -> list[str]:
        """The name of each material that is in use."""
        return self._native.materials()

    def __getstate__(self) -> tuple[int, bytes]:
        return PICKLE_VERSION, self._unchanged().to_bytes()

    def __setstate__(self, state: tuple[int, bytes]) -> None:
        if state[0] > PICKLE_VERSION:
            raise ValueError("this Model was pickled by a later release of outcode")
        self._native = _native.Model.from_bytes(state[1])

    def __sizeof__(self) -> int:
        copies = [value for value in vars(self).values() if isinstance(value, np.ndarray)]
        return super().__sizeof__() + self._native.size() + sum(copy.nbytes for copy in copies)

    def __repr__(self) -> str:
        counts = [*self._native.counts(), len(self.materials)]
        names = ["vertices", "triangles", "lines", "points", "materials"]
        parts = [f"{count:,} {name}" for count, name in zip(counts, names, strict=True) if count]
        return f"<outcode.Model: {', '.join(parts) or 'empty'}>"


def frozen(array: Array) -> Array:
    if array is not None:
        array.flags.writeable = False
    return array


def colour_bytes(colours: NDArray[Any]) -> NDArray[np.uint8]:
    if colours.shape[1] not in (3, 4):
        raise ValueError(f"colours must have 3 or 4 columns, not {colours.shape[1]}")
    full = 1 if colours.dtype.kind == "f" else 255
    if not ((colours >= 0) & (colours <= full)).all():
        raise ValueError(f"colours of {colours.dtype} must be from 0 to {full}")
    result = np.full((len(colours), 4), 255, np.uint8)
    result[:, : colours.shape[1]] = np.round(colours * (255 / full))
    return result
