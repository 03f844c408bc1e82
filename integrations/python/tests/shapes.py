"""Meshes to cut, and measures that share no code with outcode."""

import laspy
import manifold3d
import numpy as np
import trimesh

from outcode import Volume

ENGINES = ["cpu", "gpu"]
ABOVE = Volume.plane([0, 0, 0.1], [0.2, 0.1, 1])
CORNER = Volume.box([0.1, 0.2, -0.15], [2, 2, 2])


def torus():
    mesh = trimesh.creation.torus(1, 0.4, 48, 24)
    mesh.metadata.clear()
    return mesh


def arrays(mesh):
    return np.array(mesh.vertices), np.array(mesh.faces)


def as_trimesh(cut):
    return trimesh.Trimesh(cut.vertices, cut.faces, process=False)


def as_manifold(mesh):
    """Manifold takes nothing but a closed manifold, by index."""
    vertices, faces = np.array(mesh.vertices, np.float64), np.array(mesh.faces, np.uint64)
    solid = manifold3d.Manifold(manifold3d.Mesh64(vertices, faces))
    assert solid.status() == manifold3d.Error.NoError
    return solid


def trimmed(mesh, volume):
    solid = as_manifold(mesh)
    for *normal, offset in volume.planes:
        solid = solid.trim_by_plane(normal, -offset / np.linalg.norm(normal))
    return solid


def is_closed(faces):
    """Each edge is on two faces, once each way."""
    edges = [
        tuple(edge) for edge in np.asarray(faces)[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()
    ]
    return len(set(edges)) == len(edges) and set(edges) == {(b, a) for a, b in edges}


def linear(points):
    """A value that any right interpolation reproduces."""
    return np.asarray(points, np.float64) @ [2, -3, 0.5] + 7


SURVEY_OFFSET = np.array([512_000.0, 5_412_000.0, 0.0])


def survey(path, point_format, count, east=0):
    """Points on a centimetre lattice in a cube of ten metres, with every other bit random."""
    header, random = laspy.LasHeader(point_format=point_format), np.random.default_rng(point_format)
    header.scales, header.offsets = [0.01] * 3, SURVEY_OFFSET + [east, 0, 0]
    header.add_extra_dim(laspy.ExtraBytesParams("height", "i2", scales=[0.5], offsets=[3]))
    cloud, layout = laspy.LasData(header), header.point_format
    rows = np.frombuffer(random.bytes(count * layout.size), layout.dtype()).copy()
    cloud.points = laspy.ScaleAwarePointRecord(rows, layout, header.scales, header.offsets)
    cloud.X, cloud.Y, cloud.Z = random.integers(0, 1000, (3, count))
    cloud.write(path, laz_backend=laspy.LazBackend.Laszip)
    return cloud
