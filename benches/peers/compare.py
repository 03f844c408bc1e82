"""Times each scene, ours and then at once the peers', so that a busy machine slows both alike."""

import argparse
import json
import os
import re
import subprocess
import sys
from functools import partial
from importlib.metadata import version
from pathlib import Path

import clippers
from booleans import Boolean, ManifoldBoolean
from clippers import Peer, Vtk
from others import time_files, time_geos
from ours import cases_for
from report import Times, report
from scans import SUFFIXES, time_crop
from scene import Scene, check, load
from timing import median_time

# A peer takes one volume at a time. It is timed on this many, and the rest are extrapolated.
VOLUMES_FOR_PEERS = 2
WITHOUT_PEERS = {"large-box", "torus-tiles", "shuffled-tiles"}
FROM_PYTHON = {"torus-plane", "torus-box", "all-crossing", "small"}
BENCHES = ["triangles", "others"]


def bench(name: str, *arguments: str) -> list[str]:
    return ["cargo", "bench", "--quiet", "--bench", name, "--", *arguments]


def scenes_of(name: str) -> list[str]:
    listing = subprocess.check_output(bench(name, "--list"), text=True)
    return list(dict.fromkeys(re.findall(r"^([\w-]+)/.*: benchmark$", listing, re.MULTILINE)))


def time_ours(name: str, scene: str, results: Path) -> dict[str, float]:
    folders = {"CRITERION_HOME": "criterion", "OUTCODE_EXPORT_SCENES": "scenes"}
    environment = os.environ | {key: str(results / folder) for key, folder in folders.items()}
    subprocess.run(bench(name, f"^{scene}/"), env=environment, stdout=sys.stderr, check=True)
    paths = (results / "criterion" / scene).glob("*/new/estimates.json")
    medians = {path.parts[-3]: json.loads(path.read_text())["median"] for path in paths}
    return {case: median["point_estimate"] / 1e9 for case, median in medians.items()}


def time_peer(name: str, peer: Peer, scene: Scene) -> float:
    """Timed after one run whose result is checked."""
    total = 0.0
    for planes, right in zip(scene.volumes[:VOLUMES_FOR_PEERS], scene.sizes, strict=False):
        check(f"{scene.name}/{name}", peer.size(peer.clip(peer.input(), planes)), right)
        total += median_time(partial(peer.clip, planes=planes), peer.input)
    return total * max(1, len(scene.volumes) / VOLUMES_FOR_PEERS)


def time_peers(scene: Scene, ours: dict[str, float], all_peers: bool) -> dict[str, float]:
    times = {}
    if "cpu-fresh" in ours and scene.name not in WITHOUT_PEERS:
        peers = clippers.peers_for(scene)
        if scene.name in FROM_PYTHON:
            peers |= cases_for(scene)
        for name, peer in peers.items():
            times[name] = time_peer(name, peer, scene)
        capped = peers.get("vtk-cap")
        # Past the first plane VTK's outlines are open, so only one plane's caps can be checked.
        if isinstance(capped, Vtk) and scene.volumes.shape[1] == 1:
            check(f"{scene.name}/vtk-cap", capped.size(capped.cap), scene.cap_area)
        if all_peers and scene.cells.shape[1] == 3:
            from on_request import peers_for

            times |= {name: time_peer(name, peer, scene) for name, peer in peers_for(scene).items()}
    elif "sections" in ours and all_peers:
        from on_request import layer_counters

        for name, count in layer_counters(scene).items():
            check(f"{scene.name}/{name}", count(None), scene.sizes.sum())
            times[name] = median_time(count, runs=3)
    elif "cpu-footprint" in ours:
        booleans: dict[str, Boolean] = {"manifold": ManifoldBoolean(scene)}
        if all_peers:
            from on_request import booleans_for

            booleans |= booleans_for(scene)
        for name, boolean in booleans.items():
            area = boolean.area(boolean.intersect(boolean.input()))
            check(f"{scene.name}/{name}", area, scene.sizes[0])
            times[name] = median_time(boolean.intersect, boolean.input)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/compare")
    parser.add_argument("results", type=lambda path: Path(path).resolve(), help=argparse.SUPPRESS)
    parser.add_argument("--all-peers", action="store_true", help="add trueform and MeshLib")
    parser.add_argument("scenes", nargs="?", default=".*", help="a regular expression")
    arguments = parser.parse_intermixed_args()
    results, times = arguments.results, Times()
    chosen = [(b, s) for b in BENCHES for s in scenes_of(b) if re.fullmatch(arguments.scenes, s)]
    scans = [suffix for suffix in SUFFIXES if re.fullmatch(arguments.scenes, suffix)]
    if not chosen and not scans:
        sys.exit(f"no scene matches {arguments.scenes}")
    for bench_name, name in chosen:
        times[name] = time_ours(bench_name, name, results)
        if bench_name == "triangles":
            scene = load(results / "scenes" / name)
            times[name] |= time_peers(scene, times[name], arguments.all_peers)
            if name == "torus-plane":
                times |= {suffix: time_files(scene, results, suffix) for suffix in ("ply", "obj")}
        elif name == "stars":
            times[name]["geos"] = time_geos(results / "scenes" / "stars.f64")
    if scans:
        subprocess.run(["cargo", "build", "--quiet", "--release"], check=True)
        results.mkdir(exist_ok=True)
        times |= {suffix: time_crop(results, suffix) for suffix in scans}

    peers = [
        "vtk",
        "trimesh",
        "shapely",
        "manifold3d",
        "laspy",
        *["trueform", "meshlib"] * arguments.all_peers,
    ]
    print(", ".join(f"{name} {version(name)}" for name in peers))
    report(times, results)


if __name__ == "__main__":
    main()
