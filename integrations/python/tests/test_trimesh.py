"""trimesh in, trimesh out."""

import io

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import outcode
from outcode import Volume
from shapes import ABOVE, CORNER, linear, torus, trimmed


def test_a_capped_cut_is_a_volume_with_its_attributes():
    mesh = torus()
    mesh.vertex_attributes.update(
        heat=linear(mesh.vertices), part=np.arange(len(mesh.vertices)) * 10, unit="K"
    )
    mesh.face_attributes["normal"] = mesh.face_normals
    mesh.metadata["name"] = "ring"
    cut = outcode.clip(mesh, ABOVE, cap=True)
    assert isinstance(cut, trimesh.Trimesh) and cut.is_volume
    assert cut.volume == pytest.approx(trimmed(mesh, ABOVE).volume(), rel=1e-5)
    assert_allclose(cut.vertex_attributes["heat"], linear(cut.vertices), atol=1e-5)
    assert not (cut.vertex_attributes["part"] % 10).any()
    surface = cut.face_attributes["cap_plane"] < 0
    assert_allclose(cut.face_attributes["normal"][surface], cut.face_normals[surface], atol=1e-2)
    assert (cut.metadata["name"], cut.vertex_attributes["unit"]) == ("ring", "K")
    assert "cap_plane" not in mesh.face_attributes


def test_colours_mix_on_vertices_and_stay_on_faces():
    def sheet(**colours):
        return trimesh.Trimesh(
            [[0, 0, 0], [4, 0, 0], [4, 4, 0], [9, 9, 9]],
            [[3, 3, 3], [0, 1, 2]],
            process=False,
            **colours,
        )

    left = Volume.plane([1, 0, 0], [-1, 0, 0])
    cut = outcode.clip(
        sheet(vertex_colors=[[0, 0, 255], [200, 0, 55], [0, 100, 55], [9, 9, 9]]), left
    )
    assert sorted(cut.visual.vertex_colors.tolist()) == [
        [0, 0, 255, 255],
        [0, 25, 205, 255],
        [50, 0, 205, 255],
    ]
    cut = outcode.clip(sheet(face_colors=[[1, 2, 3], [4, 5, 6]]), volume=left)
    assert (cut.visual.kind, cut.visual.face_colors.tolist()) == ("face", [[4, 5, 6, 255]])
    assert outcode.clip(sheet(), left).visual.kind is None


def test_a_texture_survives_a_cut_through_its_seams_and_an_export():
    mesh = trimesh.creation.box()
    mesh.unmerge_vertices()
    chart = np.repeat(np.arange(12), 3)[:, None] * 0.05
    image = Image.new("RGB", (2, 2), "orange")
    mesh.visual = trimesh.visual.TextureVisuals(
        uv=mesh.vertices[:, :2] * 0.01 + 0.1 + chart, image=image
    )
    cut = outcode.clip(mesh, CORNER, cap=True)
    assert cut.visual.material is mesh.visual.material

    surface = cut.faces[cut.face_attributes["cap_plane"] < 0]
    charts = ((cut.visual.uv - cut.vertices[:, :2] * 0.01 - 0.1) / 0.05)[surface]
    assert_allclose(charts, np.broadcast_to(charts[:, :1, :1].round(), charts.shape), atol=1e-5)
    again = trimesh.load_mesh(io.BytesIO(cut.export(file_type="glb")), file_type="glb")
    assert again.visual.material.baseColorTexture.getpixel((0, 0)) == image.getpixel((0, 0))
    assert trimesh.Trimesh(cut.vertices, cut.faces).is_volume


def test_given_normals_are_carried_as_units():
    mesh = torus()
    slanted = trimesh.unitize(mesh.vertices + [0, 0, 3])
    cut = outcode.clip(trimesh.Trimesh(mesh.vertices, mesh.faces, vertex_normals=slanted), ABOVE)
    assert_allclose(cut.vertex_normals, trimesh.unitize(cut.vertices + [0, 0, 3]), atol=1e-3)
    assert_allclose(np.linalg.norm(cut.vertex_normals, axis=1), 1)


def test_every_call_takes_a_mesh():
    mesh = torus()
    mesh.vertex_attributes["height"] = mesh.vertices[:, 2]
    assert sum(part.volume for part in outcode.split(mesh, CORNER, cap=True)) == pytest.approx(
        mesh.volume
    )
    assert sum(
        part.volume for part in outcode.tile(mesh, count=3, cap=True).values()
    ) == pytest.approx(mesh.volume)
    some, none = outcode.clip_many(mesh, [ABOVE, Volume.box([7] * 3, [8] * 3)])
    assert none.is_empty and some.area == outcode.clip(mesh, ABOVE).area
    assert outcode.clip_by_values(mesh, "height", level=0.25).bounds[0, 2] == pytest.approx(0.25)
    assert len(outcode.sections(mesh, [0, 0, 1], heights=[0.1])[0]) == 2
    with pytest.raises(KeyError, match="height"):
        outcode.clip_by_values(mesh, "depth")


def test_a_point_cloud_keeps_its_colours():
    cloud = trimesh.PointCloud([[0, 0, -1], [0, 0, 1]], colors=[[1, 2, 3, 4], [5, 6, 7, 8]])
    assert_array_equal(outcode.clip(cloud, ABOVE).colors, [[5, 6, 7, 8]])
    assert outcode.clip(trimesh.PointCloud(cloud.vertices), ABOVE).vertices.tolist() == [[0, 0, 1]]


def test_a_mesh_that_needed_no_cap_is_a_copy_that_says_so():
    mesh = trimesh.creation.box()
    mesh.density, mesh.metadata["tags"] = 7.8, []
    mesh.face_attributes["ragged"] = [[0] * length for length in range(12)]
    cut = outcode.clip(mesh, Volume([]), cap=True)
    assert cut.face_attributes["cap_plane"].tolist() == [-1] * 12
    assert cut.face_attributes["ragged"].tolist() == mesh.face_attributes["ragged"]
    assert cut.mass == pytest.approx(7.8) and cut.metadata["tags"] is not mesh.metadata["tags"]


def test_a_path_keeps_its_entities_colours_and_layers():
    entities = trimesh.path.entities
    zigzag = entities.Line([0, 1, 2, 3], layer="walls", color=[9, 8, 7, 255])
    points = [[-1, 0, 0], [1, 0, 0], [-1, 1, 0], [1, 1, 0], [0, -1, 5], [1, 0, 5], [0, 1, 5]]
    path = trimesh.path.Path3D([zigzag, entities.Arc([4, 5, 6])], points, process=False)
    cut = outcode.clip(path, Volume.plane([0.5, 0, 0], [1, 0, 0]))
    assert isinstance(cut, trimesh.path.Path3D) and len(cut.entities) == 3
    assert cut.length == pytest.approx(1 + np.hypot(0.5, 0.25) + 2 * np.pi / 3, rel=1e-3)
    assert cut.layers[:2] == ["walls"] * 2 and list(cut.entities[1].color) == [9, 8, 7, 255]
    assert outcode.clip(path, Volume.box([7] * 3, [8] * 3)).is_empty
