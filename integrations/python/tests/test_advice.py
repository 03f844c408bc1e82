"""What is refused is named, and the advice that comes with that works."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import open3d
import pytest
import pyvista
import shapely
import trimesh

import outcode
from shapes import ABOVE, torus

GRID = pyvista.ImageData(dimensions=(3, 3, 3))


def advice(call, name):
    """The code in the message."""
    with pytest.raises(TypeError, match=name) as raised:
        call()
    return re.findall(r"`(.+?)`", str(raised.value))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "given",
    [
        GRID,
        GRID.cast_to_unstructured_grid(),
        GRID.cast_to_structured_grid(),
        GRID.cast_to_rectilinear_grid(),
        trimesh.load_path([[[0, 0], [4, 0]]]),
        trimesh.voxel.VoxelGrid(np.ones((2, 2, 2), bool)),
    ],
    ids=lambda given: type(given).__name__,
)
def test_a_method_makes_something_that_can_be_cut(given):
    method, *others = advice(lambda: outcode.clip(given, ABOVE), type(given).__name__)
    assert outcode.info(outcode.clip(eval(f"given.{method}"), ABOVE)).vertices > 0
    for other in others:
        assert eval(f"given.{other}").n_cells > 0


def test_volume_meshes_are_said_not_to_be_ours():
    for given in GRID, pyvista.MultiBlock({"core": GRID}), open3d.geometry.TetraMesh():
        with pytest.raises(TypeError, match="not volume meshes"):
            outcode.clip(given, ABOVE)
    with pytest.raises(TypeError, match="'core', which is pyvista's ImageData"):
        outcode.clip(pyvista.MultiBlock({"core": GRID}), ABOVE)


def test_a_path_and_a_shape_are_sent_to_their_own_calls(tmp_path):
    torus().export(path := tmp_path / "ring.ply")
    (call,) = advice(lambda: outcode.clip(path, ABOVE), type(path).__name__)
    assert len(outcode.clip(eval(call), ABOVE).faces) > 0
    names = {"outcode": outcode, "shapes": shapely.box(0, 0, 2, 2), "window": (1, 1, 9, 9)}
    (call,) = advice(lambda: outcode.clip(names["shapes"], ABOVE), "Polygon")
    assert eval(call, names).area == 1


@pytest.mark.parametrize("mesh", [torus(), pyvista.Sphere()], ids=["trimesh", "pyvista"])
def test_another_packages_mesh_is_written_by_its_own_method(mesh, tmp_path):
    path = tmp_path / "mesh.ply"
    (method,) = advice(lambda: outcode.write(path, mesh), type(mesh).__name__)
    eval(f"mesh.{method}")
    assert outcode.info(outcode.read(path)).closed


def test_mypy_notices_a_missing_argument(tmp_path):
    calls = ["clip", "split", "clip_many", "clip_by_values", "sections"]
    lines = [
        "import outcode",
        "mesh = outcode.read('a.ply')",
        *(f"outcode.{call}(mesh)" for call in calls),
    ]
    (script := tmp_path / "use.py").write_text(
        "\n".join([*lines, "outcode.clip(mesh, outcode.Volume([])).uvs"])
    )
    config = Path(__file__).parents[1] / "pyproject.toml"
    command = [sys.executable, "-m", "mypy", "--config-file", config, script]
    found = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    assert re.findall(r"use.py:(\d+): error", found) == ["3", "4", "5", "6", "7"], found
