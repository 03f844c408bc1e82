"""Regions to clip by."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import doubles, vector
from ._planar import border

Bounds: TypeAlias = tuple[list[list[float]], list[_native.Footprint]]

AXES = {"x": (1, 0, 0), "y": (0, 1, 0), "z": (0, 0, 1)}


class Footprint:
    """The native one, with what it was made from: WKB or a ring, and a direction."""

    def __init__(self, outline: bytes | NDArray[np.float64], along: list[float]) -> None:
        self.native = _native.Footprint(outline, along)
        self.outline, self.along = outline if isinstance(outline, bytes) else outline.copy(), along

    def key(self) -> tuple[bytes, tuple[float, ...]]:
        return bytes(self.outline), tuple(self.along)

    def __reduce__(self) -> tuple[Any, ...]:
        return Footprint, (self.outline, self.along)


class Volume:
    """What up to 32 planes, and any footprints, all keep. `a & b` is what both keep.

    Each row `(a, b, c, d)` of `planes` keeps `a*x + b*y + c*z + d >= 0`. What is on a plane is inside.

    >>> Volume.plane([0, 0, 1], [0, 0, 1]) & Volume([[0, 0, -1, 4]])
    Volume([[0.0, 0.0, 1.0, -1.0], [0.0, 0.0, -1.0, 4.0]])
    """

    __slots__ = ("_footprints", "_planes")

    def __init__(self, planes: ArrayLike) -> None:
        # Adding zero turns -0.0 into 0.0.
        self._planes: list[list[float]] = (doubles("planes", planes, None, 4) + 0.0).tolist()
        self._footprints: list[Footprint] = []
        _native.check_planes(self._planes)

    def __setstate__(self, state: tuple[dict[str, Any] | None, dict[str, Any]]) -> None:
        # A pickle from a release with no footprints lacks them.
        for name, value in {"_footprints": [], **(state[0] or {}), **state[1]}.items():
            setattr(self, name, value)

    @classmethod
    def plane(cls, origin: ArrayLike, normal: ArrayLike) -> Volume:
        """The side that `normal` points to, of the plane through `origin`."""
        point, (a, b, c) = vector("origin", origin), vector("normal", normal)
        if a == b == c == 0:
            raise ValueError("a plane's normal must not be zero")
        return cls([[a, b, c, -(a * point[0] + b * point[1] + c * point[2])]])

    @classmethod
    def box(cls, low: ArrayLike, high: ArrayLike) -> Volume:
        """An axis-aligned box. Its planes are low x, high x, low y, high y, low z, high z.

        A side may be infinite. Its plane is then `(0, 0, 0, 1)`, which keeps everything.
        """
        return cls(_native.box_planes(vector("low", low), vector("high", high)))

    @classmethod
    def frustum(cls, matrix: ArrayLike, *, near: Literal[-1, 0]) -> Volume:
        """What a camera sees, where `matrix @ [x, y, z, 1]` is in clip space.

        `near` is the low end of its depth range: -1 for OpenGL, and 0 for Vulkan, Metal and Direct3D.
        """
        if near not in (-1, 0):
            raise ValueError(f"near must be -1 or 0, not {near!r}")
        return cls(_native.frustum_planes(doubles("matrix", matrix, 4, 4).tolist(), bool(near)))

    @classmethod
    def footprint(cls, polygon: Any, along: Literal["x", "y", "z"] | ArrayLike = "z") -> Volume:
        """What is over or under a polygon, which may be concave, and have holes and islands.

        Args:
            polygon: Shapely's Polygon or MultiPolygon, the polygons of a GeoSeries or a GeoDataFrame, or the corners
                of one polygon, of shape (n, 2).
            along: The axis or the direction that it is drawn out along. Its coordinates are
                (x, y) along z, (y, z) along x, and (-x, z) along y.

        >>> Volume.footprint([[0, 0], [2, -2], [1, 0], [2, 2]]) & Volume([[0, 0, -1, 4]])
        Volume([[0.0, 0.0, -1.0, 4.0]]) & Volume.footprint(..., along=[0.0, 0.0, 1.0])
        """
        if isinstance(along, str) and along not in AXES:
            raise ValueError(f"along must be 'x', 'y', 'z' or a direction, not {along!r}")
        direction = vector("along", AXES[along] if isinstance(along, str) else along)
        volume = cls([])
        volume._footprints = [Footprint(border(polygon, "polygon"), direction)]
        return volume

    @property
    def planes(self) -> NDArray[np.float64]:
        """A copy of the planes, with a row for each."""
        return np.array(self._planes, np.float64).reshape(-1, 4)

    def transformed(self, matrix: ArrayLike) -> Volume:
        """The volume moved by a 4 x 4 matrix, as trimesh's `apply_transform` moves a mesh."""
        if self._footprints:
            raise ValueError("a footprint cannot be moved by a matrix: move its polygon instead")
        moving = doubles("matrix", matrix, 4, 4)
        if not np.isfinite(moving).all() or np.linalg.det(moving) == 0:
            raise ValueError("matrix must be finite, and have an inverse")
        return Volume(self.planes @ np.linalg.inv(moving))

    def __and__(self, other: Volume) -> Volume:
        if not isinstance(other, Volume):
            return NotImplemented
        both = Volume(self._planes + other._planes)
        both._footprints = self._footprints + other._footprints
        return both

    def _key(self) -> tuple[Any, ...]:
        return self.planes.tobytes(), *(footprint.key() for footprint in self._footprints)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Volume) else NotImplemented

    def __sizeof__(self) -> int:
        outlines = sum(len(own.key()[0]) for own in self._footprints)
        return super().__sizeof__() + self.planes.nbytes + outlines

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        footprints = [f"Volume.footprint(..., along={own.along})" for own in self._footprints]
        return " & ".join([f"Volume({self._planes})", *footprints])


def bounds_of(volume: object) -> Bounds:
    if not isinstance(volume, Volume):
        raise TypeError(f"volume must be an outcode.Volume, not {type(volume).__name__}")
    return volume._planes, [footprint.native for footprint in volume._footprints]
