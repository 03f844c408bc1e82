"""Jobs on files, judged by laspy and by LASzip itself."""

import laspy
import numpy as np
import pytest

import outcode
from shapes import SURVEY_OFFSET, survey

LASZIP = laspy.LazBackend.Laszip


def records(path):
    return laspy.read(path, laz_backend=LASZIP).points.array.tobytes()


@pytest.mark.parametrize("point_format", range(11))
def test_laszip_reads_the_records_that_it_wrote(point_format, tmp_path):
    cloud = survey(tmp_path / "in.laz", point_format, 60_000)
    site = outcode.Volume.box(SURVEY_OFFSET, SURVEY_OFFSET + [9.5, 10, 10])
    kept, rest = outcode.clip_files(
        tmp_path / "in.laz",
        tmp_path / "kept.laz",
        site,
        where={"user_data": (3, None)},
        rest=tmp_path / "rest.las",
    )
    is_kept = (cloud.X <= 950) & (cloud.user_data >= 3)
    assert records(kept.path) == cloud.points.array[is_kept].tobytes()
    assert records(rest.path) == cloud.points.array[~is_kept].tobytes()
    assert kept.points == is_kept.sum() > 50_000

    model, theirs = outcode.read(kept.path), laspy.read(kept.path, laz_backend=LASZIP)
    assert np.allclose(kept.bounds, [theirs.header.mins, theirs.header.maxs], rtol=0, atol=1e-9)
    assert ["X", "Y", "Z", *model.vertex_data] == list(theirs.point_format.dimension_names)
    with np.errstate(invalid="ignore"):
        for name, values in model.vertex_data.items():
            assert np.array_equal(values, np.array(theirs[name], float), equal_nan=True), name


def test_tiles_in_files_are_the_tiles_in_memory(tmp_path):
    survey(tmp_path / "in.las", 1, 5000)
    grid = {"size": [4, 5], "origin": SURVEY_OFFSET[:2], "overlap": 0.5}
    files = outcode.tile_files([tmp_path / "in.las"], tmp_path / "new" / "{x}_{y}.las", **grid)
    tiles = outcode.tile(outcode.read(tmp_path / "in.las"), **grid)
    assert [file.cell for file in files] == list(tiles) and len(files) == 6
    for file in files:
        outcode.write(tmp_path / "right.las", tiles[file.cell])
        assert file.path.read_bytes() == (tmp_path / "right.las").read_bytes()
    assert np.allclose(files[2].bounds[:, 0] - SURVEY_OFFSET[0], [3.5, 8.49], atol=0.011)


def test_errors_name_their_cause(tmp_path):
    scan, out = tmp_path / "in.las", tmp_path / "out.las"
    survey(scan, 1, 9)
    with pytest.raises(FileNotFoundError, match="none.las"):
        outcode.clip_files([scan, tmp_path / "none.las"], out)
    with pytest.raises(ValueError, match="there is no input"):
        outcode.clip_files([], out)
    with pytest.raises(ValueError, match="gps_time"):
        outcode.clip_files(scan, out, where={"time": (0, 1)})
    with pytest.raises(ValueError, match="a least and a greatest"):
        outcode.clip_files(scan, out, where={"z": 3})
    with pytest.raises(ValueError, match="needs {x}"):
        outcode.tile_files(scan, out, count=[2, 1])
    assert list(tmp_path.iterdir()) == [scan]
