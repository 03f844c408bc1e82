"""trimesh's meshes, clouds, paths and scenes. It is imported only when one is given."""

from collections import Counter
from collections.abc import Callable, Mapping
from copy import deepcopy
from functools import cached_property
from typing import Any

import numpy as np
import trimesh

from ._arrays import ArraySubject, Data, as_array, carry, carry_normals, joined, mark_caps
from ._assemblies import Assembly, Member
from ._problems import refusal
from ._results import Cut


class TrimeshSubject(ArraySubject):
    def __init__(self, mesh: Any) -> None:
        super().__init__(mesh.vertices, [mesh.faces])
        self.mesh = mesh

    @cached_property
    def vertex_data(self) -> Data:
        visual = self.mesh.visual
        own = {"vertex_colors": visual.vertex_colors} if visual.kind == "vertex" else {}
        own = visual.vertex_attributes.data if visual.kind == "texture" else own
        return with_rows({**own, **self.mesh.vertex_attributes}, len(self.vertices))

    @cached_property
    def face_data(self) -> Data:
        visual = self.mesh.visual
        own = {"face_colors": visual.face_colors} if visual.kind == "face" else {}
        return with_rows({**own, **self.mesh.face_attributes}, len(self.mesh.faces))

    def data_of(self, result: Any) -> Any:
        own = result.visual.vertex_attributes.data if result.visual.kind == "texture" else {}
        return {**own, **result.vertex_attributes}

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        mesh, cut = self.mesh, cuts[0]
        face_data = each(mesh.face_attributes, len(mesh.faces), lambda rows: rows[cut.sources])
        if is_capped:
            mark_caps(cut, face_data, len(cut.faces))
        result = trimesh.Trimesh(
            cut.vertices,
            cut.faces,
            vertex_attributes=carried(cut, mesh.vertex_attributes),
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
        new.vertex_attributes.update(carried(cut, old.vertex_attributes.data))
        return new


class CloudSubject(ArraySubject):
    def __init__(self, cloud: Any) -> None:
        super().__init__(cloud.vertices, [None])
        self.cloud = cloud

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        colours, (cut,) = np.asarray(self.cloud.colors), cuts
        kept = cut.nearest(colours) if len(colours) == len(self.vertices) > 0 else None
        return trimesh.PointCloud(cut.vertices, colors=kept, metadata=metadata(self.cloud))


class PathSubject(ArraySubject):
    """Arcs and curves become polylines."""

    def __init__(self, path: Any) -> None:
        self.path, points, runs = path, [np.reshape(path.vertices, (-1, 3))], []
        count = len(path.vertices)
        for entity in path.entities:
            if isinstance(entity, trimesh.path.entities.Line):
                runs.append(np.asarray(entity.points))
            else:
                points.append(np.reshape(entity.discrete(path.vertices), (-1, 3)))
                runs.append(np.arange(count, count := count + len(points[-1])))
        segments = [np.c_[run[:-1], run[1:]] for run in runs]
        self.entities = np.repeat(np.arange(len(runs)), list(map(len, segments)))
        super().__init__(joined(points), [joined([np.empty((0, 2), np.int64), *segments])])

    def rebuild(self, cuts: list[Cut], is_capped: bool) -> Any:
        path, (cut,), lines = self.path, cuts, []
        owners, (starts, ends) = self.entities[cut.sources], cut.faces.T
        breaks = np.flatnonzero((owners[1:] != owners[:-1]) | (starts[1:] != ends[:-1])) + 1
        for rows in np.split(np.arange(len(owners)), breaks) if len(owners) else []:
            old, run = path.entities[owners[rows[0]]], np.r_[starts[rows], ends[rows[-1]]]
            lines.append(
                trimesh.path.entities.Line(run, metadata=deepcopy(old.metadata), color=old.color)
            )
        data = (
            carried(cut, path.vertex_attributes) if len(self.vertices) == len(path.vertices) else {}
        )
        return trimesh.path.Path3D(
            lines, cut.vertices, metadata(path), process=False, vertex_attributes=data
        )


class SceneSubject(Assembly):
    def __init__(self, scene: Any) -> None:
        self.scene, placed = scene, {node: scene.graph[node] for node in scene.graph.nodes_geometry}
        used = {name for _, name in placed.values()}
        subjects = {
            name: subject_of(own, name) for name, own in scene.geometry.items() if name in used
        }
        super().__init__(
            [
                Member(node, subjects[name], matrix)
                for node, (matrix, name) in placed.items()
                if name in subjects
            ]
        )

    def assemble(self, results: dict[int, Any], is_capped: bool) -> Any:
        """A node that has nothing left stays, with its transform and no geometry."""
        old, graph = self.scene, self.scene.graph.copy()
        geometry, names = self.named(results)
        for number, (node, _, _) in enumerate(self.members):
            forest, result = graph.transforms, results.get(number)
            for data in (
                forest.node_data[node],
                forest.edge_data.get((forest.parents.get(node), node), {}),
            ):
                data.pop("geometry", None)
                data.update({} if result is None else {"geometry": names[id(result)]})
        graph.transforms._hash = None
        scene = trimesh.Scene(base_frame=graph.base_frame, metadata=metadata(old))
        scene.graph, scene.geometry = graph, type(old.geometry)(geometry)
        # To ask for a camera or for lights would make some.
        for name in "_camera", "_lights":
            setattr(scene, name, deepcopy(getattr(old, name, None)))
        return scene

    def named(self, results: dict[int, Any]) -> tuple[Data, dict[int, str]]:
        """Each result by its name, and each name by its result's `id`. Of one mesh's results, the most used keeps its name."""
        geometry: Data = {}
        names, taken, uses = {}, set(self.scene.geometry), Counter(map(id, results.values()))
        for number, result in sorted(results.items(), key=lambda item: -uses[id(item[1])]):
            node = self.members[number].name
            if id(result) not in names:
                if (name := self.scene.graph[node][1]) in geometry:
                    taken.add(name := trimesh.util.unique_name(f"{name}_{node}", taken))
                names[id(result)], geometry[name] = name, result
        return geometry, names


def with_rows(data: Mapping[str, Any], count: int) -> Data:
    """The rest are not about vertices or faces."""
    return {name: rows for name, rows in data.items() if as_array(rows).shape[:1] == (count,)}


def each(data: Mapping[str, Any], count: int, convert: Callable[[Any], Any]) -> Data:
    """Converts the entries that have this many rows, and keeps the rest."""
    return {
        **data,
        **{name: convert(as_array(rows)) for name, rows in with_rows(data, count).items()},
    }


def carried(cut: Cut, data: Mapping[str, Any]) -> Data:
    return each(data, cut._input_count, lambda rows: carry(cut, rows))


def metadata(mesh: Any) -> Data:
    """Without the raw tables of a PLY file, which describe the mesh before the cut."""
    return {name: deepcopy(value) for name, value in mesh.metadata.items() if name != "_ply_raw"}


def subject_of(given: Any, name: str | None = None) -> ArraySubject:
    for kind, subject in [
        (trimesh.Trimesh, TrimeshSubject),
        (trimesh.PointCloud, CloudSubject),
        (trimesh.Scene, SceneSubject),
        (trimesh.path.Path3D, PathSubject),
    ]:
        if isinstance(given, kind):
            return subject(given)
    advice = {"Path2D": "give its `to_3D()`", "VoxelGrid": "give its `as_boxes()`"}
    otherwise = "give a Trimesh, a PointCloud, a Path3D or a Scene"
    raise refusal(given, advice.get(type(given).__name__, otherwise), name)
