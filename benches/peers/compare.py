"""Times the peers on the scenes that `cargo bench` has just exported, and prints the tables."""

import json
import sys
from importlib.metadata import version
from pathlib import Path

from chart import chart
from clippers import Peer, peers_for
from layers import time_trueform
from others import time_files, time_geos
from scene import Scene, load
from timing import median_time

# Seconds, by scene and then by case.
Times = dict[str, dict[str, float]]

# As in benches/triangles.rs: a peer is timed on this many volumes, and the rest are extrapolated.
VOLUMES_FOR_PEERS = 2
PEERS = ["vtk", "trimesh", "parry3d"]
CPU = ["cpu", "cpu-prepared", "cpu-fresh", "reference"]
GPU = ["copy", "naive", "gpu", "gpu-ordered", "gpu-prepared", "gpu-batch"]

# A time divided by another, each as SCENE/CASE.
RATIOS = [
    ("torus-box/naive", "torus-box/gpu"),
    ("torus-box/gpu-prepared", "torus-box/copy"),
    ("many-boxes/gpu-prepared", "torus-box/gpu"),
    ("crowd/gpu-scene", "crowd/gpu-prepared"),
    ("crowd/gpu-each", "crowd/gpu-scene"),
    ("torus-lines/gpu", "torus-box/gpu"),
    ("torus-plane/vtk", "torus-plane/cpu"),
    ("torus-box/vtk", "torus-box/cpu"),
    ("torus-plane/vtk-cap", "torus-plane/cpu-cap"),
    ("torus-box/vtk-cap", "torus-box/cpu-cap"),
    ("straight-outline/cpu-cap", "round-outline/cpu-cap"),
    ("torus-plane/cpu-cap-tiles", "torus-plane/cpu-cap"),
    ("torus-layers/trueform", "torus-layers/sections"),
    ("lattice-layers/trueform", "lattice-layers/sections"),
    ("large-box/gpu-batch", "torus-box/gpu-batch"),
    ("large-box/cpu-fresh", "torus-box/cpu-fresh"),
    ("ply/trimesh", "ply/outcode"),
    ("obj/trimesh", "obj/outcode"),
    ("stars/geos", "stars/assume-simple"),
    ("stars/geos", "stars/checked"),
    ("stars/clipper2", "stars/assume-simple"),
    ("stars/clipper2", "stars/checked"),
    ("star-1m/assume-simple", "star-100k/assume-simple"),
    ("star-1m/checked", "star-100k/checked"),
    ("segments/brute-force", "segments/cohen-sutherland"),
    ("segments/brute-force", "segments/liang-barsky"),
    ("segments/brute-force", "segments/cyrus-beck"),
    ("segments/brute-force", "segments/alpha"),
    ("bsp/build-plane-split", "bsp/build"),
    ("bsp/order-plane-split", "bsp/order"),
]


def criterion_times(folder: Path) -> Times:
    """In the order that they ran."""
    times: Times = {}
    for path in sorted(folder.glob("*/*/new/estimates.json"), key=lambda p: p.stat().st_mtime):
        nanoseconds = json.loads(path.read_text())["median"]["point_estimate"]
        times.setdefault(path.parts[-4], {})[path.parts[-3]] = nanoseconds / 1e9
    return times


def time_peer(name: str, peer: Peer, scene: Scene) -> float:
    """Timed after one run whose result is checked."""
    volumes = scene.volumes[:VOLUMES_FOR_PEERS]
    kept = sum(peer.size(peer.clip(planes)) for planes in volumes)
    right = scene.sizes[:VOLUMES_FOR_PEERS].sum()
    if abs(kept - right) > 1e-4 * right:
        sys.exit(f"{scene.name}/{name} keeps {kept}, and not {right}")
    return median_time(lambda: [peer.clip(planes) for planes in volumes])


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3:,.0f}" if seconds >= 0.1 else f"{seconds * 1e3:.3g}"


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n{title}\n")
    for row in [header, ["---"] + ["---:"] * (len(header) - 1), *rows]:
        print("| " + " | ".join(row) + " |")


def print_times(title: str, times: Times, cases: list[str]) -> None:
    def cell(row: dict[str, float], case: str) -> str:
        if case not in row:
            return ""
        ratio = f" ({row[case] / row['cpu-fresh']:,.1f}×)" if case in PEERS else ""
        return milliseconds(row[case]) + ratio

    rows = [[f"`{scene}`", *(cell(row, case) for case in cases)] for scene, row in times.items()]
    print_table(title, ["scene", *(f"`{case}`" for case in cases)], rows)


def print_ratios(times: Times) -> None:
    flat = {f"{scene}/{case}": t for scene, row in times.items() for case, t in row.items()}
    rows = [
        [
            f"`{a}` ÷ `{b}`",
            f"{milliseconds(flat[a])} ÷ {milliseconds(flat[b])}",
            f"{flat[a] / flat[b]:.2f}",
        ]
        for a, b in RATIOS
        if a in flat and b in flat
    ]
    print_table("Ratios.", ["cases", "ms", "ratio"], rows)


def write_chart(path: Path, times: Times) -> None:
    labels = {"cpu": "outcode, reusing its output", "cpu-fresh": "outcode", "vtk": "VTK"}
    groups = {
        f"{scene}: 2M triangles, host to host": [
            (labels.get(case, case), times[scene][case] * 1e3, case not in PEERS)
            for case in ["cpu", "cpu-fresh", *PEERS]
        ]
        for scene in ("torus-plane", "torus-box")
        if scene in times
    }
    if groups:
        path.write_text(chart(groups))


def main(results: Path) -> None:
    times = criterion_times(results / "criterion")
    meshes = {name: row for name, row in times.items() if "cpu-fresh" in row}
    for name, row in meshes.items():
        scene = load(results / "scenes" / name)
        for peer_name, peer in peers_for(scene).items():
            print(f"timing {name}/{peer_name}", file=sys.stderr)
            row[peer_name] = time_peer(peer_name, peer, scene)
        for case in row.keys() & PEERS:
            row[case] *= max(1, len(scene.volumes) / VOLUMES_FOR_PEERS)
        if name == "torus-plane":
            times |= {suffix: time_files(scene, results, suffix) for suffix in ("ply", "obj")}
    for name, row in times.items():
        if "sections" in row:
            row["trueform"] = time_trueform(load(results / "scenes" / name))
    if "stars" in times:
        times["stars"]["geos"] = time_geos(results / "scenes" / "stars.f64")

    peers = ", ".join(f"{name} {version(name)}" for name in ("vtk", "trimesh", "trueform"))
    print(f"{peers}. Every case kept the same area.")
    print_times("Host to host, in ms; in brackets, against `cpu-fresh`.", meshes, CPU + PEERS)
    print_times("On the adapter, in ms.", meshes, GPU)
    print_ratios(times)
    write_chart(results / "chart.svg", times)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
