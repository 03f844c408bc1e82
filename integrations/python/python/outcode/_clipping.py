"""The functions that cut. Each has two forms: for vertices and faces, and for one whole mesh.

In the second form, the arguments after the mesh arrive one place early, and `take` moves them back.
mypy cannot follow that, so its objection to each implementation is silenced.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Progress, doubles, gap_share, report, vector
from ._jobs import Cutter, by_grid, by_values, run
from ._layers import Layer, Slicing
from ._problems import warn
from ._results import Cut, Info
from ._subjects import ABSENT, take
from ._volume import Volume, bounds_of

Mesh = TypeVar("Mesh")


class Nothing:
    """No call matches an overload that takes this. It tells stubtest that the later arguments have defaults.

    To give them defaults in the real overloads would hide a missing argument from mypy.
    """


@overload
def clip(vertices: Nothing, faces: Nothing, /) -> None: ...
@overload
def clip(
    vertices: ArrayLike,
    faces: ArrayLike | None,
    volume: Volume,
    keep: Literal["inside", "outside"] = "inside",
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    *,
    gap_limit: float | None = None,
    crinkle: bool = False,
) -> Cut: ...
@overload
def clip(
    vertices: Mesh,
    /,
    volume: Volume,
    *,
    keep: Literal["inside", "outside"] = "inside",
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    crinkle: bool = False,
) -> Mesh: ...
def clip(  # type: ignore[misc]
    vertices: Any,
    faces: Any = ABSENT,
    volume: Any = ABSENT,
    keep: Literal["inside", "outside"] = "inside",
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    *,
    gap_limit: float | None = None,
    crinkle: bool = False,
) -> Any:
    """Keeps one side of a volume: `clip(vertices, faces, volume)`, or `clip(mesh, volume)`.

    Args:
        vertices: An array of shape (n, 3). Or a `Cut`, a `Model`, or a mesh or a scene of trimesh, PyVista or Open3D,
            in place of both arrays: the result is then of that type, with all its data.
        faces: Three columns for triangles, two for lines, or None for a point cloud.
        volume: What to clip by.
        keep: The side to keep. What lies on a plane is inside.
        cap: Whether to close the cut. A closed manifold that faces outwards then stays one.
        engine: Where it runs. Each gives the same bytes, and "auto" is the CPU for one clip.
        gap_limit: A cap bridges holes, with a warning, up to this share of its outline and of its body.
            The default is 0.25.
        crinkle: Whether to keep whole each face that the cut would leave something of. That cannot be capped.

    Raises:
        ValueError: For a wrong shape or option.
        BadIndexError: If a face names a vertex that does not exist.
        RuntimeError: If the engine is "gpu", and there is none or it fails.
    """
    subject, (volume,) = take(vertices, faces, volume=volume)
    cutter = Cutter([bounds_of(volume)], str(keep), is_whole=bool(crinkle))
    (result,) = run(subject, cutter, engine, cap, gap_limit).values()
    return result


@overload
def split(vertices: Nothing, faces: Nothing, /) -> None: ...
@overload
def split(
    vertices: ArrayLike,
    faces: ArrayLike | None,
    volume: Volume,
    *,
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    crinkle: bool = False,
) -> tuple[Cut, Cut]: ...
@overload
def split(
    vertices: Mesh,
    /,
    volume: Volume,
    *,
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    crinkle: bool = False,
) -> tuple[Mesh, Mesh]: ...
def split(  # type: ignore[misc]
    vertices: Any,
    faces: Any = ABSENT,
    volume: Any = ABSENT,
    *,
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    crinkle: bool = False,
) -> tuple[Any, Any]:
    """Both sides at once, as for `clip`: the inside, then the outside. They meet bit for bit.

    With `crinkle`, a face that the cut meets is on the inside alone.
    """
    subject, (volume,) = take(vertices, faces, volume=volume)
    cutter = Cutter([bounds_of(volume)], has_rest=True, is_whole=bool(crinkle))
    inside, outside = run(subject, cutter, engine, cap, gap_limit).values()
    return inside, outside


@overload
def clip_many(vertices: Nothing, faces: Nothing, /) -> None: ...
@overload
def clip_many(
    vertices: ArrayLike,
    faces: ArrayLike | None,
    volumes: Iterable[Volume],
    *,
    keep: Literal["inside", "outside"] = "inside",
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    crinkle: bool = False,
    progress: Progress = None,
) -> list[Cut]: ...
@overload
def clip_many(
    vertices: Mesh,
    /,
    volumes: Iterable[Volume],
    *,
    keep: Literal["inside", "outside"] = "inside",
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    crinkle: bool = False,
    progress: Progress = None,
) -> list[Mesh]: ...
def clip_many(  # type: ignore[misc]
    vertices: Any,
    faces: Any = ABSENT,
    volumes: Any = ABSENT,
    *,
    keep: Literal["inside", "outside"] = "inside",
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    crinkle: bool = False,
    progress: Progress = None,
) -> list[Any]:
    """As `clip` for each volume, at a cost that follows what they touch. `progress` is as for `tile`."""
    subject, (volumes,) = take(vertices, faces, volumes=volumes)
    cutter = Cutter([bounds_of(volume) for volume in volumes], str(keep), is_whole=bool(crinkle))
    return list(run(subject, cutter, engine, cap, gap_limit, progress=progress).values())


@overload
def tile(
    vertices: ArrayLike,
    faces: ArrayLike | None,
    *,
    count: ArrayLike | None = None,
    size: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    overlap: float = 0.0,
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    progress: Progress = None,
) -> dict[tuple[int, ...], Cut]: ...
@overload
def tile(
    vertices: Mesh,
    /,
    *,
    count: ArrayLike | None = None,
    size: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    overlap: float = 0.0,
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    progress: Progress = None,
) -> dict[tuple[int, ...], Mesh]: ...
def tile(
    vertices: Any,
    faces: Any = ABSENT,
    *,
    count: ArrayLike | None = None,
    size: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    overlap: float = 0.0,
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    progress: Progress = None,
) -> dict[tuple[int, ...], Any]:
    """Dices a mesh on a grid, and returns each part that is not empty by its cell `(x, y, z)`.

    Neighbours meet bit for bit, and what lies in a wall between two goes to the higher.

    Args:
        count: Divides the mesh's box into this many cells, numbered from zero: one number, or three.
            With two, z is not divided.
        size: Or makes cells of this size.
        origin: With `size`, the low corner of cell (0, 0, 0). The default is zero.
        overlap: How far each tile reaches past the walls of its cell.
        progress: A function that is given the share that is done, from 0 to 1, on this thread and up to 20 times
            a second. If it raises, the call stops.

    The rest are as for `clip`.
    """
    subject, _ = take(vertices, faces)
    return run(
        subject, Cutter(), engine, cap, gap_limit, by_grid(count, size, origin, overlap), progress
    )


@overload
def clip_by_values(vertices: Nothing, faces: Nothing, /) -> None: ...
@overload
def clip_by_values(
    vertices: ArrayLike,
    faces: ArrayLike | None,
    values: ArrayLike,
    *,
    level: float = 0.0,
    keep: Literal["inside", "outside"] = "inside",
    engine: Literal["auto", "cpu", "gpu"] = "auto",
) -> Cut: ...
@overload
def clip_by_values(
    vertices: Mesh,
    /,
    values: ArrayLike | str,
    *,
    level: float = 0.0,
    keep: Literal["inside", "outside"] = "inside",
    engine: Literal["auto", "cpu", "gpu"] = "auto",
) -> Mesh: ...
def clip_by_values(  # type: ignore[misc]
    vertices: Any,
    faces: Any = ABSENT,
    values: Any = ABSENT,
    *,
    level: float = 0.0,
    keep: Literal["inside", "outside"] = "inside",
    engine: Literal["auto", "cpu", "gpu"] = "auto",
) -> Any:
    """Clips by a value at each vertex. The inside is where it is at least `level`.

    For a whole mesh, `values` may be the name of its vertices' data. The value is taken as linear across
    each face, so a curved cut is only as fine as the mesh. It is not flat, so it gets no cap.
    """
    subject, (values,) = take(vertices, faces, values=values)
    (result,) = run(subject, by_values(subject, values, level, str(keep)), engine).values()
    return result


@overload
def split_by_values(vertices: Nothing, faces: Nothing, /) -> None: ...
@overload
def split_by_values(
    vertices: ArrayLike,
    faces: ArrayLike | None,
    values: ArrayLike,
    *,
    level: float = 0.0,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
) -> tuple[Cut, Cut]: ...
@overload
def split_by_values(
    vertices: Mesh,
    /,
    values: ArrayLike | str,
    *,
    level: float = 0.0,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
) -> tuple[Mesh, Mesh]: ...
def split_by_values(  # type: ignore[misc]
    vertices: Any,
    faces: Any = ABSENT,
    values: Any = ABSENT,
    *,
    level: float = 0.0,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
) -> tuple[Any, Any]:
    """Both sides of `clip_by_values`: the inside, then the outside."""
    subject, (values,) = take(vertices, faces, values=values)
    inside, outside = run(subject, by_values(subject, values, level, None), engine).values()
    return inside, outside


@overload
def sections(vertices: Nothing, faces: Nothing, /) -> None: ...
@overload
def sections(
    vertices: ArrayLike,
    faces: ArrayLike | None,
    normal: ArrayLike,
    heights: ArrayLike,
    *,
    gap_limit: float | None = None,
    progress: Progress = None,
) -> list[Layer]: ...
@overload
def sections(
    vertices: object,
    /,
    normal: ArrayLike,
    heights: ArrayLike,
    *,
    gap_limit: float | None = None,
    progress: Progress = None,
) -> list[Layer]: ...
def sections(  # type: ignore[misc]
    vertices: Any,
    faces: Any = ABSENT,
    normal: Any = ABSENT,
    heights: Any = ABSENT,
    *,
    gap_limit: float | None = None,
    progress: Progress = None,
) -> list[Layer]:
    """For each height, a `Layer`: a list of the outlines where the triangles cross it, with their polygons and data.

    A height is a distance from zero along `normal`. Where one meets a flat face, the section is the one
    just above. This runs on the CPU, in one pass for all the heights. `progress` is as for `tile`.
    """
    subject, (normal, heights) = take(vertices, faces, normal=normal, heights=heights)
    levels = doubles("heights", np.atleast_1d(heights), None).tolist()
    slicing = Slicing(vector("normal", normal), levels, gap_share(gap_limit), progress)
    report(progress, 0.0)
    layers, warnings = subject.sections(slicing)
    report(progress, 1.0)
    warn(warnings)
    return layers


def info(vertices: object, faces: ArrayLike | None = ABSENT) -> Info:
    """Measures a mesh, and says whether it is closed: `info(vertices, faces)`, or `info(mesh)`.

    >>> found = info([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]])
    >>> found.area, found.closed, found.open_edges
    (0.5, False, 3)
    """
    subject, _ = take(vertices, faces)
    found, warnings = subject.inspect()
    warn(warnings)
    corners = found.pop("bounds")
    counts = zip(["vertices", "triangles", "lines", "points"], subject.counts(), strict=True)
    return Info(
        bounds=None if corners is None else np.array(corners),
        closed=found["volume"] is not None,
        manifold=found["crowded_edges"] == 0,
        **found | dict(counts),
    )
