"""What crosses to a worker, and the manual's recipe on Dask."""

import os
import pickle
import re
import runpy
import signal
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import trimesh
from dask.distributed import Client, LocalCluster, WorkerPlugin
from dask.sizeof import sizeof
from PIL import Image

import outcode
from shapes import ABOVE, arrays, survey, torus

HERE = Path(__file__).parent
MANUAL = HERE.parents[2] / "docs" / "large-files.md"


def textured():
    mesh, image = torus(), Image.new("RGB", (2, 2), "teal")
    mesh.visual = trimesh.visual.TextureVisuals(uv=mesh.vertices[:, :2], image=image)
    return mesh


@pytest.mark.filterwarnings("ignore::outcode.OutcodeWarning")
@pytest.mark.parametrize("suffix", ["glb", "obj", "ply", "3mf", "laz"])
def test_a_model_comes_out_of_a_pickle_whole(suffix, tmp_path):
    textured().export(tmp_path / "in.glb")
    if suffix == "laz":
        survey(tmp_path / "model.laz", 7, 100)
    else:
        outcode.write(tmp_path / f"model.{suffix}", outcode.read(tmp_path / "in.glb"))
    model, folders = outcode.read(tmp_path / f"model.{suffix}"), []
    for number, own in enumerate([model, pickle.loads(pickle.dumps(model))]):
        (folder := tmp_path / str(number)).mkdir()
        outcode.write(folder / f"cut.{suffix}", outcode.clip(own, ABOVE, cap=True))
        folders.append({path.name: path.read_bytes() for path in folder.iterdir()})
    assert folders[0] == folders[1]


@pytest.mark.filterwarnings("ignore::outcode.OutcodeWarning")
def test_the_pickles_of_version_1_open(tmp_path):
    """Each model is stored beside what it said of itself."""
    stored = pickle.loads((HERE / "models-1.pickle").read_bytes())
    assert len(stored) == 5
    for name, (model, said) in stored.items():
        for attribute, value in said.items():
            own = getattr(model, attribute)
            np.testing.assert_equal(own.tolist() if hasattr(own, "tolist") else own, value, name)
        outcode.write(tmp_path / name, model)
        assert len(outcode.read(tmp_path / name).faces) == len(said["faces"])


def test_dask_is_told_the_true_sizes():
    vertices, faces = arrays(torus())
    ring = np.stack([np.cos(turns := np.linspace(0, 6, 5000)), np.sin(turns)], axis=1)
    model, cut = outcode.Model(vertices, faces), outcode.clip(vertices, faces, ABOVE)
    for value in (model, cut, outcode.Volume.footprint(ring)):
        assert sizeof(value) == pytest.approx(len(pickle.dumps(value)), rel=0.1)


class Killer(WorkerPlugin):
    """Kills one worker, once: as it writes its first tiles, or failing that just after."""

    def __init__(self, folder):
        self.folder = folder

    def transition(self, key, start, finish, **_):
        if "tile_files" in str(key) and finish == "executing":
            threading.Thread(target=self.watch, daemon=True).start()
        elif "tile_files" in str(key) and finish == "memory":
            self.kill()

    def watch(self):
        while not (self.folder / "killed").exists():
            if any(self.folder.glob("pieces/*/.outcode-*")):
                self.kill()
            time.sleep(0.001)

    def kill(self):
        try:
            (self.folder / "killed").touch(exist_ok=False)
        except FileExistsError:
            return
        os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGKILL")
@pytest.mark.filterwarnings("ignore::outcode.OutcodeWarning")
def test_the_recipe_gives_the_bytes_of_one_run_though_a_worker_dies(tmp_path):
    scans = [tmp_path / f"{number}.laz" for number in range(4)]
    for number, scan in enumerate(scans):
        # Each reaches into the next, and the first ends on a wall.
        survey(scan, 6, 60_000, east=[0.01, 7, 14, 21][number])
    code = re.findall(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[-1]
    (tmp_path / "recipe.py").write_text(code, "utf-8")
    recipe = runpy.run_path(tmp_path / "recipe.py", {"np": np, "outcode": outcode})

    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local)
    with cluster, Client(cluster) as client:
        client.register_plugin(Killer(tmp_path))
        model = outcode.read(scans[0])
        half = client.submit(outcode.clip, model, ABOVE).result(timeout=300)
        assert np.array_equal(half.vertices, outcode.clip(model, ABOVE).vertices)
        tiles = recipe["tile_on_cluster"](client, scans, tmp_path, [5, 5])

    right = outcode.tile_files(scans, tmp_path / "right" / "{x}_{y}.laz", size=[5, 5])
    assert (tmp_path / "killed").exists() and len(right) == len(tiles) == 14
    for file in right:
        assert (tmp_path / file.path.name).read_bytes() == file.path.read_bytes()
