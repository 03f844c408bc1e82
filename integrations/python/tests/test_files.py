"""Files, written by one side and read by the other."""

import numpy as np
import pytest
import pyvista
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import outcode
from shapes import ABOVE, arrays, linear, torus, trimmed


@pytest.mark.parametrize("suffix", ["ply", "obj", "stl", "glb"])
def test_trimesh_opens_a_capped_cut_of_its_own_file(tmp_path, suffix):
    torus().export(path := tmp_path / f"ring.{suffix}")
    cut = outcode.clip(outcode.read(path), ABOVE, cap=True)
    outcode.write(tmp_path / "cut.glb", cut)
    again = trimesh.load_mesh(tmp_path / "cut.glb")
    assert again.volume == pytest.approx(trimmed(torus(), ABOVE).volume(), rel=1e-5)
    assert "cap" in cut.materials and "triangles" in repr(cut)


def test_a_texture_goes_from_file_to_tiles(tmp_path):
    mesh = torus()
    mesh.visual = trimesh.visual.TextureVisuals(
        uv=mesh.vertices[:, :2] / 3 + 0.5, image=Image.new("RGB", (2, 2), "red")
    )
    mesh.export(tmp_path / "ring.glb")
    tile = outcode.tile(outcode.read(tmp_path / "ring.glb"), count=[3, 1, 1])[2, 0, 0]
    assert_allclose(tile.uvs, tile.vertices[:, :2] / 3 + 0.5, atol=1e-6)
    outcode.write(tmp_path / "tile.glb", tile)
    again = trimesh.load_mesh(tmp_path / "tile.glb")
    assert again.visual.material.baseColorTexture.getpixel((0, 0)) == (255, 0, 0)
    assert_allclose(again.visual.uv, again.vertices[:, :2] / 3 + 0.5, atol=1e-6)


@pytest.mark.parametrize("offset", [0, 5_000_000])
def test_arrays_come_back_from_ply_as_they_were(tmp_path, offset):
    vertices, faces = arrays(torus())
    random = np.random.default_rng(0)
    colours, uvs = (
        random.integers(0, 256, (len(vertices), 3)),
        random.random((len(vertices), 2), np.float32),
    )
    normals = torus().vertex_normals
    outcode.write(
        tmp_path / "a.ply",
        outcode.Model(vertices + offset, faces, normals=normals, colours=colours, uvs=uvs),
    )
    model, theirs = outcode.read(tmp_path / "a.ply"), pyvista.read(tmp_path / "a.ply")
    assert_array_equal(model.vertices, vertices + offset)
    assert_array_equal(model.faces, faces)
    assert_array_equal(model.uvs, uvs)
    assert_allclose(model.colours[:, :3], colours / 255, atol=1e-7)
    assert_array_equal(theirs["RGBA"][:, :3], colours)
    assert_allclose(theirs["Normals"], model.normals)
    with pytest.raises(ValueError, match="read-only"):
        model.faces[0] = 0


def test_a_cut_of_doubles_near_zero_is_a_binary_stl(tmp_path):
    cut = outcode.clip(*arrays(torus()), ABOVE, cap=True)
    outcode.write(tmp_path / "cut.stl", cut)
    assert (tmp_path / "cut.stl").stat().st_size == 84 + 50 * len(cut.faces)
    assert trimesh.load_mesh(tmp_path / "cut.stl").is_volume


def test_a_scan_is_cut_by_its_own_property(tmp_path):
    mesh = torus()
    mesh.vertex_attributes["heat"] = linear(mesh.vertices)
    mesh.export(tmp_path / "scan.ply")
    hot = outcode.clip_by_values(outcode.read(tmp_path / "scan.ply"), "heat", level=8)
    assert hot.vertex_data["heat"].min() == pytest.approx(8)
    assert_allclose(hot.vertex_data["heat"], linear(hot.vertices), atol=1e-5)


def test_a_models_lines_and_points_are_cut_with_its_faces(tmp_path):
    (path := tmp_path / "mixed.obj").write_text(
        "v 0 0 -1\nv 1 0 1\nv 0 1 1\nf 1 2 3\nl 1 2\np 1 3\n"
    )
    cut = outcode.clip(outcode.read(path), ABOVE)
    assert (len(cut.faces), len(cut.lines), cut.vertices[cut.points].tolist()) == (
        2,
        1,
        [[0, 1, 1]],
    )
    assert [outline.closed for outline in outcode.sections(cut, [0, 0, 1], [0.5])[0]] == [False]


def test_faults_are_exceptions_and_losses_are_warnings(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent.ply"):
        outcode.read(tmp_path / "absent.ply")
    (tmp_path / "broken.obj").write_text("v 0 0 0\nf 1 2 3\n")
    with pytest.raises(ValueError, match="broken.obj"):
        outcode.read(tmp_path / "broken.obj")
    with pytest.raises(ValueError, match="unknown format"):
        outcode.write(tmp_path / "a.step", *arrays(torus()))
    with pytest.raises(TypeError, match="export"):
        outcode.write(tmp_path / "a.ply", torus())
    with pytest.raises(ValueError, match="from 0 to 1"):
        outcode.Model([[0, 0, 0]], None, colours=[[255.0, 0, 0]])
    with pytest.warns(outcode.OutcodeWarning, match="colour"):
        outcode.write(tmp_path / "a.stl", outcode.Model(np.eye(3), [[0, 1, 2]], colours=np.eye(3)))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.stl", "broken.obj"]
