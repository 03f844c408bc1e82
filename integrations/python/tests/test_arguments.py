"""Arrays as people have them, and as they should not."""

import pickle
import tracemalloc

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal

import outcode
from outcode import Volume
from shapes import ABOVE, CORNER, arrays, as_manifold, torus

VERTICES, FACES = [[0, 0, -4], [8, 0, 4], [0, 8, 4]], [[0, 1, 2]]
FLOOR = Volume.plane([0, 0, 0], [0, 0, 1])


def unaligned(array):
    return np.frombuffer(b"x" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


LAYOUTS = [
    lambda array: array,
    np.asfortranarray,
    lambda array: np.repeat(array, 2, axis=1)[:, ::2],
    lambda array: array[::-1].copy()[::-1],
    lambda array: array.astype(array.dtype.newbyteorder()),
    unaligned,
    np.ndarray.tolist,
]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("vertex_type", ["f2", "f4", "f8", "longdouble", "i1", "i8"])
def test_any_type_and_layout_gives_the_same_cut(layout, vertex_type):
    for index_type in ["u1", "i2", "u4", "i4", "i8", "u8", "f8"]:
        faces = layout(np.array([[0, 1, 2], [1, 2, 1]], index_type))
        cut = outcode.clip(layout(np.array(VERTICES, vertex_type)), faces, FLOOR)
        assert sorted(cut.vertices.tolist()) == [[0, 4, 0], [0, 8, 4], [4, 0, 0], [8, 0, 4]]
        assert cut.sources.tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("given", "returned"),
    [("f4 u4", "f4 u4"), ("f4 i4", "f4 i4"), ("f8 i8", "f8 i8"), ("i2 u1", "f8 i8")],
)
def test_results_have_the_callers_types_and_may_be_changed(given, returned):
    cut = outcode.clip(*map(np.array, (VERTICES, FACES), given.split()), FLOOR)
    assert [cut.vertices.dtype, cut.faces.dtype] == returned.split()
    assert all(
        array.flags.writeable and array.flags.c_contiguous for array in (cut.vertices, cut.faces)
    )


