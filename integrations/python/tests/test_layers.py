"""Sections, as polygons and with the mesh's data."""

import pickle

import numpy as np
import pytest
import pyvista
import shapely
import trimesh
from numpy.testing import assert_allclose, assert_array_equal

import outcode
from shapes import ABOVE, arrays, linear, torus

NORMAL = trimesh.unitize([0.05, 0.1, 1])


def assert_on_sources(layer, triangles):
    for ends in layer.lines.T:
        points = layer.vertices[ends]
        assert_allclose(
            trimesh.triangles.closest_point(triangles[layer.sources], points), points, atol=1e-6
        )


def test_a_layer_is_still_a_list_of_pairs():
    (layer,) = pickle.loads(pickle.dumps(outcode.sections(torus(), [0, 0, 1], [0.1])))
    (points, closed), inner = layer
    assert isinstance(layer, list) and closed and inner.closed and layer.height == 0.1
    assert_array_equal(layer.vertices, np.r_[points, inner.points])


def test_polygons_have_the_holes_and_the_area_that_trimesh_finds():
    mesh = torus()
    layer, empty = outcode.sections(mesh, 3 * NORMAL, [0.1, 9])
    (theirs,) = mesh.section_multiplane([0, 0, 0], NORMAL, [0.1])
    ((shell, hole),), shape, path = layer.polygons, layer.to_shapely(), layer.to_trimesh()
    assert shape.is_valid and shape.equals(shapely.Polygon(shell, [hole]))
    assert_allclose([layer.area, shape.area, path.area], theirs.area)
    assert_allclose(path.to_3D().bounds, theirs.to_3D().bounds, atol=1e-9)
    assert sorted(path.metadata["face_index"]) == sorted(theirs.metadata["face_index"])
    assert empty == [] and empty.area == 0 and empty.lines.shape == (0, 2)
    assert empty.to_shapely().is_empty and empty.to_trimesh().is_empty
    assert empty.to_pyvista().n_points == 0


def test_overlapping_bodies_are_united_and_open_outlines_stay_lines():
    box = trimesh.creation.box()
    wall = trimesh.Trimesh([[5, 0, -1], [5, 2, -1], [5, 0, 1]], [[0, 1, 2]])
    mesh = box + box.copy().apply_translation([0.5, 0, 0]) + wall
    (layer,) = outcode.sections(mesh, [0, 0, 1], [0])
    filled, loose = layer.to_shapely().geoms
    assert (
        layer.area == 1.5 and filled.equals(shapely.box(-0.5, -0.5, 1, 0.5)) and loose.length == 1
    )
    assert_on_sources(layer, mesh.triangles)


@pytest.mark.parametrize("fault", ["none", "soup", "flipped", "touching"])
def test_each_segment_is_on_its_source_and_has_its_data(fault):
    mesh = torus()
    if fault == "soup":
        mesh.unmerge_vertices()
    elif fault == "flipped":
        mesh.faces[::7] = mesh.faces[::7, ::-1]
    elif fault == "touching":
        mesh = (
            trimesh.creation.box() + trimesh.creation.box().apply_translation([1, 1, 0])
        ).process()
    mesh.vertex_attributes.update(
        heat=linear(mesh.vertices), tens=10 * np.arange(len(mesh.vertices))
    )
    mesh.face_attributes["number"] = np.arange(len(mesh.faces))
    # The first height passes through vertices.
    for layer in outcode.sections(mesh, [0, 0, 1], [0, 0.13], gap_limit=1):
        assert len(layer.lines) == len(layer.sources) > 0
        assert_on_sources(layer, mesh.triangles)
        assert_allclose(layer.vertex_data["heat"], linear(layer.vertices), atol=1e-6)
        assert_allclose(layer.interpolate(mesh.vertices), layer.vertices, atol=1e-6)
        assert_array_equal(layer.vertex_data["tens"], layer.nearest(mesh.vertex_attributes["tens"]))
        assert_array_equal(layer.face_data["number"], layer.sources)


def test_a_layer_of_polydata_is_what_pyvista_slices():
    mesh = pyvista.Line() + pyvista.Cylinder(direction=(0, 0, 1), resolution=20, center=(3, 0, 0))
    mesh.point_data["heat"], mesh.cell_data["cell"] = linear(mesh.points), np.arange(mesh.n_cells)
    (layer,) = outcode.sections(mesh, [0, 0, 1], [0.2])
    ours, theirs = layer.to_pyvista(), mesh.slice("z", origin=(0, 0, 0.2))
    assert_allclose(ours.bounds, theirs.bounds, atol=1e-6)
    assert_allclose(ours["heat"], linear(ours.points), atol=1e-5)
    assert set(ours["cell"]) == set(theirs["cell"]) == set(layer.sources)


def test_a_models_layer_mixes_its_floats_and_not_its_labels(tmp_path):
    mesh = torus()
    labels = 10 * np.arange(len(mesh.vertices), dtype=np.int32)
    mesh.vertex_attributes.update(heat=linear(mesh.vertices), label=labels)
    mesh.export(tmp_path / "ring.ply")
    (layer,) = outcode.sections(outcode.read(tmp_path / "ring.ply"), NORMAL, [0.1])
    assert_allclose(layer.vertex_data["heat"], linear(layer.vertices), atol=1e-5)
    assert set(layer.vertex_data["label"]) <= set(labels)
    assert_on_sources(layer, mesh.triangles)


def test_a_layer_of_a_cut_names_the_first_mesh():
    mesh = torus()
    (layer,) = outcode.sections(outcode.clip(*arrays(mesh), ABOVE), [1, 0, 0], [0.1])
    assert_on_sources(layer, mesh.triangles)
    assert_allclose(layer.interpolate(mesh.vertices), layer.vertices, atol=1e-6)
