"""2D clipping, of shapely's geometries or of one bare ring."""

from __future__ import annotations

import re
import sys
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import doubles

DEEPEST = 32

# Geometries in one native call. Ctrl-C takes effect between two.
BATCH = 20_000


def clip2d(
    geometry: Any,
    window: Any,
    keep: Literal["inside", "outside"] = "inside",
    *,
    fill_rule: Literal["even-odd", "non-zero"] = "even-odd",
) -> Any:
    """Clips 2D geometry to a window, in `float64`, into separate and valid pieces.

    Args:
        geometry: A shapely geometry, or a list or an array of them, which may hold None. The result has
            the same shape, with an empty geometry where nothing is left. z and m are interpolated.
            A GeoSeries or a GeoDataFrame comes back as one, with all of its rows.
            Or the corners of one polygon, of shape (n, 2): the result is then a list of pieces, each a
            list of closed rings with its shell first. That needs no shapely.
        window: `(xmin, ymin, xmax, ymax)`, the corners of a polygon, shapely's polygons, or all those of a
            GeoSeries or a GeoDataFrame. Its border is inside.
        keep: The side to keep.
        fill_rule: What is filled, where a polygon crosses itself.

    >>> (piece,) = clip2d([[0, 0], [4, 0], [0, 4]], (0, 0, 1, 1))
    >>> sorted(piece[0][1:].tolist())
    [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]]
    """
    native = _native.Window(border(window), str(keep), fill_rule)
    if is_geopandas(geometry):
        if is_geopandas(window) and geometry.crs and window.crs and geometry.crs != window.crs:
            raise ValueError(
                f"the window is in {window.crs.name}, and the geometry in {geometry.crs.name}: "
                "give `window.to_crs(geometry.crs)`"
            )
        return clip_rows(geometry, native)
    shapely, given = sys.modules.get("shapely"), np.asarray(geometry)
    if shapely is None or (given.dtype != object and given.size > 0):
        return native.clip_ring(doubles("geometry", geometry, None, 2))
    return clip_shapes(shapely, native, given.astype(object).ravel()).reshape(given.shape)[()]


def is_geopandas(given: object) -> bool:
    geopandas = sys.modules.get("geopandas")
    return geopandas is not None and isinstance(given, geopandas.GeoSeries | geopandas.GeoDataFrame)


def clip_rows(table: Any, window: _native.Window) -> Any:
    old, geopandas = table.geometry, sys.modules["geopandas"]
    shapes = clip_shapes(sys.modules["shapely"], window, np.asarray(old))
    new = geopandas.GeoSeries(shapes, index=old.index, crs=old.crs, name=old.name)
    if table.ndim == 1:
        return new
    result = table.copy()
    result[old.name] = new.array
    return result


def border(window: Any, name: str = "window") -> bytes | NDArray[np.float64]:
    shapely = sys.modules.get("shapely")
    if shapely is not None and is_geopandas(window):
        shapes = np.asarray(window.geometry)
        shapes = shapes[shapely.is_geometry(shapes) & ~shapely.is_empty(shapes)]
        if not len(shapes):
            raise ValueError(f"the {type(window).__name__} for a {name} has no polygons")
        if len(others := shapes[shapely.get_dimensions(shapes) < 2]):
            raise TypeError(f"a {name} must be polygons, and this one has a {others[0].geom_type}")
        if len(shapes) > 1 and not shapely.is_valid(shapes).all():
            raise ValueError(
                f"the polygons of a {name} must be valid to be united: give its `make_valid()`"
            )
        window = shapes[0] if len(shapes) == 1 else shapely.union_all(shapes)
    if shapely is not None and isinstance(window, shapely.Geometry):
        if window.geom_type not in ("Polygon", "MultiPolygon"):
            raise TypeError(
                f"a {name} must be a Polygon or a MultiPolygon, not a {window.geom_type}"
            )
        return bytes(shapely.to_wkb(window, output_dimension=2))
    if np.ndim(window) != 1:
        return doubles(name, window, None, 2)
    left, bottom, right, top = doubles(name, window, 4)
    if not (left < right and bottom < top):
        raise ValueError(f"a {name} must be (xmin, ymin, xmax, ymax), with some area: not {window}")
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])


