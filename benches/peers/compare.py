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

import files
import scans
from polygons import time_geos
from report import Times, report
from scene import Scene, load

NOT_OPEN = ["trueform", "meshlib"]
WITHOUT_PEERS = {"large-box", "torus-tiles", "shuffled-tiles"}
FROM_PYTHON = {"torus-plane", "torus-box", "all-crossing", "small"}
# NumPy's BLAS threads spin after a product, and take the cores from trueform's. glibc gives VTK's large blocks back to the
# system after each run, which then zeroes them again. Either doubles a peer's time.
AT_THEIR_BEST = {
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_MMAP_MAX_": "0",
    "MALLOC_TRIM_THRESHOLD_": str(2**32),
}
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


def time_apart(peers: list[str], job: str, scene: Scene) -> dict[str, float]:
    times: dict[str, float] = {}
    for peer in peers:
        script = Path(__file__).with_name(f"with_{peer}.py")
        printed = subprocess.check_output(
            [sys.executable, "-B", script, job, scene.folder], env=os.environ | AT_THEIR_BEST
        )
        times |= json.loads(printed.splitlines()[-1])
    return times


def time_peers(scene: Scene, ours: dict[str, float], more: list[str]) -> dict[str, float]:
    """`more` are the peers that were asked for."""
    if "cpu-fresh" in ours and scene.name not in WITHOUT_PEERS:
        for_triangles = ["trimesh", *more] * (scene.cells.shape[1] == 3)
        return time_apart(
            ["outcode"] * (scene.name in FROM_PYTHON) + ["vtk", *for_triangles], "clip", scene
        )
    if "cpu-footprint" in ours:
        return time_apart(["manifold", *more], "footprint", scene)
    return time_apart(more, "layers", scene) if "sections" in ours else {}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/compare")
    parser.add_argument("results", type=lambda path: Path(path).resolve(), help=argparse.SUPPRESS)
    parser.add_argument("--all-peers", action="store_true", help="add trueform and MeshLib")
    parser.add_argument("scenes", nargs="?", default=".*", help="a regular expression")
    arguments = parser.parse_intermixed_args()
    results, times = arguments.results, Times()
    chosen = [(b, s) for b in BENCHES for s in scenes_of(b) if re.fullmatch(arguments.scenes, s)]
    crops = [suffix for suffix in scans.SUFFIXES if re.fullmatch(arguments.scenes, suffix)]
    if not chosen and not crops:
        sys.exit(f"no scene matches {arguments.scenes}")
    more = NOT_OPEN * arguments.all_peers
    for bench_name, name in chosen:
        times[name] = time_ours(bench_name, name, results)
        if bench_name == "triangles":
            scene = load(results / "scenes" / name)
            times[name] |= time_peers(scene, times[name], more)
            for suffix in files.SUFFIXES * (name == "torus-plane"):
                theirs = partial(time_apart, ["trimesh", *more], suffix, scene)
                times[suffix] = files.time_files(scene, suffix, theirs)
        elif name == "stars":
            times[name]["geos"] = time_geos(results / "scenes" / "stars.f64")
    results.mkdir(exist_ok=True)
    times |= {suffix: scans.time_crop(results, suffix) for suffix in crops}

    peers = [
        "vtk",
        "trimesh",
        "shapely",
        "manifold3d",
        "laspy",
        *more,
    ]
    print(", ".join(f"{name} {version(name)}" for name in peers))
    report(times, results)


if __name__ == "__main__":
    main()
