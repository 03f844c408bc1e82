"""The peers for 2D polygons, and for whole files."""

import subprocess
from pathlib import Path

import numpy as np
import shapely
import trimesh

from clippers import origin_and_normal
from scene import Scene, check
from timing import median_time


def time_geos(stars: Path) -> float:
    """GEOS's clip_by_rect on the exported stars, whose last number is the area that Clipper2 keeps."""
    numbers = np.fromfile(stars, np.float64)
    polygons = shapely.polygons(numbers[:-1].reshape(-1, 16, 2))
    kept = shapely.area(shapely.clip_by_rect(polygons, -1, -1, 1, 1)).sum()
    check("stars/geos", kept, numbers[-1], share=1e-6)
    return median_time(lambda _: shapely.clip_by_rect(polygons, -1, -1, 1, 1))


def time_files(scene: Scene, folder: Path, suffix: str) -> dict[str, float]:
    """File to file, for a scene with one plane: our command, and trimesh once it is imported."""
    source, ours, theirs = (folder / f"{name}.{suffix}" for name in ("in", "ours", "theirs"))
    trimesh.Trimesh(scene.positions, scene.cells, process=False).export(source)
    plane = scene.volumes[0][0]
    origin, normal = origin_and_normal(plane)
    flag = ",".join(map(str, plane))
    command = ["target/release/outcode", "clip", str(source), "-o", str(ours), "--plane", flag]

    def with_trimesh(_: None) -> None:
        mesh = trimesh.load_mesh(source, process=False)
        positions, faces, _ = trimesh.intersections.slice_faces_plane(
            mesh.vertices, mesh.faces, normal, origin
        )
        trimesh.Trimesh(positions, faces, process=False).export(theirs)

    times = {
        "outcode": median_time(lambda _: subprocess.run(command, check=True, capture_output=True)),
        "trimesh": median_time(with_trimesh, runs=3),
    }
    check(ours.name, trimesh.load_mesh(ours, process=False).area, scene.sizes[0])
    return times
