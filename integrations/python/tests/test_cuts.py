"""Each cut of arrays, judged by trimesh and Manifold."""

import pickle

import numpy as np
import pytest
import shapely
import trimesh
from numpy.testing import assert_allclose, assert_array_equal

import outcode
from outcode import OutcodeWarning, Volume
from shapes import (
    ABOVE,
    CORNER,
    ENGINES,
    arrays,
    as_manifold,
    as_trimesh,
    is_closed,
    linear,
    torus,
    trimmed,
)

on_each_engine = pytest.mark.parametrize("engine", ENGINES)


@on_each_engine
def test_a_clip_has_the_area_of_trimeshs(engine):
    vertices, faces = arrays(torus())
    cut = outcode.clip(vertices, faces, ABOVE, keep="inside", cap=False, engine=engine)
    theirs = trimesh.intersections.slice_faces_plane(
        vertices, faces, np.array([0.2, 0.1, 1]), np.array([0, 0, 0.1])
    )
    assert as_trimesh(cut).area == pytest.approx(trimesh.Trimesh(*theirs[:2]).area, rel=1e-6)
    assert_allclose(as_trimesh(cut).face_normals, torus().face_normals[cut.sources], atol=1e-2)
    assert_allclose(cut.interpolate(linear(vertices)), linear(cut.vertices), atol=1e-5)


@on_each_engine
@pytest.mark.parametrize("seed", range(12))
def test_capped_halves_are_manifolds_with_manifolds_volume(engine, seed):
    random, mesh = np.random.default_rng(seed), torus()
    # Half of the planes pass through vertices.
    origins = mesh.vertices[random.choice(len(mesh.vertices), 3)] * (1 if seed % 2 else 0.9)
    volume = Volume([])
    for origin in origins[: 1 + seed % 3]:
        volume &= Volume.plane(origin, random.integers(-1, 2, 3) - origin.round() * 2 + [0, 0, 0.5])
    inside, outside = outcode.split(*arrays(mesh), volume, cap=True, engine=engine)
    kept = trimmed(mesh, volume).volume()
    for cut, right in [(inside, kept), (outside, mesh.volume - kept)]:
        assert is_closed(cut.faces)
        assert as_manifold(cut).volume() == pytest.approx(right, abs=1e-5)
    alone = outcode.clip(*arrays(mesh), volume, "outside", True, engine)
    assert_array_equal(alone.faces, outside.faces)


def test_caps_come_last_with_their_planes_and_the_rims_values():
    vertices, faces = arrays(torus())
    cut = outcode.clip(vertices, faces, CORNER, cap=True)
    surface = outcode.clip(vertices, faces, CORNER)
    assert_array_equal(cut.faces[cut.cap_planes < 0], surface.faces)
    assert set(cut.cap_planes[len(surface.faces) :]) == {0, 2, 4}
    for plane, corners in zip(cut.cap_planes, cut.vertices[cut.faces], strict=True):
        assert (
            plane < 0
            or abs(corners @ CORNER.planes[plane, :3] + CORNER.planes[plane, 3]).max() < 1e-7
        )
    assert (cut.interpolate(np.full(len(vertices), 0.3)) == 0.3).all()


def test_a_box_within_a_body_takes_that_bodys_values():
    balls = trimesh.creation.icosphere(1) + trimesh.creation.icosphere(1).apply_translation(
        [5, 0, 0]
    )
    cut = outcode.clip(*arrays(balls), Volume.box([4.8, -0.2, -0.2], [5.2, 0.2, 0.2]), cap=True)
    assert as_manifold(cut).volume() == pytest.approx(0.4**3, rel=1e-5)
    assert (
        cut.nearest(np.where(balls.vertices[:, 0] > 2, "right", "left")).tolist() == ["right"] * 8
    )


