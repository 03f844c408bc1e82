"""What to cut by. src/job.rs reads these tuples by the names of their fields."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import Progress, finite_level, gap_share, numbers, report, signed_values, vector
from ._problems import warn
from ._subjects import ModelSubject, Subject
from ._volume import Bounds


class Cutter(NamedTuple):
    """A part for each volume, and one more for its rest."""

    volumes: Sequence[Bounds] = (([], []),)
    keep: str = "inside"
    has_rest: bool = False
    is_whole: bool = False
    limits: Sequence[tuple[str, bool, float]] = ()
    """A property's name, whether the limit is its least value, and the limit."""
    values: NDArray[np.float64] | None = None


class Grid(NamedTuple):
    counts: list[int] | None
    size: list[float]
    origin: list[float]
    overlap: float


def by_values(subject: Subject, values: Any, level: float, keep: str | None) -> Cutter:
    """With no `keep`, both sides are wanted."""
    sides = Cutter(has_rest=True) if keep is None else Cutter(keep=keep)
    level = finite_level(level)
    if isinstance(values, str):
        known = subject.vertex_data
        if values not in known:
            raise KeyError(f"the vertices have no data named {values!r}: they have {list(known)}")
        if isinstance(subject, ModelSubject):
            return sides._replace(limits=[(values, True, level)])
        values = known[values]
    signed = signed_values(values, level)
    if not isinstance(subject, ModelSubject):
        subject.note_level(values, level, [keep] if keep else ["inside", "outside"])
    return sides._replace(values=signed)


def by_grid(count: Any, size: Any, origin: Any, overlap: float) -> Grid:
    if (count is None) == (size is None) or (size is None and origin is not None):
        raise TypeError("give either count, or size with an optional origin")
    if not 0 <= numbers("overlap", overlap) < np.inf:
        raise ValueError(f"overlap must be zero or more, not {overlap!r}")
    corner = vector("origin", [0, 0, 0] if origin is None else with_z(origin, 0))
    if count is None:
        sides = vector("size", with_z(thrice(size), np.inf))
        if not min(sides) > 0:
            raise ValueError(f"size must be above zero, not {size!r}")
        return Grid(None, sides, corner, overlap)
    counts = numbers("count", with_z(thrice(count), 1), 3)
    if counts.dtype.kind == "f" or not all(0 < number < 2**32 for number in counts.tolist()):
        raise ValueError(f"count must be whole numbers above zero, not {count!r}")
    return Grid(counts.tolist(), [1, 1, 1], corner, overlap)


def thrice(given: Any) -> Any:
    return [given] * 3 if np.ndim(given) == 0 else given


def with_z(given: Any, usual: float) -> Any:
    return [*given, usual] if np.shape(given) == (2,) else given


def run(
    subject: Subject,
    cutter: Cutter,
    engine: str,
    cap: bool = False,
    gap_limit: float | None = None,
    grid: Grid | None = None,
    progress: Progress = None,
) -> dict[tuple[int, ...], Any]:
    """Each result, in order, by its cell or its number."""
    job = _native.Job(cutter, grid, str(engine), bool(cap), gap_share(gap_limit), progress)
    report(progress, 0.0)
    results, warnings = subject.cut(job)
    report(progress, 1.0)
    warn(warnings)
    return {tuple(key): result for key, result in results}