@pytest.mark.parametrize("index_type", [np.int32, np.uint32])
def test_numpy_copies_neither_singles_nor_their_result(index_type):
    mesh = trimesh.creation.icosphere(6)
    vertices, faces = np.array(mesh.vertices, np.float32), np.array(mesh.faces, index_type)
    outcode.clip(vertices, faces, ABOVE)
    tracemalloc.start()
    cut = outcode.clip(vertices, faces, ABOVE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < cut.sources.nbytes / 10


def test_map_coordinates_keep_their_bits():
    vertices, faces = arrays(torus())
    far = np.array([512_345.678, 5_432_109.876, 321.0])
    moved = CORNER.transformed(trimesh.transformations.translation_matrix(far))
    cut, near = (
        outcode.clip(vertices + far, faces, moved, cap=True),
        outcode.clip(vertices, faces, CORNER, cap=True),
    )
    assert_array_equal(cut.vertices[: len(cut.kept_vertices)], (vertices + far)[cut.kept_vertices])
    assert as_manifold(cut).translate(-far).volume() == pytest.approx(
        as_manifold(near).volume(), rel=1e-5
    )

    (layer,) = outcode.sections(vertices + far, faces, [0, 3, 0], far[1] + 0.05)
    assert len(layer) == 2
    assert_allclose(layer[0].points[:, 1] - far[1], 0.05, atol=1e-6)
    tiles = outcode.tile(vertices + far, faces, size=[1000, 1, 1000], origin=far - [9, 0.5, 9])
    assert list(tiles) == [(0, -1, 0), (0, 0, 0), (0, 1, 0)]
    assert tiles[0, 1, 0].vertices[:, 1].min() - far[1] == pytest.approx(0.5, abs=1e-6)


@pytest.mark.parametrize("cap", [False, True])
def test_nothing_in_gives_nothing_out(cap):
    cut = outcode.clip(VERTICES, FACES, Volume.box([90] * 3, [99] * 3), cap=cap)
    assert cut.vertices.shape == cut.faces.shape == (0, 3)
    assert cut.interpolate(np.ones((3, 2))).shape == (0, 2)
    assert outcode.clip([], [], FLOOR).faces.shape == (0, 3)
    assert outcode.tile([], [], count=2) == {}
    assert outcode.sections([], [], [0, 0, 1], [1]) == [[]]


@pytest.mark.parametrize(
    ("dtype", "index"),
    [
        ("i4", -1),
        ("i8", -1),
        ("i1", -1),
        ("u4", 3),
        ("i8", 2**32 + 1),
        ("u8", 2**63),
        ("f8", 0.5),
        ("f4", np.nan),
    ],
)
def test_a_bad_index_is_named_by_every_call(dtype, index):
    faces = np.array([[0, 1, 2], [0, index, 2]], dtype)
    calls = [
        lambda: outcode.clip(VERTICES, faces, FLOOR),
        lambda: outcode.clip(VERTICES, faces, Volume([])),
        lambda: outcode.clip(VERTICES, faces, FLOOR, engine="gpu"),
        lambda: outcode.split(VERTICES, faces, FLOOR, cap=True),
        lambda: outcode.clip_many(VERTICES, faces, [Volume.box([90] * 3, [99] * 3)]),
        lambda: outcode.tile(VERTICES, faces, count=1),
        lambda: outcode.tile(VERTICES, faces, count=2, cap=True),
        lambda: outcode.sections(VERTICES, faces, [0, 0, 1], [0]),
        lambda: outcode.clip_by_values(VERTICES, faces, [1, 2, 3]),
        lambda: outcode.Model(VERTICES, faces),
    ]
    for call in calls:
        with pytest.raises(IndexError, match=f"face 1 has the index {index}, and there are 3"):
            call()


@pytest.mark.parametrize(
    ("error", "cause", "call"),
    [
        (
            ValueError,
            r"shape \(n, 3\), not \(3, 2\)",
            lambda: outcode.clip(np.ones((3, 2)), FACES, FLOOR),
        ),
        (
            ValueError,
            r"faces must have the shape",
            lambda: outcode.clip(VERTICES, [0, 1, 2], FLOOR),
        ),
        (ValueError, "triangulate", lambda: outcode.clip(VERTICES, [[0, 1, 2, 0]], FLOOR)),
        (ValueError, "same length", lambda: outcode.clip(VERTICES, [[0, 1, 2], [0]], FLOOR)),
        (TypeError, "not complex128", lambda: outcode.clip(np.ones((3, 3), complex), FACES, FLOOR)),
        (TypeError, "not str", lambda: outcode.clip("mesh.ply", FACES, FLOOR)),
        (
            TypeError,
            "outcode.Volume, not list",
            lambda: outcode.clip(VERTICES, FACES, [0, 0, 1, 0]),
        ),
        (TypeError, "point cloud", lambda: outcode.clip(VERTICES, FLOOR)),
        (TypeError, "'volume' is missing", lambda: outcode.clip(VERTICES, FACES)),
        (TypeError, "by name", lambda: outcode.clip(torus(), FLOOR, "outside")),
        (ValueError, "keep must be", lambda: outcode.clip(VERTICES, FACES, FLOOR, keep=None)),
        (ValueError, "engine must be", lambda: outcode.clip(VERTICES, FACES, FLOOR, engine="cuda")),
        (ValueError, "gap_limit", lambda: outcode.clip(VERTICES, FACES, FLOOR, gap_limit=np.nan)),
        (ValueError, "normal must not be zero", lambda: Volume.plane([0, 0, 0], [0, 0, 0])),
        (ValueError, "finite", lambda: Volume.plane([0, np.nan, 0], [0, 0, 1])),
        (ValueError, r"shape \(3,\)", lambda: Volume.plane([0, 0], [0, 0, 1])),
        (ValueError, "lower one first", lambda: Volume.box([1] * 3, [0] * 3)),
        (ValueError, "at most 32", lambda: Volume(np.ones((30, 4))) & CORNER),
        (ValueError, "inverse", lambda: FLOOR.transformed(np.zeros((4, 4)))),
        (TypeError, "either count", lambda: outcode.tile(VERTICES, FACES)),
        (ValueError, "above zero", lambda: outcode.tile(VERTICES, FACES, count=[2, -1, 2])),
        (ValueError, "cells", lambda: outcode.tile(VERTICES, FACES, size=1e-6)),
        (ValueError, "not valid", lambda: outcode.sections(VERTICES, FACES, [0, 0, 0], [1])),
        (ValueError, "only triangles", lambda: outcode.sections(VERTICES, None, [0, 0, 1], [1])),
        (ValueError, "2 values for 3", lambda: outcode.clip_by_values(VERTICES, FACES, [1, 2])),
        (
            ValueError,
            "input's 3 vertices",
            lambda: outcode.clip(VERTICES, FACES, FLOOR).interpolate([1]),
        ),
    ],
)
def test_a_mistake_raises_the_usual_exception_with_its_cause(error, cause, call):
    with pytest.raises(error, match=cause):
        call()


def test_volumes_and_cuts_survive_pickling():
    volume, cut = pickle.loads(pickle.dumps((CORNER, outcode.clip(VERTICES, FACES, FLOOR))))
    assert volume == CORNER == eval(repr(CORNER)) and hash(volume) == hash(CORNER)
    assert_array_equal(cut.interpolate(VERTICES), cut.vertices)


def test_wide_indices_of_a_large_mesh_give_the_same_faces():
    vertices, faces = arrays(trimesh.creation.icosphere(6))
    wide, narrow = (outcode.clip(vertices, faces.astype(dtype), ABOVE) for dtype in ("i8", "u4"))
    assert_array_equal(wide.faces, narrow.faces)
