"""A scene as `benches/triangles.rs` exports it, and the check of a result against it."""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass
class Scene:
    name: str
    folder: Path
    positions: NDArray[np.float32]
    # Three columns for triangles, two for lines.
    cells: Indices
    # For each volume, its planes.
    volumes: Floats
    # The area or length that each volume keeps.
    sizes: Floats
    # Zero unless the scene is cut with caps too.
    cap_area: float
    # The corners of its footprint, if it has one.
    outline: Floats


def load(folder: Path) -> Scene:
    indices = next(folder.glob("indices?.u32"))
    sizes = np.fromfile(folder / "sizes.f64", np.float64)
    return Scene(
        name=folder.name,
        folder=folder,
        positions=np.fromfile(folder / "positions.f32", np.float32).reshape(-1, 3),
        cells=np.fromfile(indices, np.uint32).reshape(-1, int(indices.stem[-1])).astype(np.int64),
        volumes=np.fromfile(folder / "planes.f64", np.float64).reshape(len(sizes), -1, 4),
        sizes=sizes,
        cap_area=sum(np.fromfile(path, np.float64)[0] for path in folder.glob("caps.f64")),
        outline=np.reshape([np.fromfile(path) for path in folder.glob("outline.f64")], (-1, 2)),
    )


def both_solids(scene: Scene) -> list[tuple[NDArray[np.int32], NDArray[np.float32]]]:
    """The faces and the positions of the mesh, and of the prism that `with_manifold.py` has left."""
    prism = np.load(scene.folder / "prism.npz")
    solids = [(scene.cells, scene.positions), (prism["faces"], prism["points"])]
    return [(np.array(faces, np.int32), np.array(points, np.float32)) for faces, points in solids]


def measure(positions: Floats, cells: Indices) -> float:
    """The total area of triangles, or the total length of lines."""
    sides = positions[cells[:, 1:]] - positions[cells[:, :1]]
    vectors = sides[:, 0] if cells.shape[1] == 2 else np.cross(sides[:, 0], sides[:, 1]) / 2
    return float(np.linalg.norm(vectors, axis=1).sum())


def check(case: str, found: float, right: float, share: float = 1e-4) -> None:
    """Stops the comparison if a case is off by more than that share of the right answer."""
    if abs(found - right) > share * right:
        sys.exit(f"{case} has {found}, and not {right}")
