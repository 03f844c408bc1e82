"""trimesh's meshes and point clouds. It is imported only when one is given."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray

from ._arrays import ArraySubject, carry, carry_normals
from ._results import Cut


class TrimeshSubject(ArraySubject):
    def __init__(self, mesh: Any) -> None:
        super().__init__(mesh.vertices, [mesh.faces])
        self.mesh = mesh

    def named_values(self) -> dict[str, Any]:
        return dict(self.mesh.vertex_attributes)

    def data_of(self, result: Any) -> Any:
        return result.vertex_attributes

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        mesh, (cut,) = self.mesh, cuts
        face_data = each(mesh.face_attributes, len(mesh.faces), lambda rows: rows[cut.sources])
        if is_capped:
            is_cap, earlier = cut.cap_planes >= 0, face_data.get("cap_plane", -1)
            face_data["cap_plane"] = np.where(is_cap, cut.cap_planes, earlier).astype(np.int32)
        result = trimesh.Trimesh(
            cut.vertices,
            cut.faces,
            vertex_attributes=self.vertex_data(cut, mesh.vertex_attributes),
            face_attributes=face_data,
            visual=self.visual(cut),
            metadata=metadata(mesh),
            process=False,
        )
        if "density" in mesh._data:
            result.density = mesh.density
        # A file's own normals are kept only in the cache. To ask for `vertex_normals` would make some.
        if (normals := mesh._cache["vertex_normals"]) is not None and len(cut.faces):
            result.vertex_normals = carry_normals(cut, normals)
        return result

    def visual(self, cut: Cut) -> Any:
        old = self.mesh.visual
        if old.kind == "vertex":
            return trimesh.visual.ColorVisuals(vertex_colors=carry(cut, old.vertex_colors))
        if old.kind == "face":
            return trimesh.visual.ColorVisuals(face_colors=old.face_colors[cut.sources])
        if old.kind != "texture":
            return None
        numbers = (
            None if old.face_materials is None else np.asarray(old.face_materials)[cut.sources]
        )
        new = trimesh.visual.TextureVisuals(material=old.material, face_materials=numbers)
        new.vertex_attributes.update(self.vertex_data(cut, old.vertex_attributes.data))
        return new

    def vertex_data(self, cut: Cut, data: Mapping[str, Any]) -> dict[str, Any]:
        return each(data, len(self.vertices), lambda rows: carry(cut, rows))


class CloudSubject(ArraySubject):
    def __init__(self, cloud: Any) -> None:
        super().__init__(cloud.vertices, [None])
        self.cloud = cloud

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        colours, (cut,) = np.asarray(self.cloud.colors), cuts
        kept = cut.nearest(colours) if len(colours) == len(self.vertices) > 0 else None
        return trimesh.PointCloud(cut.vertices, colors=kept, metadata=metadata(self.cloud))


def each(data: Mapping[str, Any], rows: int, convert: Callable[[Any], Any]) -> dict[str, Any]:
    """Converts the entries that have this many rows. The rest are not about vertices or faces."""
    return {
        name: convert(array) if (array := as_array(values)).shape[:1] == (rows,) else values
        for name, values in data.items()
    }


def as_array(values: Any) -> NDArray[Any]:
    try:
        return np.asarray(values)
    except ValueError:
        # Rows of different lengths.
        return np.fromiter(values, object)


def metadata(mesh: Any) -> dict[str, Any]:
    """Without the raw tables of a PLY file, which describe the mesh before the cut."""
    return {name: deepcopy(value) for name, value in mesh.metadata.items() if name != "_ply_raw"}


def subject_of(mesh: object) -> ArraySubject:
    if isinstance(mesh, trimesh.Trimesh):
        return TrimeshSubject(mesh)
    if isinstance(mesh, trimesh.PointCloud):
        return CloudSubject(mesh)
    raise TypeError(
        f"cannot cut trimesh's {type(mesh).__name__}: "
        "give a Trimesh, as from `scene.to_mesh()`, or open the file with `outcode.read`"
    )
