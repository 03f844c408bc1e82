"""2D clipping, judged by GEOS."""

import numpy as np
import pytest
import shapely

import outcode

BOX = (0, 0, 4, 4)
NOTCHED = shapely.box(0, 0, 4, 4) - shapely.Point(2, 4).buffer(1.5) - shapely.box(1, 1, 2, 2)


def stars(count):
    random, angles = np.random.default_rng(1), np.linspace(0, 2 * np.pi, 12, endpoint=False)
    spokes = random.uniform(0.3, 2, (count, 12, 1)) * np.c_[np.cos(angles), np.sin(angles)]
    return spokes + random.uniform(-2, 6, (count, 1, 2))


@pytest.mark.parametrize("window", [BOX, NOTCHED, [[0, 0], [5, 1], [2, 5]]])
@pytest.mark.parametrize("make", [shapely.polygons, shapely.linestrings, shapely.multipoints])
def test_both_sides_are_what_geos_finds(window, make):
    shapes = make(stars(60)).reshape(6, 10)
    region = shapely.box(*BOX) if window is BOX else shapely.Polygon(window)
    for keep, judge in [("inside", shapely.intersection), ("outside", shapely.difference)]:
        ours, right = outcode.clip2d(shapes, window, keep), judge(shapes, region)
        assert ours.shape == shapes.shape and shapely.is_valid(ours).all()
        assert (shapely.is_empty(ours) == shapely.is_empty(right)).all()
        assert np.nanmax(shapely.hausdorff_distance(ours, right)) < 1e-9
        np.testing.assert_allclose(shapely.length(ours), shapely.length(right), atol=1e-9)


@pytest.mark.parametrize(
    ("given", "right"),
    [
        ("POLYGON ((3 3, 5 3, 5 5, 3 5, 3 3))", "POLYGON ((3 3, 3 4, 4 4, 4 3, 3 3))"),
        ("POLYGON ((7 7, 8 7, 8 8, 7 7))", "POLYGON EMPTY"),
        ("POINT (9 9)", "POINT EMPTY"),
        ("POINT Z (9 9 1)", "POINT EMPTY"),
        (
            "GEOMETRYCOLLECTION (POINT Z (1 1 2), POINT Z (9 9 1))",
            "GEOMETRYCOLLECTION Z (POINT Z (1 1 2))",
        ),
        ("MULTILINESTRING Z (EMPTY, (1 1 1, 2 2 2))", "MULTILINESTRING Z ((1 1 1, 2 2 2))"),
        ("MULTILINESTRING (EMPTY, (1 1, 2 2))", "MULTILINESTRING ((1 1, 2 2))"),
        ("MULTIPOLYGON (EMPTY, ((1 1, 2 2, 2 1, 1 1)))", "MULTIPOLYGON (((1 1, 2 2, 2 1, 1 1)))"),
        (
            "POLYGON ZM ((0 0 0 1, 8 0 8 1, 0 4 0 1, 0 0 0 1))",
            "POLYGON ZM ((0 0 0 1, 0 4 0 1, 4 2 4 1, 4 0 4 1, 0 0 0 1))",
        ),
        ("LINESTRING Z (1 1 7, 2 2 NaN, 3 3 9)", "LINESTRING Z (1 1 7, 2 2 NaN, 3 3 9)"),
        ("MULTIPOINT Z ((2 2 7), (9 9 8), (1 1 NaN))", "MULTIPOINT Z ((2 2 7), (1 1 NaN))"),
        (
            "GEOMETRYCOLLECTION (POINT Z (1 1 1), LINESTRING (1 1, 9 1))",
            "GEOMETRYCOLLECTION Z (LINESTRING Z (1 1 NaN, 4 1 NaN), POINT Z (1 1 1))",
        ),
        ("POINT EMPTY", "POINT EMPTY"),
        ("MULTIPOINT (EMPTY, (1 1), (9 9))", "MULTIPOINT ((1 1))"),
        ("LINESTRING Z (2 1 10, 6 1 30)", "LINESTRING Z (2 1 10, 4 1 20)"),
        ("LINESTRING M (2 1 10, 6 1 30)", "LINESTRING M (2 1 10, 4 1 20)"),
        ("LINEARRING Z (1 1 0, 2 1 0, 1 2 5, 1 1 0)", "LINESTRING Z (1 1 0, 1 2 5, 2 1 0, 1 1 0)"),
        (
            "GEOMETRYCOLLECTION (POINT (1 1), LINESTRING (2 1, 6 1))",
            "GEOMETRYCOLLECTION (LINESTRING (2 1, 4 1), POINT (1 1))",
        ),
    ],
)
def test_one_geometry_gives_one_of_its_kind(given, right):
    assert outcode.clip2d(shapely.from_wkt(given), BOX).normalize().wkt == right


def test_untouched_coordinates_keep_their_bits_with_heights_too():
    line = shapely.LineString(np.random.default_rng(2).random((50, 3)) ** 9)
    for shape in [line, shapely.force_2d(line)]:
        assert outcode.clip2d(shape, BOX).wkb == shape.wkb


def test_a_list_keeps_its_gaps_and_reference_systems():
    clipped = outcode.clip2d([None, shapely.set_srid(shapely.box(3, 3, 5, 5), 27700)], BOX)
    assert clipped[0] is None and (clipped[1].area, shapely.get_srid(clipped[1])) == (1, 27700)
    assert outcode.clip2d(np.array([], object), BOX).shape == (0,)


def test_the_fill_rule_decides_what_is_wound_twice():
    twice = [[0, 0], [3, 0], [3, 2], [1, 2], [1, 1], [2, 1], [2, 3], [0, 3]]
    for rule, area in [("even-odd", 7), ("non-zero", 8)]:
        pieces = outcode.clip2d(twice, BOX, fill_rule=rule)
        assert sum(shapely.Polygon(rings[0], rings[1:]).area for rings in pieces) == area


@pytest.mark.parametrize(
    ("error", "cause", "geometry", "window"),
    [
        (ValueError, "xmin", shapely.Point(1, 1), (4, 4, 0, 0)),
        (TypeError, "not a Point", shapely.Point(1, 1), shapely.Point(1, 1)),
        (
            ValueError,
            "geometry 1: .*not finite",
            [shapely.Point(9, 9), shapely.LineString([[1, 1], [1, np.inf]])],
            BOX,
        ),
        (
            ValueError,
            "geometry 1: .*finite",
            [shapely.Point(1, 1), shapely.Point(1, 1, np.inf)],
            BOX,
        ),
        (
            ValueError,
            "nested",
            shapely.from_wkt("GEOMETRYCOLLECTION (" * 40 + "POINT (1 1)" + ")" * 40),
            BOX,
        ),
        (ValueError, "window: .*not finite", shapely.Point(1, 1), (-np.inf, 0, np.inf, 4)),
        (TypeError, "not dict", [shapely.Point(1, 1), {}], BOX),
        (ValueError, "shape", [[0, 0, 0]], BOX),
    ],
)
def test_a_mistake_raises_with_its_cause(error, cause, geometry, window):
    with pytest.raises(error, match=cause):
        outcode.clip2d(geometry, window)
