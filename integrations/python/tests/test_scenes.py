"""trimesh's scenes and PyVista's blocks."""

import io

import numpy as np
import pytest
import pyvista
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from trimesh.transformations import rotation_matrix, translation_matrix

import outcode
from outcode import Volume
from shapes import ABOVE, CORNER, linear, torus, trimmed

PLACES = {
    "turned": rotation_matrix(0.7, [1, 2, 0]),
    "mirrored": translation_matrix([-1, 4, -0.3]) @ np.diag([-1, 2, 1, 1]),
    "high": translation_matrix([0, 0, 9]),
    "higher": translation_matrix([0, 0, 12]),
    "low": translation_matrix([0, 0, -9]),
}


def rings():
    """Five instances of one mesh, under a node that moves them all."""
    mesh, scene = torus(), trimesh.Scene(metadata={"site": "north"})
    mesh.vertex_attributes["heat"] = linear(mesh.vertices)
    scene.geometry["ring"] = mesh
    scene.graph.update("rack", matrix=translation_matrix([0, 0.5, 0]))
    for node, matrix in PLACES.items():
        scene.graph.update(node, "rack", matrix=matrix, geometry="ring")
    return scene


def placed(scene, node):
    matrix, name = scene.graph[node]
    return scene.geometry[name].copy().apply_transform(matrix)


def through_glb(scene):
    return trimesh.load(io.BytesIO(scene.export(file_type="glb")), file_type="glb")


def test_a_scene_keeps_its_names_transforms_and_instances():
    scene = rings()
    before = hash(scene)
    cut = outcode.clip(scene, ABOVE, cap=True)
    assert isinstance(cut, trimesh.Scene) and cut.metadata["site"] == "north"
    assert hash(scene) == before and cut.graph.transforms.parents == scene.graph.transforms.parents
    assert cut.graph["low"][1] is None and cut.graph["high"][1] == cut.graph["higher"][1] == "ring"
    assert len(cut.geometry) == 3
    for node in PLACES:
        assert_array_equal(cut.graph[node][0], scene.graph[node][0])
    for result in cut, through_glb(cut):
        assert set(result.graph.nodes_geometry) == set(PLACES) - {"low"}
        for node in result.graph.nodes_geometry:
            own, expected = placed(result, node), trimmed(placed(scene, node), ABOVE).volume()
            assert own.is_volume and own.volume == pytest.approx(expected, rel=1e-5)
    for mesh in cut.geometry.values():
        assert_allclose(mesh.vertex_attributes["heat"], linear(mesh.vertices), atol=1e-5)


def test_a_solid_in_two_materials_is_capped_as_one():
    ball = trimesh.creation.icosphere(2)
    is_east = ball.triangles_center[:, 0] > 0
    halves = {"east": ball.submesh([is_east])[0], "west": ball.submesh([~is_east])[0]}
    for shade, half in zip([10, 200], halves.values(), strict=True):
        half.visual.vertex_colors = [shade, 0, 0, 255]
    cut = outcode.clip(trimesh.Scene(halves), ABOVE, cap=True)
    assert [set(own.visual.vertex_colors[:, 0]) for own in cut.geometry.values()] == [{10}, {200}]
    whole = cut.to_mesh().process()
    assert whole.is_volume and whole.volume == pytest.approx(trimmed(ball, ABOVE).volume())


def test_every_call_takes_a_scene():
    scene = rings()
    whole = scene.to_mesh()
    tiles, expected = (outcode.tile(own, count=[3, 2, 4], cap=True) for own in (scene, whole))
    assert list(tiles) == list(expected)
    for cell, tile in tiles.items():
        assert tile.to_mesh().volume == pytest.approx(expected[cell].volume)
    assert sum(side.to_mesh().area for side in outcode.split(scene, CORNER)) == pytest.approx(
        whole.area
    )
    assert outcode.clip(scene, Volume.box([70] * 3, [80] * 3)).is_empty
    assert outcode.clip(trimesh.Scene(), ABOVE).is_empty
    hot = outcode.clip_by_values(scene, "heat", level=7.1)
    assert {own.vertex_attributes["heat"].min() for own in hot.geometry.values()} == {7.1}
    (layer,) = outcode.sections(scene, [0, 0, 1], [0])
    assert set(layer.face_data["part"]) == {"turned", "mirrored"}
    assert outcode.info(scene).volume == pytest.approx(6 * torus().volume)


def test_a_scene_may_hold_clouds_and_lines():
    line, cloud = [[0, 0, -1], [0, 0, 1]], trimesh.PointCloud([[0, 0, -1], [0, 0, 1]])
    scene = through_glb(trimesh.Scene({"a": torus(), "b": trimesh.load_path([line]), "c": cloud}))
    cut = outcode.clip(scene, ABOVE, cap=True).geometry
    assert cut["a"].is_volume and cut["b"].length == pytest.approx(0.9)
    assert cut["c"].vertices.tolist() == [[0, 0, 1]]


def test_a_bad_index_does_not_reach_the_next_part():
    broken = trimesh.Trimesh(np.eye(3), [[0, 1, 3]], process=False)
    with pytest.raises(outcode.BadIndexError):
        outcode.clip(trimesh.Scene([broken, torus()]), ABOVE)


def test_blocks_keep_their_names_nesting_and_types():
    ball, far = pyvista.Sphere(), pyvista.Cube(center=(0, 0, -9))
    ball["heat"], far["cost"] = linear(ball.points), np.arange(6)
    inner = pyvista.MultiBlock({"far": far, "wire": pyvista.Line((0, 0, -1), (0, 0, 1))})
    cloud = pyvista.PointSet(np.array([[0.0, 0, -1], [0, 0, 1]]))
    cloud["id"] = [4, 5]
    blocks = pyvista.MultiBlock({"ball": ball, "gap": None, "inner": inner, "cloud": cloud})
    blocks.field_data["year"] = [2026]

    cut = outcode.clip(blocks, ABOVE, cap=True)
    assert cut.keys() == blocks.keys() and cut["inner"].keys() == ["far", "wire"]
    assert (
        cut["gap"] is None and cut["inner"]["far"].n_points == 0 and cut.field_data["year"] == 2026
    )
    expected = ball.clip_closed_surface([0.2, 0.1, 1], origin=[0, 0, 0.1])
    assert cut["ball"].is_manifold and cut["ball"].volume == pytest.approx(
        expected.volume, rel=1e-5
    )
    assert cut["ball"].points.dtype == ball.points.dtype
    assert_allclose(cut["ball"]["heat"], linear(cut["ball"].points), atol=1e-5)
    assert cut["inner"]["wire"].length == pytest.approx(0.9)
    assert isinstance(cut["cloud"], pyvista.PointSet) and cut["cloud"]["id"].tolist() == [5]
    assert len(outcode.tile(blocks, count=[1, 1, 3])) == 2