def test_both_engines_give_the_same_bytes():
    cpu, gpu = (
        outcode.clip(*arrays(torus()), CORNER, cap=True, engine=engine) for engine in ENGINES
    )
    assert cpu.vertices.tobytes() == gpu.vertices.tobytes()
    assert_array_equal(cpu.faces, gpu.faces)


@on_each_engine
@pytest.mark.parametrize("cap", [False, True])
def test_clip_many_is_a_clip_for_each_volume(engine, cap):
    volumes = [ABOVE, Volume.box([7] * 3, [8] * 3), CORNER]
    cuts = outcode.clip_many(*arrays(torus()), iter(volumes), cap=cap, engine=engine)
    assert [len(cut.faces) > 0 for cut in cuts] == [True, False, True]
    for cut, volume in zip(cuts, volumes, strict=True):
        assert_array_equal(cut.vertices, outcode.clip(*arrays(torus()), volume, cap=cap).vertices)
    assert outcode.clip_many(*arrays(torus()), []) == []


@on_each_engine
def test_capped_tiles_are_what_manifold_cuts_from_each_cell(engine):
    mesh = torus()
    tiles = outcode.tile(
        *arrays(mesh), size=[1, 1, 3], origin=[0.05, 0, -1], cap=True, engine=engine
    )
    assert sum(as_manifold(cut).volume() for cut in tiles.values()) == pytest.approx(mesh.volume)
    for (x, y, _), cut in tiles.items():
        cell = Volume.box([x + 0.05, y, -1], [x + 1.05, y + 1, 2])
        assert is_closed(cut.faces)
        assert as_manifold(cut).volume() == pytest.approx(trimmed(mesh, cell).volume(), abs=1e-5)


def test_tiles_by_count_share_out_the_area():
    vertices, faces = arrays(torus())
    tiles = outcode.tile(np.vstack([vertices, [99, 99, 99]]), faces, count=2)
    assert list(tiles) == [(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)]
    assert_allclose([as_trimesh(cut).area for cut in tiles.values()], torus().area / 8, rtol=1e-3)


def test_sections_enclose_the_area_of_manifolds_slices():
    heights = [0.3, -0.11, 5]
    layers = outcode.sections(*arrays(torus()), [0, 0, 2], heights)
    assert [len(layer) for layer in layers] == [2, 2, 0]
    for height, layer in zip(heights, layers, strict=True):
        rings = [shapely.LinearRing(points[:, :2]) for points, closed in layer if closed]
        area = sum(shapely.Polygon(ring).area * (1 if ring.is_ccw else -1) for ring in rings)
        assert area == pytest.approx(as_manifold(torus()).slice(height).area(), rel=1e-5)


@on_each_engine
def test_a_cut_by_linear_values_is_a_cut_by_a_plane(engine):
    vertices, faces = arrays(torus())
    above, below = outcode.split_by_values(
        vertices, faces, linear(vertices), level=7.5, engine=engine
    )
    theirs = torus().slice_plane([0.25, 0, 0], [2, -3, 0.5])
    assert as_trimesh(above).area == pytest.approx(theirs.area, rel=1e-6)
    assert as_trimesh(below).area == pytest.approx(torus().area - theirs.area, rel=1e-6)
    alone = outcode.clip_by_values(vertices, faces, linear(vertices), level=7.5, keep="outside")
    assert_array_equal(alone.vertices, below.vertices)


@pytest.mark.parametrize("values", [[-1e-60, 3e-60], [-1e37, 3e37], np.int8([-1, 3])])
def test_values_may_have_any_scale(values):
    cut = outcode.clip_by_values([[0, 0, 0], [8, 0, 0]], [[0, 1]], values)
    assert_allclose(cut.vertices[:, 0], [8, 2], rtol=1e-6)


def test_a_single_at_the_level_is_inside():
    cut = outcode.clip_by_values(np.zeros((2, 3)), None, np.float32([0.7, 0.6]), level=0.7)
    assert cut.kept_vertices.tolist() == [0]


