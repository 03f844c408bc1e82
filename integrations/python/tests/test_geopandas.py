"""GeoPandas in, GeoPandas out."""

import geopandas
import numpy as np
import pytest
import shapely

import outcode
from shapes import torus

CRS = "EPSG:32633"


def plots():
    shapes = [*shapely.buffer(shapely.points([[0, 0], [2, 2], [9, 9]]), 1), None]
    table = geopandas.GeoDataFrame({"owner": list("abcd"), "plot": shapes}, index=[7, 7, 3, 1])
    return table.set_geometry("plot", crs=CRS)


def mask():
    return geopandas.GeoDataFrame(
        geometry=[shapely.box(0, 0, 2, 4), None, shapely.box(1.5, 0, 2.5, 4)], crs=CRS
    )


def test_a_table_keeps_its_rows_columns_and_system():
    table = plots()
    cut, theirs = outcode.clip2d(table, mask()), geopandas.clip(table, mask()).sort_values("owner")
    assert (
        isinstance(cut, geopandas.GeoDataFrame) and cut.crs == CRS and cut.geometry.name == "plot"
    )
    assert cut.index.tolist() == [7, 7, 3, 1] and cut.owner.tolist() == list("abcd")
    assert cut.area.iloc[:2].tolist() == pytest.approx(theirs.area.tolist())
    assert cut.is_empty.tolist() == [False, False, True, False] and cut.geometry.iloc[3] is None
    assert table.equals(plots())


def test_a_series_stays_one():
    series = plots().geometry
    cut = outcode.clip2d(series, mask().geometry, "outside")
    assert isinstance(cut, geopandas.GeoSeries) and (cut.name, cut.crs) == ("plot", CRS)
    np.testing.assert_allclose(cut.area, series.difference(mask().union_all()).area)
    assert outcode.clip2d(series.iloc[:0], (0, 0, 1, 1)).empty


def test_a_table_is_a_footprint():
    ours, same = (outcode.Volume.footprint(own) for own in (mask(), shapely.box(0, 0, 2.5, 4)))
    assert outcode.clip(torus(), ours).area == pytest.approx(outcode.clip(torus(), same).area)


def test_a_mask_that_cannot_serve_says_what_would():
    geometry, window = plots(), mask().to_crs("EPSG:4326")
    with pytest.raises(ValueError, match=r"WGS 84.*`window.to_crs\(geometry.crs\)`"):
        outcode.clip2d(geometry, window)
    assert outcode.clip2d(geometry, window.to_crs(geometry.crs)).area.iloc[0] > 0.7
    bow = geopandas.GeoSeries(
        [shapely.Polygon([[0, 0], [2, 2], [2, 0], [0, 2]]), shapely.box(5, 5, 6, 6)]
    )
    with pytest.raises(ValueError, match="make_valid"):
        outcode.clip2d(geometry, bow)
    assert outcode.clip2d(shapely.box(0, 0, 9, 9), bow.make_valid()).area == 3
    with pytest.raises(TypeError, match="has a Point"):
        outcode.clip2d(geometry, geometry.centroid)
    with pytest.raises(ValueError, match="no polygons"):
        outcode.clip2d(geometry, mask().iloc[:0])
