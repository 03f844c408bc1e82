"""The jobs that a peer may do, each checked before it is timed.

A peer is a script, `with_NAME.py`, which runs in a process of its own and prints its times as JSON. So no peer
shares its allocator or its cores with another.
"""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from scene import Floats, Scene, check, load
from timing import median_time

# A peer takes one volume at a time. It is timed on this many, and the rest are extrapolated.
VOLUMES_FOR_PEERS = 2

Times = dict[str, float]


class Peer(Protocol):
    """It gets its input in its own form beforehand, and takes one plane at a time."""

    def input(self) -> Any: ...

    def clip(self, mesh: Any, planes: Floats) -> Any: ...

    def size(self, result: Any) -> float: ...


def origin_and_normal(plane: Floats) -> tuple[Floats, Floats]:
    normal = plane[:3]
    return -plane[3] * normal / (normal @ normal), normal / np.linalg.norm(normal)


class Boolean(Protocol):
    """A cut by a footprint, as the peers do it: a boolean with a prism."""

    def input(self) -> Any:
        """Both solids in the peer's own form, which is not timed."""

    def intersect(self, solids: Any) -> Any: ...

    def area(self, result: Any) -> float: ...


def time_clip(peer: Peer, scene: Scene) -> float:
    total = 0.0
    for planes, right in zip(scene.volumes[:VOLUMES_FOR_PEERS], scene.sizes, strict=False):
        check(scene.name, peer.size(peer.clip(peer.input(), planes)), right)
        total += median_time(partial(peer.clip, planes=planes), peer.input)
    return total * max(1, len(scene.volumes) / VOLUMES_FOR_PEERS)


def time_boolean(boolean: Boolean, scene: Scene) -> float:
    check(scene.name, boolean.area(boolean.intersect(boolean.input())), scene.sizes[0])
    return median_time(boolean.intersect, boolean.input)


def time_layers(count_outlines: Callable[[None], int], scene: Scene) -> float:
    check(scene.name, count_outlines(None), scene.sizes.sum())
    return median_time(count_outlines, runs=3)


def time_file(cut: Callable[[str, str], object], name: str, scene: Scene, suffix: str) -> Times:
    """`cut` takes the names of the input and the output, which `files.py` makes and checks."""
    source, target = (scene.folder / f"{stem}.{suffix}" for stem in ("in", name))
    remove = partial(target.unlink, missing_ok=True)
    return {name: median_time(lambda _: cut(str(source), str(target)), remove, runs=3)}


def serve(times: Callable[[str, Scene], Times]) -> None:
    """The arguments are a job and a scene's folder. The job is `clip`, `layers`, `footprint` or a file's suffix."""
    job, folder = sys.argv[1:]
    print(json.dumps(times(job, load(Path(folder)))))