def clip_shapes(shapely: Any, window: _native.Window, shapes: NDArray[Any]) -> NDArray[Any]:
    if not (is_valid := shapely.is_valid_input(shapes)).all():
        raise TypeError(
            f"geometry must be shapely's, not {type(shapes[is_valid.argmin()]).__name__}"
        )
    kinds, results = shapely.get_type_id(shapes), shapes.copy()
    # None and what is empty stay as they are. Most of a map is far from a window, and need not be converted.
    is_drawn = (kinds >= 0) & ~shapely.is_empty(shapes)
    bounds, (low, high) = shapely.bounds(shapes), window.reach()
    is_far = (bounds[:, 2:] < low).any(axis=1) | (bounds[:, :2] > high).any(axis=1)
    near = np.flatnonzero(is_drawn & ~is_far)
    try:
        for start in range(0, len(near), BATCH):
            batch = near[start : start + BATCH]
            results[batch] = clip_all(shapely, window, shapes[batch])
    except ValueError as error:
        cause = re.sub(r"(?<=^geometry )\d+", lambda found: str(batch[int(found[0])]), str(error))
        raise ValueError(cause) from None

    is_gone = is_drawn & (is_far | shapely.is_empty(results))
    for kind in np.unique(kinds[is_gone]):
        results[is_gone & (kinds == kind)] = shapely.empty(1, int(kind))
    if (systems := shapely.get_srid(shapes) * is_drawn).any():
        results = np.where(is_drawn, shapely.set_srid(results, systems.astype(np.intc)), results)
    return results


def clip_all(shapely: Any, window: _native.Window, shapes: NDArray[Any]) -> Any:
    for number in np.flatnonzero(may_hold_empty_point(shapely, shapes)):
        shapes[number] = without_empty_parts(shapely, shapes[number])
    flat, values = shapely.to_wkb(shapes, output_dimension=2).tolist(), values_of(shapely, shapes)
    if values is None:
        return shapely.from_wkb(np.array(window.clip_to_wkb(flat), object))
    with np.errstate(invalid="ignore"):
        return shapely.from_wkt(np.array(window.clip_to_wkt(flat, values).splitlines(), object))


def values_of(shapely: Any, shapes: NDArray[Any]) -> NDArray[np.float64] | None:
    """A z and an m for each position, if any has either. Before 2.1, shapely knows no m."""
    if hasattr(shapely, "has_m") and shapely.has_m(shapes).any():
        return np.ascontiguousarray(
            shapely.get_coordinates(shapes, include_z=True, include_m=True)[:, 2:]
        )
    if not shapely.has_z(shapes).any():
        return None
    heights = shapely.get_coordinates(shapes, include_z=True)[:, 2]
    return np.column_stack([heights, np.full_like(heights, np.nan)])


def may_hold_empty_point(shapely: Any, shapes: NDArray[Any]) -> Any:
    types, kinds = shapely.GeometryType, shapely.get_type_id(shapes)
    is_short = shapely.get_num_coordinates(shapes) < shapely.get_num_geometries(shapes)
    return (kinds == types.GEOMETRYCOLLECTION) | (kinds == types.MULTIPOINT) & is_short


def without_empty_parts(shapely: Any, shape: Any, depth: int = 0) -> Any:
    """The native half has no empty point, and a deep collection could overflow its stack."""
    if shape.geom_type not in ("MultiPoint", "GeometryCollection"):
        return shape
    if depth > DEEPEST:
        raise ValueError(f"collections are nested more than {DEEPEST} deep")
    parts = [
        without_empty_parts(shapely, part, depth + 1) for part in shape.geoms if not part.is_empty
    ]
    return (
        shapely.multipoints if shape.geom_type == "MultiPoint" else shapely.geometrycollections
    )(parts)