def test_lines_and_points_keep_their_shape():
    ends, right = [[-1, 0, 0], [3, 0, 0]], Volume.plane([0, 0, 0], [1, 0, 0])
    line, cloud = outcode.clip(ends, [[0, 1]], right), outcode.clip(ends, None, right)
    assert line.vertices[line.faces].tolist() == [[[0, 0, 0], [3, 0, 0]]]
    assert line.interpolate([10, 51]).tolist() == [51, 20.25]
    assert line.nearest([10, 51]).tolist() == [51, 10]
    assert line.interpolate(np.ones((2, 2, 2), np.float32)).dtype == np.float32
    assert cloud.vertices.tolist() == [[3, 0, 0]]
    assert repr(line) == "<outcode.Cut: 2 vertices, 1 lines>"


def test_what_is_left_out_or_open_is_warned_of_at_the_callers_line():
    vertices, faces = arrays(torus())
    torn = np.delete(faces, outcode.clip(vertices, faces, ABOVE, cap=True).sources[-1], axis=0)
    sheet = [[0, 0, -1], [1, 0, 1], [0, 1, 1]]
    with pytest.warns(OutcodeWarning, match="without a cap") as caught:
        outcode.clip(sheet, [[0, 1, 2]], ABOVE, cap=True)
    assert caught[0].filename == __file__
    with pytest.warns(OutcodeWarning, match="gaps bridged.*: 1, the widest"):
        assert outcode.clip(vertices, torn, ABOVE, cap=True).cap_planes.max() == 0
    with pytest.warns(OutcodeWarning, match="gaps bridged"):
        outcode.sections(vertices, torn, [0, 0, 1], np.linspace(-1, 1, 200))
    with pytest.warns(OutcodeWarning, match="without a cap"):
        outcode.clip(vertices, torn, ABOVE, cap=True, gap_limit=0)
    with pytest.warns(OutcodeWarning, match="no faces"):
        outcode.clip(sheet, None, ABOVE, cap=True)
    vertices[0] = np.nan
    with pytest.warns(OutcodeWarning, match=f"not finite: {(faces == 0).sum()}$"):
        outcode.split(vertices, faces, ABOVE)
    with pytest.warns(OutcodeWarning, match=f"not finite: {(faces == 0).sum()}$"):
        outcode.sections(vertices, faces, [0, 0, 1], [0.3])
    with pytest.warns(OutcodeWarning, match="not finite: 1$"):
        assert outcode.tile(vertices[:1], None, count=2) == {}


def test_volumes_move_and_see_as_matrices_say():
    points = np.random.default_rng(0).uniform(-3, 3, (2000, 3))
    moving = trimesh.transformations.rotation_matrix(0.5, [1, 2, 3], [1, 0, 0])
    local = trimesh.transform_points(points, np.linalg.inv(moving))
    cut = outcode.clip(points, None, Volume.box([-1] * 3, [1] * 3).transformed(moving))
    assert_array_equal(cut.kept_vertices, np.flatnonzero((abs(local) <= 1).all(axis=1)))

    camera = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, -2, -3], [0, 0, -1, 0]])
    x, y, z, w = camera @ np.c_[points, np.ones(len(points))].T
    for near in (-1, 0):
        seen = (abs(x) <= w) & (abs(y) <= w) & (near * w <= z) & (z <= w)
        cut = outcode.clip(points, None, Volume.frustum(camera, near=near))
        assert_array_equal(cut.kept_vertices, np.flatnonzero(seen))


