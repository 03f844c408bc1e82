"""The tables and the charts."""

from pathlib import Path

from chart import Bar, chart

# Seconds, by scene and then by case.
Times = dict[str, dict[str, float]]

PEERS = {
    "vtk": "VTK",
    "vtk-cap": "VTK",
    "trimesh": "trimesh",
    "trueform": "trueform",
    "meshlib": "MeshLib",
    "manifold": "Manifold",
    "parry3d": "parry3d",
    "clipper2": "Clipper2",
    "geos": "GEOS",
    "laspy": "laspy",
    "build-plane-split": "plane-split",
}

# Our case, what that adds to the scene's name, and the peers that do the same job.
JOBS = [
    ("cpu-fresh", "", ["vtk", "trimesh", "trueform", "meshlib", "parry3d"]),
    ("cpu-cap", ", with caps", ["vtk-cap"]),
    ("cpu-footprint", ", with caps", ["manifold", "trueform", "meshlib"]),
    ("sections", "", ["trueform", "meshlib"]),
    ("outcode", ", file to file", ["trimesh", "trueform", "meshlib", "laspy"]),
    ("one-thread", ", on one thread", ["clipper2", "geos"]),
    ("build", "", ["build-plane-split"]),
]


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3:,.0f}" if seconds >= 0.1 else f"{seconds * 1e3:.3g}"


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n{title}\n")
    for row in [header, ["---"] + ["---:"] * (len(header) - 1), *rows]:
        print("| " + " | ".join(row) + " |")


def leads(times: Times) -> list[tuple[str, float, str, float]]:
    """For each job that a peer does too: its name, our time, and the fastest peer with its time."""
    found = []
    for ours, suffix, peers in JOBS:
        for scene, row in times.items():
            if ours in row and (timed := [peer for peer in peers if peer in row]):
                fastest = min(timed, key=row.__getitem__)
                found.append((scene + suffix, row[ours], PEERS[fastest], row[fastest]))
    return sorted(found, key=lambda lead: lead[1] / lead[3])


def lead_chart(times: Times) -> str:
    bars = [
        Bar(job, theirs / ours, f"{theirs / ours:,.1f}× {peer} ({milliseconds(ours)} ms)", True)
        for job, ours, peer, theirs in leads(times)
    ]
    return chart({"Our speed over the fastest peer's, and our time": bars}, "×")


def time_chart(times: Times, groups: dict[str, list[tuple[str, str, bool]]]) -> str:
    """Each bar is a label, a SCENE/CASE, and whether to stress it."""
    flat = {f"{scene}/{case}": time for scene, row in times.items() for case, time in row.items()}
    bars = {
        title: [
            Bar(label, 1e3 * flat[case], f"{milliseconds(flat[case])} ms", stressed)
            for label, case, stressed in group
            if case in flat
        ]
        for title, group in groups.items()
    }
    return chart({title: group for title, group in bars.items() if group}, " ms")


def tiles(case: str) -> list[tuple[str, str, bool]]:
    return [
        ("in order", f"torus-tiles/{case}", False),
        ("shuffled", f"shuffled-tiles/{case}", True),
    ]


def box(engine: str) -> list[tuple[str, str, bool]]:
    plain = f"shuffled-box/{engine}"
    return [("plain", plain, False), ("prepared", f"{plain}-prepared", True)]


ORDER = {
    "1,024 tiles on the CPU, preparing included": tiles("cpu-fresh"),
    "The same through the adapter, host to host": tiles("gpu-batch"),
    "One box on the shuffled torus, on the CPU": box("cpu"),
    "The same on the adapter": box("gpu"),
}

DEVICE = {
    "torus-box: two million triangles": [
        ("one textbook kernel", "torus-box/naive", False),
        ("ordered", "torus-box/gpu-ordered", True),
        ("appended", "torus-box/gpu", True),
        ("appended and prepared", "torus-box/gpu-prepared", True),
        ("in place", "torus-box/gpu-in-place", True),
        ("only copying the indices", "torus-box/copy", False),
    ],
    "crowd: a thousand meshes": [
        ("a call for each", "crowd/gpu-each", False),
        ("one scene", "crowd/gpu-scene", True),
        ("one scene, in place", "crowd/gpu-in-place", True),
        ("baked into one mesh", "crowd/gpu-prepared", False),
    ],
}


def report(times: Times, folder: Path) -> None:
    rows = [
        [job, milliseconds(ours), peer, milliseconds(theirs), f"{theirs / ours:,.2f}×"]
        for job, ours, peer, theirs in leads(times)
    ]
    print_table("Against the fastest peer, in ms.", ["job", "ours", "peer", "its", "lead"], rows)
    rows = [
        [scene, ours, milliseconds(row[ours]), PEERS[peer], f"{row[peer] / row[ours]:,.2f}×"]
        for scene, row in times.items()
        for ours, peer in [("python-singles", "trueform"), ("python-doubles", "trimesh")]
        if ours in row and peer in row
    ]
    print_table("From Python, in ms.", ["scene", "case", "ours", "peer", "lead"], rows)
    print("\nEvery case, in ms.\n")
    for scene, row in times.items():
        cases = ", ".join(f"{case} {milliseconds(time)}" for case, time in sorted(row.items()))
        print(f"- `{scene}`: {cases}")
    (folder / "lead.svg").write_text(lead_chart(times))
    (folder / "order.svg").write_text(time_chart(times, ORDER))
    (folder / "device.svg").write_text(time_chart(times, DEVICE))
    print(f"\nThe charts are in {folder}.")
