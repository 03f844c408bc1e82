"""Takes arrays as people have them, and gives the few layouts that the native half reads."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._problems import BadIndexError

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
Progress: TypeAlias = Callable[[float], object] | None


def numbers(name: str, given: ArrayLike, *shape: int | None, wanted: str = "") -> NDArray[Any]:
    """Real numbers of this shape, with no copy of an array. A length of None may be any."""
    try:
        array = np.asarray(given)
    except ValueError as error:
        raise ValueError(f"the rows of {name} must all have the same length") from error
    if array.dtype.kind not in "fiu":
        found = array.dtype if array.ndim else type(given).__name__
        raise TypeError(f"{name} must be floats or integers, not {found}")
    if array.shape == (0,) and shape[:1] == (None,):
        return array.reshape([length or 0 for length in shape])
    pairs = zip(shape, array.shape, strict=False)
    if array.ndim != len(shape) or any(length not in (None, has) for length, has in pairs):
        wanted = wanted or str(shape).replace("None", "n")
        raise ValueError(f"{name} must have the shape {wanted}, not {array.shape}")
    return array


def packed(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """Contiguous, aligned and in the machine's byte order. It is a copy only if it must be."""
    array = np.asarray(array, dtype, order="C")
    return array if array.flags.aligned else array.copy()


def doubles(name: str, given: ArrayLike, *shape: int | None) -> NDArray[np.float64]:
    return packed(numbers(name, given, *shape), np.float64)


def vector(name: str, given: ArrayLike) -> list[float]:
    return [float(number) for number in numbers(name, given, 3)]


def float_type(array: NDArray[Any]) -> type[np.floating[Any]]:
    """Singles stay so, and halves become singles. All else becomes doubles."""
    return np.float32 if array.dtype.kind == "f" and array.itemsize <= 4 else np.float64


def vertex_table(given: ArrayLike) -> Floats:
    vertices = numbers("vertices", given, None, 3)
    return packed(vertices, float_type(vertices))


def face_table(given: ArrayLike | None, vertex_count: int) -> NDArray[Any]:
    """Triangles, lines or points, in the type that they came in."""
    if given is None:
        return np.arange(vertex_count, dtype=np.uint32).reshape(-1, 1)
    faces = numbers("faces", given, None, None, wanted="(n, 3)")
    if faces.shape == (0, 0):
        return np.empty((0, 3), np.int64)
    if not 1 <= faces.shape[1] <= 3:
        raise ValueError(
            f"faces must have 3 columns, or 2 for lines, or 1 for points, not {faces.shape[1]}: "
            "triangulate larger faces first"
        )
    return faces


def is_viewable(dtype: np.dtype[Any], vertex_count: int) -> bool:
    """Whether every index of so many vertices has the same bits in this type as in `uint32`."""
    return bool(dtype == np.uint32 or (dtype == np.int32 and vertex_count <= 2**31))


def index_table(faces: NDArray[Any], vertex_count: int) -> NDArray[np.uint32]:
    """A bad index of the usual types may get through: a cut finds that at no cost."""
    if is_viewable(faces.dtype, vertex_count):
        return packed(faces, faces.dtype).view(np.uint32)
    if faces.dtype == np.int64:
        table = np.empty(faces.shape, np.uint32)
        _native.narrow(packed(faces, np.int64).ravel(), table.ravel())
        return table
    check_indices(faces, vertex_count)
    return packed(faces, np.uint32)


def check_indices(faces: NDArray[Any], vertex_count: int) -> None:
    is_good = (faces >= 0) & (faces < np.int64(vertex_count))
    if faces.dtype.kind == "f":
        is_good &= faces == np.floor(faces)
    if not is_good.all():
        face, corner = np.unravel_index(is_good.argmin(), is_good.shape)
        raise BadIndexError(
            f"face {face} has the index {faces[face, corner]}, and there are {vertex_count} vertices"
        ) from None


def finite_level(given: float) -> float:
    level = float(numbers("level", given))
    if not np.isfinite(level):
        raise ValueError(f"level must be finite, not {given}")
    return level


def signed_values(given: ArrayLike, level: float) -> NDArray[np.float64]:
    """Each value less the level, all times one factor."""
    values = numbers("values", given, None)
    with np.errstate(all="ignore"):
        # A stored 0.1 must meet a level of 0.1, though as doubles they differ.
        stored = values.dtype.type(level) if values.dtype.kind == "f" else level
        offsets = values.astype(np.float64) - (float(stored) if np.isfinite(stored) else level)
        # A power of two moves no cut, and lifts tiny values into a single's range.
        exponent = np.frexp(np.abs(offsets).max(initial=0, where=np.isfinite(offsets)))[1]
        return packed(np.ldexp(offsets, max(0, -int(exponent))), np.float64)


def gap_share(given: float | None) -> float | None:
    if given is not None and not numbers("gap_limit", given) >= 0:
        raise ValueError(f"gap_limit must be zero or more, not {given}")
    return given


def report(progress: Progress, share: float) -> None:
    if progress is not None:
        progress(share)