@pytest.mark.parametrize("engine", ["cpu", "gpu"])
def test_doubles_are_cut_as_doubles_wherever_they_lie(engine):
    vertices, faces = arrays(torus())
    far = np.array([512_345.678, 5_412_345.678, 0.0])
    vertices, level = np.vstack([vertices, vertices + far]), 0.123456789012
    faces = np.vstack([faces, faces + len(vertices) // 2])
    above = Volume.plane([0, 0, level], [0, 0, 1])
    for cap in (False, True):
        cut = outcode.clip(vertices, faces, above, cap=cap, engine=engine)
        assert len(cut.kept_vertices) == np.count_nonzero(vertices[:, 2] >= level)
        assert set(cut.vertices[len(cut.kept_vertices) :, 2]) == {level}
    cut = outcode.clip_by_values(vertices, faces, vertices[:, 2], level=level, engine=engine)
    assert np.abs(cut.vertices[len(cut.kept_vertices) :, 2] - level).max() < 1e-15
    (outlines,) = outcode.sections(vertices, faces, [0, 0, 1], [level])
    assert len(outlines) == 4 and all(set(points[:, 2]) == {level} for points, _ in outlines)


def test_an_infinite_value_is_on_its_side():
    with pytest.warns(UserWarning, match="not a number .*: 1$"):
        cut = outcode.clip_by_values(np.eye(4, 3), None, [1, np.inf, -np.inf, np.nan])
    assert cut.kept_vertices.tolist() == [0, 1]


def test_a_cut_of_a_cut_names_the_first_mesh():
    mesh = torus()
    first = outcode.clip(*arrays(mesh), ABOVE, cap=True)
    second = pickle.loads(pickle.dumps(outcode.clip(first, CORNER, cap=True)))
    assert as_manifold(second).volume() == pytest.approx(trimmed(mesh, ABOVE & CORNER).volume())
    kept = second.kept_vertices
    assert_array_equal(second.vertices[: len(kept)], mesh.vertices[kept])
    normals, is_cap = as_trimesh(second).face_normals, second.cap_planes >= 0
    assert_allclose(normals[~is_cap], mesh.face_normals[second.sources[~is_cap]], atol=1e-6)
    assert set(second.cap_planes[is_cap.argmax() :]) == {0, 2, 4}
    on_surface = np.unique(second.faces[~is_cap])
    assert_allclose(
        second.interpolate(mesh.vertices)[on_surface], second.vertices[on_surface], atol=1e-6
    )
    assert len(second.nearest(["label"] * len(mesh.vertices))) == len(second.vertices)
    tiles = outcode.tile(second, count=2, cap=True).values()
    assert sum(as_trimesh(tile).volume for tile in tiles) == pytest.approx(
        as_trimesh(second).volume
    )


def test_info_agrees_with_trimesh_far_from_zero():
    near = torus() + trimesh.creation.box().apply_translation([5, 0, 0])
    far = np.array([512_345.678, 5_432_109.876, 321.0])
    found = outcode.info(near.vertices + far, near.faces)
    assert (found.vertices, found.triangles, found.bodies) == (
        len(near.vertices),
        len(near.faces),
        2,
    )
    assert found.closed and found.manifold
    assert_allclose([found.area, found.volume], [near.area, near.volume], rtol=1e-9)
    assert_array_equal(found.bounds, near.bounds + far)

    holed = outcode.info(near.vertices, near.faces[1:])
    assert (holed.closed, holed.volume, holed.open_edges) == (False, None, 3)
    cloud = outcode.info(near.vertices, None)
    assert (cloud.points, cloud.triangles, cloud.area) == (len(near.vertices), 0, 0)
    assert outcode.info([], []).bounds is None


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_box_may_have_infinite_sides(engine, dtype):
    (vertices, faces), inf = arrays(torus()), np.inf
    endless = Volume.box([0.1, -inf, -0.15], [inf, 0.7, inf])
    for keep in "inside", "outside":
        cut, same = (
            outcode.clip(vertices.astype(dtype), faces, box, keep, True, engine)
            for box in (endless, Volume.box([0.1, -9, -0.15], [9, 0.7, 9]))
        )
        assert as_manifold(cut).volume() == pytest.approx(as_manifold(same).volume())
        assert set(cut.cap_planes) == {-1, 0, 3, 4}
    assert len(
        outcode.clip(vertices, faces, Volume.box([-inf] * 3, [inf] * 3), cap=True).faces
    ) == len(faces)
