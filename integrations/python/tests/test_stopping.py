"""Long calls report their progress, and stop when they are interrupted."""

import signal
import threading

import numpy as np
import pytest
import trimesh

import outcode
from outcode import Volume
from shapes import ABOVE, CORNER, arrays, torus

BALL = arrays(trimesh.creation.icosphere(6))

# Each would take many seconds.
LONG = {
    "tile": lambda _, **more: outcode.tile(*BALL, count=100, cap=True, **more),
    "clip_many": lambda _, **more: outcode.clip_many(*BALL, [CORNER] * 5000, cap=True, **more),
    "uncapped": lambda _, **more: outcode.clip_many(*BALL, [CORNER] * 10_000, **more),
    "sections": lambda _, **more: outcode.sections(
        *BALL, [0, 0, 1], np.linspace(-1, 1, 50_000), **more
    ),
    "tile_files": lambda folder, **more: outcode.tile_files(
        folder / "ball.ply", folder / "{x}_{y}_{z}.ply", count=60, cap=True, **more
    ),
}


@pytest.mark.parametrize("name", LONG)
def test_ctrl_c_stops_the_work_and_leaves_no_file(name, tmp_path):
    outcode.write(tmp_path / "ball.ply", *BALL)
    shares = []

    def interrupt(share):
        # From another thread, so that the signal finds this one waiting.
        if len(shares) == 1:
            threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()
        shares.append(share)

    with pytest.raises(KeyboardInterrupt):
        LONG[name](tmp_path, progress=interrupt)
    assert shares[-1] < 0.75 and [path.name for path in tmp_path.iterdir()] == ["ball.ply"]
    assert outcode.clip(torus(), ABOVE, cap=True).is_volume


def test_shares_rise_to_one_on_the_callers_thread():
    calls = []
    outcode.tile(
        *BALL,
        count=12,
        cap=True,
        progress=lambda share: calls.append((share, threading.get_ident())),
    )
    shares, threads = zip(*calls, strict=True)
    assert list(shares) == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > 2 and set(threads) == {threading.get_ident()}


def test_a_read_or_a_write_that_is_stopped_leaves_the_old_file(tmp_path):
    def refuse(share):
        raise ZeroDivisionError(share)

    vertices, faces = BALL
    model = outcode.Model(vertices, np.tile(faces, (30, 1)))
    (path := tmp_path / "ball.3mf").write_text("old")
    with pytest.raises(ZeroDivisionError):
        outcode.write(path, model, progress=refuse)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
    outcode.write(path := tmp_path / "ball.obj", model)
    with pytest.raises(ZeroDivisionError):
        outcode.read(path, progress=refuse)
    assert len(outcode.clip(outcode.read(path), Volume([])).faces) == 30 * len(faces)
