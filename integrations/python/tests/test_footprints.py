"""Volume.footprint, with shapely and trimesh as the judges."""

import pickle

import numpy as np
import pytest
import shapely
import trimesh

import outcode
from outcode import Volume

ELL = [[1, 1], [7, 1], [7, 3], [3, 3], [3, 7], [1, 7]]
HOLED = shapely.Polygon(ELL).difference(shapely.Point(2, 2).buffer(0.5))


def slab():
    return trimesh.creation.box(bounds=[[0, 0, 0], [8, 8, 2]])


def test_a_pocket_is_a_footprint_and_a_plane():
    pocket = Volume.footprint(HOLED) & Volume.plane([0, 0, 1.5], [0, 0, 1])
    plug, rest = outcode.split(slab(), pocket, cap=True)
    assert plug.is_volume and rest.is_volume
    assert (plug.volume, rest.volume) == pytest.approx((HOLED.area / 2, 128 - HOLED.area / 2))


@pytest.mark.parametrize(("along", "seen"), [("z", [0, 1]), ("x", [1, 2]), ([0, 0, 2], [0, 1])])
def test_a_cloud_is_cropped_as_shapely_would(along, seen):
    cloud = np.random.default_rng(1).integers(0, 17, (2000, 3)) / 2
    kept = outcode.clip(cloud, None, Volume.footprint(ELL, along)).vertices
    right = shapely.intersects_xy(shapely.Polygon(ELL), *cloud[:, seen].T)
    assert np.array_equal(kept, cloud[right])


def test_it_is_a_value_that_pickles():
    corners = np.array(ELL, float)
    volume = Volume.footprint(corners)
    corners += 1
    copy = pickle.loads(pickle.dumps(volume))
    assert copy == volume == Volume.footprint(ELL) != Volume.footprint(ELL, "x")
    assert hash(copy) == hash(volume)
    assert outcode.clip(slab(), copy, cap=True).volume == pytest.approx(40)


def test_a_pickle_with_planes_alone_opens():
    stored = b"coutcode._volume\nVolume\n)\x81N}V_planes\n](](F0\nF0\nF1\nF-1\nees\x86b."
    assert pickle.loads(stored) == Volume([[0, 0, 1, -1]])


def test_mistakes_are_named():
    with pytest.raises(TypeError, match="not a LineString"):
        Volume.footprint(shapely.LineString(ELL))
    with pytest.raises(ValueError, match="no area"):
        Volume.footprint([[0, 0], [1, 1], [2, 2]])
    with pytest.raises(ValueError, match="along must be"):
        Volume.footprint(ELL, "up")
    with pytest.raises(ValueError, match="move its polygon"):
        Volume.footprint(ELL).transformed(np.eye(4))
    with pytest.warns(UserWarning, match="501,501 to 507,507.*0,0 to 8,8"):
        outcode.clip(slab(), Volume.footprint(np.add(ELL, 500)))
