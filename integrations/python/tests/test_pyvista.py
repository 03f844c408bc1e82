"""PolyData in, PolyData out, judged by VTK."""

import numpy as np
import pytest
import pyvista
import trimesh
from numpy.testing import assert_allclose

import outcode
from outcode import Volume
from shapes import ABOVE, CORNER, is_closed, linear


def theirs(mesh):
    return mesh.clip([0.2, 0.1, 1], origin=[0, 0, 0.1], invert=False)


def test_point_cell_and_field_data_keep_their_values_and_roles(tmp_path):
    mesh = pyvista.Sphere().texture_map_to_plane()
    mesh.point_data["heat"] = linear(mesh.points)
    mesh.point_data["is_east"] = mesh.points[:, 0] > 0
    mesh.cell_data["centre"] = mesh.cell_centers().points
    mesh.cell_data["name"] = np.array([f"cell {number}" for number in range(mesh.n_cells)])
    mesh.field_data["unit"] = ["K"]
    mesh.set_active_scalars("centre", preference="cell")

    cut = outcode.clip(mesh, ABOVE)
    assert cut.area == pytest.approx(theirs(mesh).area, rel=1e-5)
    assert sorted(cut.array_names) == sorted(mesh.array_names)
    assert [cut[name].dtype for name in mesh.point_data] == [
        mesh[name].dtype for name in mesh.point_data
    ]
    assert cut.active_scalars_info.name == "centre" and cut.field_data["unit"][0] == "K"
    assert_allclose(cut["heat"], linear(cut.points), atol=1e-5)
    assert_allclose(cut["centre"], cut.cell_centers().points, atol=0.08)
    assert_allclose(mesh["centre"][[int(name[5:]) for name in cut["name"]]], cut["centre"])
    assert_allclose(np.linalg.norm(cut.point_data.active_normals, axis=1), 1, atol=1e-6)
    assert cut.active_texture_coordinates.shape == (cut.n_points, 2)
    cut.save(tmp_path / "cut.vtp")
    assert pyvista.read(tmp_path / "cut.vtp").area == cut.area


def test_a_cube_of_quads_is_capped_into_a_manifold():
    mesh = pyvista.Cube().compute_normals(point_normals=False)
    cut = outcode.clip(mesh, CORNER, cap=True)
    assert cut.is_manifold and cut.n_open_edges == 0
    assert cut.volume == pytest.approx(0.4 * 0.3 * 0.65, rel=1e-6)
    fresh = pyvista.PolyData(cut.points, cut.faces).compute_normals(consistent_normals=False)
    assert_allclose(cut.cell_data.active_normals, fresh.cell_data.active_normals, atol=1e-6)
    assert set(cut["cap_plane"]) == {-1, 0, 2, 4}


def test_each_kind_of_cell_keeps_its_own_data():
    points = np.array([[0, 0, -1], [1, 0, 1], [0, 1, 1], [1, 1, 2], [2, 2, -2]], float)
    mesh = pyvista.PolyData(
        points, verts=[2, 3, 4], lines=[3, 0, 1, 4], faces=[3, 0, 1, 2], strips=[4, 0, 1, 2, 3]
    )
    mesh.cell_data["kind"] = [0, 1, 2, 3]
    mesh.point_data["heat"] = linear(points)
    cut = outcode.clip(mesh, ABOVE).compute_cell_sizes(vertex_count=True)
    assert cut["VertexCount"][cut["kind"] == 0].tolist() == [1]
    for kind, size in [(1, "Length"), (2, "Area"), (3, "Area")]:
        right = theirs(mesh.extract_cells([kind]).triangulate()).compute_cell_sizes()[size].sum()
        assert cut[size][cut["kind"] == kind].sum() == pytest.approx(right, rel=1e-6) and right > 0
    assert_allclose(cut["heat"], linear(cut.points), atol=1e-5)
    tiles = outcode.tile(mesh, count=3).values()
    assert sum(tile.n_verts for tile in tiles) == 2
    assert sum(tile.area for tile in tiles) == pytest.approx(mesh.area, rel=1e-6)


