"""Open3D's meshes, clouds and lines, both legacy and of tensors. It is imported only when one is given."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import open3d
from numpy.typing import NDArray

from ._arrays import ArraySubject, Data, mark_caps
from ._problems import refusal
from ._results import Cut


class Legacy(NamedTuple):
    """The names of one type's attributes."""

    vertices: str
    faces: str | None
    at_vertices: list[str]
    at_faces: list[str]


LEGACY = {
    "TriangleMesh": Legacy(
        "vertices",
        "triangles",
        ["vertex_normals", "vertex_colors"],
        ["triangle_normals", "triangle_material_ids"],
    ),
    "PointCloud": Legacy("points", None, ["normals", "colors", "covariances"], []),
    "LineSet": Legacy("points", "lines", [], ["colors"]),
}

# For each type of tensors, the names of its vertices' map and of its faces'.
MAPS = {
    "TriangleMesh": ("vertex", "triangle"),
    "PointCloud": ("point", None),
    "LineSet": ("point", "line"),
}

# Open3D's vectors, by the kind of their numbers and the shape of a row.
VECTORS = {
    ("f", (2,)): "Vector2dVector",
    ("f", (3,)): "Vector3dVector",
    ("f", (3, 3)): "Matrix3dVector",
    ("i", ()): "IntVector",
    ("i", (2,)): "Vector2iVector",
    ("i", (3,)): "Vector3iVector",
}


class LegacySubject(ArraySubject):
    def __init__(self, given: Any, kind: str) -> None:
        self.given, self.kind, self.names = given, kind, LEGACY[kind]
        faces = self.names.faces and getattr(given, self.names.faces)
        super().__init__(getattr(given, self.names.vertices), [faces])
        self.normals = "vertex_normals" if kind == "TriangleMesh" else "normals"

    @cached_property
    def vertex_data(self) -> Data:
        return self.filled(self.names.at_vertices, len(self.vertices))

    @cached_property
    def face_data(self) -> Data:
        return self.filled(self.names.at_faces, len(self.tables[0]))

    def filled(self, names: list[str], count: int) -> Data:
        vectors = {name: getattr(self.given, name) for name in names}
        return {name: np.asarray(rows) for name, rows in vectors.items() if len(rows) == count > 0}

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        (cut,), result = cuts, getattr(open3d.geometry, self.kind)()
        data = {name: rows[cut.sources] for name, rows in self.face_data.items()}
        if is_capped:
            mark_caps(cut, data, len(cut.faces), "triangle_normals")
            del data["cap_plane"]
        data |= {self.names.vertices: cut.vertices, **self.carry_all(cut, self.vertex_data)}
        if self.names.faces:
            data[self.names.faces] = cut.faces.astype(np.int32)
        if self.kind == "TriangleMesh":
            result.textures = self.given.textures
            if self.given.has_triangle_uvs():
                uvs = np.reshape(self.given.triangle_uvs, (-1, 3, 2))
                data["triangle_uvs"] = carry_corners(cut, self.tables[0], uvs).reshape(-1, 2)
        for name, rows in data.items():
            setattr(
                result,
                name,
                getattr(open3d.utility, VECTORS[rows.dtype.kind, rows.shape[1:]])(rows),
            )
        return result


class TensorSubject(ArraySubject):
    normals = "normals"

    def __init__(self, given: Any, kind: str) -> None:
        self.given, self.kind = given, kind
        self.vertex_data, self.face_data = (
            {name: rows.cpu().numpy() for name, rows in getattr(given, place).items()}
            if place
            else {}
            for place in MAPS[kind]
        )
        no_faces = (
            None if kind == "PointCloud" else np.empty((0, 2 if kind == "LineSet" else 3), int)
        )
        super().__init__(
            self.vertex_data.pop("positions", []), [self.face_data.pop("indices", no_faces)]
        )

    def data_of(self, result: Any) -> Any:
        places = getattr(result, MAPS[self.kind][0]).items()
        return {name: rows.cpu().numpy() for name, rows in places}

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        (cut,), device = cuts, self.given.device
        at_vertices = {"positions": cut.vertices, **self.carry_all(cut, self.vertex_data)}
        at_faces = {name: rows[cut.sources] for name, rows in self.face_data.items()}
        if (uvs := self.face_data.get("texture_uvs")) is not None:
            at_faces["texture_uvs"] = carry_corners(cut, self.tables[0], uvs)
        if is_capped and self.kind == "TriangleMesh":
            mark_caps(cut, at_faces, len(cut.faces), "normals")
        at_faces["indices"] = cut.faces

        result = getattr(open3d.t.geometry, self.kind)(device)
        result.material = self.given.material
        for place, data in zip(MAPS[self.kind], [at_vertices, at_faces], strict=True):
            for name, rows in data.items() if place else []:
                getattr(result, str(place))[name] = open3d.core.Tensor(rows, device=device)
        return result


def carry_corners(cut: Cut, faces: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
    """Carries a row from each corner of the input's `faces` to each corner of the cut's. A cap has its source's first."""
    (step,), source_faces, result = cut._steps, faces[cut.sources], values[cut.sources]
    is_new = cut.faces >= len(step.kept)
    changed = np.flatnonzero(
        (is_new | (step.nearest_vertices[cut.faces] != source_faces)).any(axis=1)
    )

    # A kept vertex is a blend of itself alone.
    corners, is_new = cut.faces[changed], is_new[changed]
    vertices = np.repeat(step.nearest_vertices[corners][..., None], 3, axis=2)
    weights = np.tile([1.0, 0, 0], (len(changed), 3, 1))
    blends = corners[is_new] - len(step.kept)
    vertices[is_new], weights[is_new] = step.blends[blends, :3], step.weights[blends]

    places = (vertices[..., None] == source_faces[changed, None, None]).argmax(axis=3)
    places[cut.cap_planes[changed] >= 0] = 0
    terms = result[changed[:, None, None], places]
    result[changed] = np.einsum("fct,fctv->fcv", weights, terms)
    return np.asarray(result)


def subject_of(given: Any) -> ArraySubject:
    for kind in LEGACY:
        if isinstance(given, getattr(open3d.geometry, kind)):
            return LegacySubject(given, kind)
        if isinstance(given, getattr(open3d.t.geometry, kind)):
            return TensorSubject(given, kind)
    advice = "give a TriangleMesh, a PointCloud or a LineSet"
    is_volume = isinstance(given, open3d.geometry.TetraMesh | open3d.geometry.VoxelGrid)
    raise refusal(
        given,
        f"outcode cuts surfaces, and not volume meshes or grids: {advice}" if is_volume else advice,
    )
