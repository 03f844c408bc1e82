"""Convex regions to clip by."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import doubles, vector


class Volume:
    """A convex region: what up to 32 planes all keep. `a & b` is what both keep.

    Each row `(a, b, c, d)` of `planes` keeps `a*x + b*y + c*z + d >= 0`. What is on a plane is inside.

    >>> Volume.plane([0, 0, 1], [0, 0, 1]) & Volume([[0, 0, -1, 4]])
    Volume([[0.0, 0.0, 1.0, -1.0], [0.0, 0.0, -1.0, 4.0]])
    """

    __slots__ = ("_planes",)

    def __init__(self, planes: ArrayLike) -> None:
        # Adding zero turns -0.0 into 0.0.
        self._planes: list[list[float]] = (doubles("planes", planes, None, 4) + 0.0).tolist()
        _native.check_planes(self._planes)

    @classmethod
    def plane(cls, origin: ArrayLike, normal: ArrayLike) -> Volume:
        """The side that `normal` points to, of the plane through `origin`."""
        point, (a, b, c) = vector("origin", origin), vector("normal", normal)
        if a == b == c == 0:
            raise ValueError("a plane's normal must not be zero")
        return cls([[a, b, c, -(a * point[0] + b * point[1] + c * point[2])]])

    @classmethod
    def box(cls, low: ArrayLike, high: ArrayLike) -> Volume:
        """An axis-aligned box. Its planes are low x, high x, low y, high y, low z, high z."""
        return cls(_native.box_planes(vector("low", low), vector("high", high)))

    @classmethod
    def frustum(cls, matrix: ArrayLike, *, near: Literal[-1, 0]) -> Volume:
        """What a camera sees, where `matrix @ [x, y, z, 1]` is in clip space.

        `near` is the low end of its depth range: -1 for OpenGL, and 0 for Vulkan, Metal and Direct3D.
        """
        if near not in (-1, 0):
            raise ValueError(f"near must be -1 or 0, not {near!r}")
        return cls(_native.frustum_planes(doubles("matrix", matrix, 4, 4).tolist(), bool(near)))

    @property
    def planes(self) -> NDArray[np.float64]:
        """A copy of the planes, with a row for each."""
        return np.array(self._planes, np.float64).reshape(-1, 4)

    def transformed(self, matrix: ArrayLike) -> Volume:
        """The volume moved by a 4 x 4 matrix, as trimesh's `apply_transform` moves a mesh."""
        moving = doubles("matrix", matrix, 4, 4)
        if not np.isfinite(moving).all() or np.linalg.det(moving) == 0:
            raise ValueError("matrix must be finite, and have an inverse")
        return Volume(self.planes @ np.linalg.inv(moving))

    def __and__(self, other: Volume) -> Volume:
        return Volume(self._planes + other._planes) if isinstance(other, Volume) else NotImplemented

    def __eq__(self, other: object) -> bool:
        return self._planes == other._planes if isinstance(other, Volume) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.planes.tobytes())

    def __repr__(self) -> str:
        return f"Volume({self._planes})"


def planes_of(volume: object) -> list[list[float]]:
    if not isinstance(volume, Volume):
        raise TypeError(f"volume must be an outcode.Volume, not {type(volume).__name__}")
    return volume._planes
