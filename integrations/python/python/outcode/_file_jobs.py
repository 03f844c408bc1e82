"""Jobs from files to files, which need not fit in memory."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Progress, doubles, finite_level, gap_share, report
from ._jobs import Cutter, by_grid
from ._problems import warn
from ._results import Written
from ._volume import Volume, bounds_of

Name: TypeAlias = str | os.PathLike[str]
Ranges: TypeAlias = Mapping[str, tuple[float | None, float | None]]


def clip_files(
    sources: Name | Iterable[Name],
    output: Name,
    volume: Volume | None = None,
    *,
    where: Ranges | None = None,
    keep: Literal["inside", "outside"] = "inside",
    rest: Name | None = None,
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    confine: bool = False,
    size_limit: int | None = None,
    progress: Progress = None,
) -> list[Written]:
    """Clips one file, or several as one, and writes all of its outputs or none.

    Point clouds in PLY, LAS or LAZ, and binary STL with no caps, pass through a fixed amount of memory.

    Args:
        sources: Files with the same properties and reference system.
        output: The file for what is kept, in the format that its extension names.
        volume: What to clip by. With none, and no `where`, the sources are only joined.
        where: The least and the greatest value to keep of some properties, such as
            `{"classification": (2, 2), "z": (None, 80)}`.
        rest: A file for the other side.

    The rest are as for `clip`, `tile` and `read`.
    """
    cutter = by_region(volume, where, keep)._replace(has_rest=rest is not None)
    job = _native.Job(cutter, None, str(engine), bool(cap), gap_share(gap_limit), progress)
    outputs = [output] if rest is None else [output, rest]
    return run(names(sources, confine, size_limit), job, outputs, None, progress)


def tile_files(
    sources: Name | Iterable[Name],
    pattern: Name,
    *,
    count: ArrayLike | None = None,
    size: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    overlap: float = 0.0,
    bounds: ArrayLike | None = None,
    volume: Volume | None = None,
    where: Ranges | None = None,
    keep: Literal["inside", "outside"] = "inside",
    cap: bool = False,
    engine: Literal["auto", "cpu", "gpu"] = "auto",
    gap_limit: float | None = None,
    confine: bool = False,
    size_limit: int | None = None,
    progress: Progress = None,
) -> list[Written]:
    """Dices one file, or several as one, and writes a file for each cell that is not empty.

    Args:
        pattern: The files' name, with `{x}`, `{y}` and `{z}` for a cell's numbers. Folders are made.
        bounds: The low and the high corner of the box that the grid covers. The default is the box of
            what is kept. Calls with the same bounds have the same cells, whatever their sources.

    The rest are as for `tile` and `clip_files`.
    """
    grid = by_grid(count, size, origin, overlap)
    job = _native.Job(
        by_region(volume, where, keep), grid, str(engine), bool(cap), gap_share(gap_limit), progress
    )
    corners = None if bounds is None else doubles("bounds", bounds, 2, 3).tolist()
    return run(names(sources, confine, size_limit), job, [pattern], corners, progress)


def file_bounds(
    sources: Name | Iterable[Name], *, confine: bool = False, size_limit: int | None = None
) -> NDArray[np.float64]:
    """The low and the high corner of all that some files hold, from their points and not their headers.

    If they hold nothing, the low corner is infinite and the high one its negative.
    """
    corners, warnings = _native.bounds_of_files(names(sources, confine, size_limit))
    warn(warnings)
    return np.array(corners or [[np.inf] * 3, [-np.inf] * 3])


def names(
    sources: Name | Iterable[Name], confine: bool, size_limit: int | None
) -> tuple[list[Name], bool, int | None]:
    paths = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
    return paths, bool(confine), size_limit


def by_region(volume: Volume | None, where: Ranges | None, keep: str) -> Cutter:
    limits = []
    for name, ends in (where or {}).items():
        if np.array(ends, object).shape != (2,):
            raise ValueError(f"where[{name!r}] must be a least and a greatest value, not {ends!r}")
        sides = zip([True, False], ends, strict=True)
        limits += [(name, is_low, finite_level(end)) for is_low, end in sides if end is not None]
    return Cutter([bounds_of(Volume([]) if volume is None else volume)], str(keep), limits=limits)


def run(
    sources: tuple[list[Name], bool, int | None],
    job: _native.Job,
    outputs: list[Name],
    bounds: list[list[float]] | None,
    progress: Progress,
) -> list[Written]:
    report(progress, 0.0)
    files, warnings = _native.cut_files(sources, job, outputs, bounds)
    report(progress, 1.0)
    warn(warnings)
    return [
        Written(Path(path), (x, y, z), None if box is None else np.array(box), *counts)
        for path, (x, y, z), box, counts in files
    ]
