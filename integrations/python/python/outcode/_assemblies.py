"""Many meshes as one subject: a scene, or a set of blocks.

They are cut together, where they stand. So they share one grid, and parts that are closed only together, as those of a
solid with two materials are, get their caps.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arguments import Floats, check_indices
from ._arrays import ArraySubject, Data, as_array, joined
from ._results import Cut


class Member(NamedTuple):
    name: str
    subject: ArraySubject
    world_from_own: NDArray[np.float64] | None = None

    def placed_vertices(self) -> Floats:
        matrix, vertices = self.world_from_own, self.subject.vertices
        return vertices if matrix is None else vertices @ matrix[:3, :3].T + matrix[:3, 3]

    def own_points(self, placed: Floats) -> Floats:
        if (matrix := self.world_from_own) is not None and len(placed):
            placed = (placed - matrix[:3, 3]) @ np.linalg.pinv(matrix[:3, :3]).T
        return placed.astype(self.subject.vertices.dtype)

    def turned(self, faces: NDArray[Any]) -> NDArray[Any]:
        """A mirror would turn a solid inside out, so its triangles are turned over, and later back."""
        matrix = self.world_from_own
        is_mirrored = faces.shape[1] == 3 and matrix is not None and np.linalg.det(matrix) < 0
        return faces[:, ::-1] if is_mirrored else faces

    def table(self, corners: int) -> NDArray[Any]:
        own = (table for table in self.subject.tables if table.shape[1] == corners)
        return next(own, np.empty((0, corners), np.int64))


class Assembly(ArraySubject, ABC):
    def __init__(self, members: list[Member]) -> None:
        self.members = members
        # A bad index would otherwise name a vertex of the next member.
        for subject in dict.fromkeys(member.subject for member in members):
            for table in subject.tables:
                check_indices(table, len(subject.vertices))
        kinds = {table.shape[1] for member in members for table in member.subject.tables}
        self.first_vertices = np.cumsum([0, *(len(own.subject.vertices) for own in members)])
        self.first_faces, tables = {}, []
        for corners in sorted(kinds | {3}):
            pairs = zip(members, self.first_vertices, strict=False)
            each = [own.turned(own.table(corners)) + first for own, first in pairs]
            self.first_faces[corners] = np.cumsum([0, *map(len, each)])
            tables.append(joined([np.empty((0, corners), np.int64), *each]))
        super().__init__(joined([np.empty((0, 3)), *map(Member.placed_vertices, members)]), tables)

    @abstractmethod
    def assemble(self, results: dict[int, Any], is_capped: bool) -> Any:
        """From the result of each member that has anything left. Copies of one mesh that are all whole share theirs."""

    def finish(self, cuts: list[Cut], side: int, is_capped: bool) -> Any:
        shares: dict[int, list[Cut]] = {}
        for cut in cuts:
            owners = np.searchsorted(self.first_faces[cut.faces.shape[1]], cut.sources, "right") - 1
            order = np.argsort(owners, kind="stable")
            borders = np.flatnonzero(np.diff(owners[order], prepend=-1, append=-1))
            for rows in (order[start:end] for start, end in pairwise(borders)):
                number = int(owners[rows[0]])
                shares.setdefault(number, []).append(self.share(cut, rows, number))

        results, made = {}, {}
        for number, own in sorted(shares.items()):
            subject = self.members[number].subject
            subject.rims = self.rims
            key = subject if is_whole(subject, own) else number
            if key not in made:
                made[key] = subject.finish(own, side, is_capped)
            results[number] = made[key]
        return self.assemble(results, is_capped)

    def share(self, cut: Cut, rows: NDArray[np.intp], number: int) -> Cut:
        """Some of a cut's faces, as a cut of one member in its own space."""
        member, corners = self.members[number], cut.faces.shape[1]
        first, end = self.first_vertices[number : number + 2]
        sources = (cut.sources[rows] - self.first_faces[corners][number]).astype(np.uint32)
        low, high = np.searchsorted(cut.kept_vertices, np.array([first, end], np.uint32))
        kept = (cut.kept_vertices[low:high] - first).astype(np.uint32)

        faces = member.turned(cut.faces[rows]) - low
        is_new = (faces < 0) | (faces >= len(kept))
        new, places = np.unique(faces[is_new] + low, return_inverse=True)
        faces[is_new] = len(kept) + places

        # A cap may reach the rim of another member. Such a vertex takes the data of the cap's source.
        blends = np.zeros((len(new), 6), np.uint32)
        blends[:, :3], blends.view(np.float32)[:, 3] = (
            first + member.table(corners)[sources[-1], 0],
            1,
        )
        made = np.flatnonzero(new >= len(cut.kept_vertices))
        found = cut._blends[new[made] - len(cut.kept_vertices)]
        is_own = ((first <= found[:, :3]) & (found[:, :3] < end)).all(axis=1)
        blends[made[is_own]] = found[is_own]
        blends[:, :3] -= np.uint32(first)

        own = member.subject.vertices
        vertices = np.concatenate([own[kept], member.own_points(cut.vertices[new])])
        planes = cut.cap_planes[rows]
        return Cut(
            vertices, faces, sources, kept, blends, planes[planes >= 0].astype(np.uint8), len(own)
        )

    @cached_property
    def vertex_data(self) -> Data:
        return in_common(
            [own.subject.vertex_data for own in self.members if len(own.subject.vertices)]
        )

    @cached_property
    def face_data(self) -> Data:
        """`part` is the name of each triangle's member."""
        each = []
        for member in self.members:
            if count := len(member.table(3)):
                faces = member.subject.face_numbers(np.arange(count, dtype=np.uint32))
                data = {
                    name: as_array(rows)[faces] for name, rows in member.subject.face_data.items()
                }
                each.append({"part": np.full(count, str(member.name), object), **data})
        return in_common(each)


def is_whole(subject: ArraySubject, cuts: list[Cut]) -> bool:
    has_all = sum(len(cut.faces) for cut in cuts) == sum(map(len, subject.tables))
    return has_all and not any(len(cut._blends) or len(cut._last_planes) for cut in cuts)


def in_common(each: list[Data]) -> Data:
    """What all have with rows of one shape, end to end."""
    common = {}
    for name in each[0] if each else []:
        arrays = [as_array(data[name]) for data in each if name in data]
        if len(arrays) == len(each) and len({array.shape[1:] for array in arrays}) == 1:
            common[name] = joined(arrays)
    return common
