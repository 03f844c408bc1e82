"""What to cut by. `Given` in src/job.rs tells these apart by the names of their fields."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import finite_level, gap_share, numbers, signed_values, vector
from ._problems import warn
from ._subjects import ModelSubject, Subject
from ._volume import Bounds


class ByVolume(NamedTuple):
    volume: Bounds
    keep: str | None


class ByVolumes(NamedTuple):
    volumes: list[Bounds]
    keep: str


class ByValues(NamedTuple):
    values: NDArray[np.float64]
    keep: str | None


class ByName(NamedTuple):
    name: str
    level: float
    keep: str | None


class ByCount(NamedTuple):
    counts: list[int]


class BySize(NamedTuple):
    size: list[float]
    origin: list[float]


def by_values(subject: Subject, values: Any, level: float, keep: str | None) -> ByValues | ByName:
    level = finite_level(level)
    if isinstance(values, str):
        known = subject.named_values()
        if values not in known:
            raise KeyError(f"the vertices have no data named {values!r}: they have {list(known)}")
        if isinstance(subject, ModelSubject):
            return ByName(values, level, keep)
        values = known[values]
    signed = signed_values(values, level)
    if not isinstance(subject, ModelSubject):
        subject.note_level(values, level, [keep] if keep else ["inside", "outside"])
    return ByValues(signed, keep)


def by_grid(count: Any, size: Any, origin: Any) -> ByCount | BySize:
    if (count is None) == (size is None) or (size is None and origin is not None):
        raise TypeError("give either count, or size with an optional origin")
    if count is None:
        sides = vector("size", thrice(size))
        if not min(sides) > 0:
            raise ValueError(f"size must be above zero, not {size!r}")
        return BySize(sides, vector("origin", [0, 0, 0] if origin is None else origin))
    counts = numbers("count", thrice(count), 3)
    if counts.dtype.kind == "f" or not all(0 < number < 2**32 for number in counts.tolist()):
        raise ValueError(f"count must be whole numbers above zero, not {count!r}")
    return ByCount(counts.tolist())


def thrice(given: Any) -> Any:
    return [given] * 3 if np.ndim(given) == 0 else given


def run(
    subject: Subject, cutter: object, engine: str, cap: bool = False, gap_limit: float | None = None
) -> dict[tuple[int, ...], Any]:
    """Each result, in order, by its cell or its number."""
    results, warnings = subject.cut(
        _native.Job(cutter, str(engine), bool(cap), gap_share(gap_limit))
    )
    warn(warnings)
    return {tuple(key): result for key, result in results}
