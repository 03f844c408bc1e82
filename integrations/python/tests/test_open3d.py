"""Open3D in, Open3D out."""

import pickle

import numpy as np
import open3d
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from open3d.utility import Vector2dVector, Vector2iVector, Vector3dVector, Vector3iVector

import outcode
from outcode import Volume
from shapes import ABOVE, CORNER, arrays, torus, trimmed

NOWHERE = Volume.box([7] * 3, [8] * 3)


def painted_ring():
    """Each triangle's UVs are its positions, in a chart of its own."""
    vertices, faces = arrays(torus())
    mesh = open3d.geometry.TriangleMesh(Vector3dVector(vertices), Vector3iVector(faces))
    mesh.compute_vertex_normals()
    mesh.vertex_colors = Vector3dVector(vertices / 4 + 0.5)
    mesh.triangle_material_ids = open3d.utility.IntVector(np.arange(len(faces), dtype=np.int32) % 5)
    uvs = vertices[faces, :2] + np.asarray(mesh.triangle_material_ids)[:, None, None]
    mesh.triangle_uvs = Vector2dVector(uvs.reshape(-1, 2))
    mesh.textures = [open3d.geometry.Image(np.full((2, 2, 3), 9, np.uint8))] * 5
    return mesh


def test_a_mesh_keeps_its_colours_normals_uvs_and_textures():
    mesh = painted_ring()
    closed, cut = outcode.clip(mesh, CORNER, cap=True), outcode.clip(mesh, CORNER)
    assert closed.is_edge_manifold(allow_boundary_edges=False) and len(closed.textures) == 5
    assert closed.get_surface_area() == pytest.approx(trimmed(torus(), CORNER).surface_area())
    assert_allclose(closed.vertex_colors, np.asarray(closed.vertices) / 4 + 0.5, atol=1e-6)
    assert_allclose(np.linalg.norm(closed.vertex_normals, axis=1), 1)
    carried = np.array(closed.triangle_normals)
    assert_allclose(carried, closed.compute_triangle_normals().triangle_normals, atol=1e-6)
    expected = (
        np.asarray(cut.vertices)[cut.triangles, :2]
        + np.asarray(cut.triangle_material_ids)[:, None, None]
    )
    assert_allclose(cut.triangle_uvs, expected.reshape(-1, 2), atol=1e-6)
    assert outcode.clip(mesh, NOWHERE, cap=True).is_empty()
    assert outcode.clip(open3d.geometry.TriangleMesh(), ABOVE).is_empty()
    assert (
        outcode.clip(mesh.vertices, mesh.triangles, CORNER).faces.tolist()
        == np.asarray(cut.triangles).tolist()
    )


def test_a_cloud_is_what_open3d_crops():
    cloud = open3d.geometry.PointCloud(Vector3dVector(arrays(torus())[0]))
    cloud.estimate_covariances()
    cloud.estimate_normals()
    cloud.colors = Vector3dVector(np.asarray(cloud.points) / 4 + 0.5)
    ours = outcode.clip(cloud, CORNER)
    theirs = cloud.crop(open3d.geometry.AxisAlignedBoundingBox([0.1, 0.2, -0.15], [2, 2, 2]))
    for name in "points", "colors", "normals", "covariances":
        assert_array_equal(getattr(ours, name), getattr(theirs, name))
    assert outcode.clip(cloud, NOWHERE).is_empty()


def test_lines_keep_their_colours():
    ends = Vector3dVector([[0, 0, -2], [0, 0, -1], [0, 0, 1]])
    lines = open3d.geometry.LineSet(ends, Vector2iVector([[0, 1], [1, 2]]))
    lines.colors = Vector3dVector([[1, 0, 0], [0, 1, 0]])
    cut = outcode.clip(lines, ABOVE)
    assert_allclose(np.asarray(cut.points)[cut.lines, 2], [[0.1, 1]])
    assert_array_equal(cut.colors, [[0, 1, 0]])
    tensors = outcode.clip(open3d.t.geometry.LineSet.from_legacy(lines), ABOVE)
    assert_array_equal(tensors.line.colors.numpy(), [[0, 1, 0]])


def test_tensors_keep_every_attribute_and_its_type():
    legacy = painted_ring()
    legacy.textures = []
    mesh = open3d.t.geometry.TriangleMesh.from_legacy(legacy)
    mesh.vertex["height"] = mesh.vertex.positions[:, 2].clone()
    cut, expected = (outcode.clip(own, CORNER, cap=True) for own in (mesh, legacy))
    assert cut.to_legacy().get_surface_area() == pytest.approx(
        expected.get_surface_area(), rel=1e-5
    )
    assert_allclose(cut.vertex.height.numpy(), cut.vertex.positions.numpy()[:, 2], atol=1e-6)
    assert (
        cut.triangle.texture_uvs.shape[0]
        == len(cut.triangle.indices)
        == len(cut.triangle.cap_plane)
    )
    for name, rows in mesh.vertex.items():
        assert cut.vertex[name].dtype == rows.dtype
    high = outcode.clip_by_values(mesh, "height", level=0.25)
    assert high.vertex.height.numpy().min() == 0.25
    cloud = open3d.t.geometry.PointCloud(mesh.vertex.positions)
    assert (
        len(outcode.clip(cloud, ABOVE).point.positions)
        == (ABOVE.planes @ np.c_[legacy.vertices, np.ones(len(legacy.vertices))].T >= 0).sum()
    )
    assert outcode.clip(open3d.t.geometry.TriangleMesh(), ABOVE).is_empty()


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_open3d_takes_a_models_arrays(dtype):
    vertices, faces = arrays(torus())
    model = outcode.Model(vertices.astype(dtype), faces, normals=vertices)
    mesh = open3d.geometry.TriangleMesh(Vector3dVector(model.vertices), Vector3iVector(model.faces))
    mesh.vertex_normals = Vector3dVector(model.normals)
    assert mesh.get_surface_area() == pytest.approx(outcode.info(model).area)


def test_a_change_to_a_models_doubles_is_never_ignored(tmp_path):
    model = outcode.Model(*arrays(torus()))
    model.vertices[5, 2] += 1
    for call in outcode.info, pickle.dumps, lambda model: outcode.write(tmp_path / "a.ply", model):
        with pytest.raises(ValueError, match=r"outcode.Model\(model.vertices, model.faces\)"):
            call(model)
    assert outcode.info(outcode.Model(model.vertices, model.faces)).bounds[1, 2] > 1
