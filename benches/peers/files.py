"""A cut by one plane from file to file: our command, the peers once they are imported, and `cp`."""

import subprocess
from collections.abc import Callable

import trimesh

from cases import Times, time_file
from scene import Scene, check
from timing import median_time

SUFFIXES = ["ply", "stl", "obj"]
COMMAND = "target/release/outcode"


def run(*command: str) -> None:
    subprocess.run(command, check=True, capture_output=True)


def time_files(scene: Scene, suffix: str, time_peers: Callable[[], Times]) -> Times:
    """Each run writes a new file. Every cut's area is checked, as trimesh reads it."""
    source = scene.folder / f"in.{suffix}"
    trimesh.Trimesh(scene.positions, scene.cells, process=False).export(source)
    plane = ",".join(map(str, scene.volumes[0][0]))

    def clip(source: str, target: str) -> None:
        run(COMMAND, "clip", source, "-o", target, "--plane", plane)

    cuts = time_file(clip, "outcode", scene, suffix) | time_peers()
    for name in cuts:
        kept = trimesh.load_mesh(scene.folder / f"{name}.{suffix}", process=False)
        check(f"{suffix}/{name}", kept.area, scene.sizes[0])
    info = median_time(lambda _: run(COMMAND, "info", str(source)))
    return (
        cuts | time_file(lambda *files: run("cp", *files), "copy", scene, suffix) | {"info": info}
    )
