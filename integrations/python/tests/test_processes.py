"""Threads, forks, and interpreters with nothing else imported."""

import multiprocessing
import os
import re
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import outcode
from shapes import ABOVE, CORNER, arrays, torus

MANUAL = Path(__file__).parents[3] / "docs" / "python.md"


def python(code, folder=None, **environment):
    """In an interpreter of its own. The timeout only turns a hang into a failure."""
    run = subprocess.run(
        [sys.executable, "-W", "error::UserWarning", "-c", code],
        check=False,
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.returncode == 0, run.stderr
    return run.stdout


def capped(engine):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cuts = outcode.clip_many(*arrays(torus()), [ABOVE, CORNER], cap=True, engine=engine)
    return [cut.vertices.tobytes() for cut in cuts], [str(warning.message) for warning in caught]


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_workers_clip_after_their_parent_has(method):
    right, _ = capped("gpu")
    with multiprocessing.get_context(method).Pool(2) as pool:
        auto, gpu = pool.map_async(capped, ["auto", "gpu"]).get(timeout=300)
    assert auto == (right, []) and gpu[0] == right
    assert any("forked" in warning for warning in gpu[1]) == (method == "fork")


def test_another_thread_runs_during_a_clip():
    vertices, faces = arrays(torus())
    vertices, faces = vertices.astype(np.float32), faces.astype(np.uint32)
    gate, has_run, interval = threading.Lock(), [], sys.getswitchinterval()
    gate.acquire()
    # With so long an interval, the other thread runs only if this one lets go of the interpreter.
    sys.setswitchinterval(1000)
    try:
        threading.Thread(target=lambda: has_run.append(gate.acquire())).start()
        gate.release()
        for _ in range(10_000):
            outcode.clip(vertices, faces, ABOVE)
            if has_run:
                break
        assert has_run
    finally:
        sys.setswitchinterval(interval)


def test_threads_share_the_engines():
    vertices, faces = arrays(torus())

    def cut(engine):
        return outcode.clip(vertices, faces, CORNER, cap=True, engine=engine).vertices.tobytes()

    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(cut, ["cpu", "gpu", "auto"] * 20)) == {cut("cpu")}


def test_numpy_is_all_that_it_imports_and_one_thread_will_do(tmp_path):
    code = """
import sys, outcode
cut = outcode.clip([[0, 0, 0], [3, 0, 0], [0, 3, 0]], [[0, 1, 2]], outcode.Volume.box([-2] * 3, [2] * 3))
outcode.write("cut.obj", cut)
print(outcode.read("cut.obj"), len(outcode.clip2d([[0, 0], [4, 0], [0, 4]], (0, 0, 1, 1))))
print({"trimesh", "pyvista", "shapely"} & set(sys.modules))
"""
    assert (
        python(code, tmp_path, RAYON_NUM_THREADS="1")
        == "<outcode.Model: 5 vertices, 3 triangles> 1\nset()\n"
    )


def test_no_adapter_is_an_exception_with_advice():
    code = """
import outcode
try:
    outcode.clip([], [], outcode.Volume([]), engine="gpu")
except RuntimeError as error:
    print(error)
"""
    assert "use the cpu engine" in python(code, WGPU_ADAPTER_NAME="no such adapter")


@pytest.mark.parametrize(
    "page",
    [
        MANUAL,
        MANUAL.with_name("large-files.md"),
        MANUAL.parents[1] / "README.md",
        Path(__file__).parents[1] / "README.md",
    ],
)
def test_the_manuals_examples_run(page, tmp_path):
    examples = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert examples
    python("\n".join(examples), tmp_path)