def test_a_cut_by_named_scalars_is_clip_scalars():
    mesh = pyvista.Sphere()
    mesh["wave"] = np.sin(9 * mesh.points[:, 0])
    expected = mesh.clip_scalar(scalars="wave", invert=False, value=0.3).area
    assert outcode.clip_by_values(mesh, "wave", level=0.3).area == pytest.approx(expected, rel=1e-5)


def test_clouds_and_empty_results_are_polydata():
    bare = pyvista.PolyData()
    bare.points = np.array([[0, 0, -1], [0, 0, 1]], float)
    bare["id"] = [7, 8]
    for cloud in [bare, pyvista.PolyData(bare.points)]:
        cut = outcode.clip(cloud, ABOVE)
        assert (cut.points.tolist(), cut.n_cells) == ([[0, 0, 1]], cloud.n_cells // 2)
    assert outcode.clip(bare, ABOVE)["id"].tolist() == [8]
    assert outcode.clip(pyvista.Cube(), Volume.box([7] * 3, [8] * 3), cap=True).n_points == 0
    assert outcode.clip(pyvista.PolyData(), ABOVE).n_points == 0
    with pytest.raises(TypeError, match="extract_surface"):
        outcode.clip(pyvista.ImageData(dimensions=(2, 2, 2)), ABOVE)


def test_strips_keep_their_winding():
    cut = outcode.clip(pyvista.Sphere().strip(), ABOVE, cap=True)
    assert is_closed(cut.regular_faces)
    assert cut.volume == pytest.approx(outcode.clip(pyvista.Sphere(), ABOVE, cap=True).volume)


def test_every_result_has_the_same_arrays_whatever_is_left_of_it():
    mesh = pyvista.Sphere()
    mesh["stress"] = np.ones((mesh.n_points, 9))
    mesh.field_data["is_metric"] = [True]
    mesh.set_active_tensors("stress")
    volumes = [ABOVE, Volume([]), Volume.box([7] * 3, [8] * 3)]
    cuts = outcode.clip_many(mesh, volumes, cap=True)
    for cut in cuts:
        assert sorted(cut.array_names) == ["Normals", "cap_plane", "is_metric", "stress"]
        assert cut.field_data["is_metric"].dtype == bool
    assert cuts[0].active_tensors_name == "stress"
    assert outcode.clip(cuts[2], ABOVE).n_points == 0


@pytest.mark.parametrize(("level", "rims"), [(240, [240, 240]), (240.3, [241, 240])])
def test_integers_that_are_cut_by_are_at_their_level_on_the_rim(tmp_path, level, rims):
    square = pyvista.Plane(i_resolution=1, j_resolution=1).triangulate()
    square["h"] = np.where(square.points[:, 0] > 0, 300, 200).astype(np.int16)
    other = trimesh.Trimesh(
        square.points, square.regular_faces, vertex_attributes={"h": np.array(square["h"])}
    )
    other.export(tmp_path / "square.ply")
    for mesh, values, data in [
        (square, "h", lambda side: side.point_data),
        (square, square["h"], lambda side: side.point_data),
        (other, "h", lambda side: side.vertex_attributes),
        (outcode.read(tmp_path / "square.ply"), "h", lambda side: side.vertex_data),
    ]:
        sides = outcode.split_by_values(mesh, values, level=level)
        assert [set(data(side)["h"]) for side in sides] == [{rims[0], 300}, {200, rims[1]}]


@pytest.mark.parametrize("engine", ["cpu", "gpu"])
def test_crinkle_keeps_the_cells_that_pyvista_keeps(engine):
    ball = pyvista.Sphere()
    ball.cell_data["cell"] = np.arange(ball.n_cells)
    for keep, invert in ("inside", False), ("outside", True):
        ours = outcode.clip(ball, ABOVE, keep=keep, crinkle=True, engine=engine)
        theirs = ball.clip([0.2, 0.1, 1], origin=[0, 0, 0.1], invert=invert, crinkle=True)
        assert ours["cell"].tolist() == sorted(theirs["cell"]) and ours.area == pytest.approx(
            theirs.area
        )
    inside, outside = outcode.split(ball, ABOVE, crinkle=True, engine=engine)
    assert sorted([*inside["cell"], *outside["cell"]]) == list(range(ball.n_cells))
    with pytest.raises(ValueError, match="cannot be capped"):
        outcode.clip(ball, ABOVE, crinkle=True, cap=True)
