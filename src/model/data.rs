//! Everything that a mesh file holds, flattened into one vertex array.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::column::{self, Column, Role, TASK_ROWS};
use super::coordinates::Coordinates;
use super::error::Failure;
use super::format::Format;
use super::material::Library;
use super::paint::Paint;
use super::project::Project;
use super::scan::Scan;
use super::tree::Tree;
use super::unit::Unit;
use super::weld::group;
use crate::geometry::Primitive;

/// The contents of a mesh file: triangles, lines and points over one vertex array in world space,
/// with their attributes, groups, materials and textures.
///
/// Primitives are in the file's order, and every index is valid. Positions need not be finite.
///
/// [`read`](Self::read) it, [`cut`](Self::cut) it and [`write`](Self::write) it. For a job with several parts, pass its
/// [`source`](Self::source) to [`Clipper::run`](crate::Clipper::run), and [`apply`](Self::apply) each part.
///
/// With serde it can go whole to another process, in a format that names its fields. It is not checked on the way in, so
/// deserialise only what you have serialised.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Model {
    pub(crate) coordinates: Coordinates,
    pub(crate) columns: Vec<Column>,
    /// Indexed by [`Primitive`].
    pub(crate) primitives: [Primitives; 3],
    pub(crate) groupings: Arc<Vec<Grouping>>,
    /// Shared with the model's parts, which number their materials as it does.
    pub(crate) library: Arc<Library>,
    /// Whether it is a tile or the like, whose files need not list the materials of all the others.
    pub(crate) is_one_of_many: bool,
    /// The format that it was read in, which says what its colours and its numbers mean.
    pub(crate) format: Option<Format>,
    /// A glTF scene's nodes. A grouping's `instance` is then one of those.
    pub(crate) tree: Option<Arc<Tree>>,
    /// What a 3MF file says of how to print it.
    pub(crate) project: Option<Arc<Project>>,
    pub(crate) paint: Paint,
    pub(crate) scan: Option<Arc<Scan>>,
    /// A 3MF file's unit of length.
    pub(crate) unit: Option<Unit>,
    /// Whether `v = 0` is the top of an image, as in glTF, or the bottom, as in OBJ and PLY.
    pub(crate) v_from_top: bool,
    /// A PLY file's `comment` and `obj_info` lines, which often name a survey's reference system.
    pub(crate) comments: Vec<String>,
    pub(crate) copyright: Option<String>,
    /// What caps need to know, if this model came from a clip.
    pub(crate) ancestry: Ancestry,
}

/// Where the triangles of a clipped model came from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ancestry {
    /// The runs of the original's triangles, and nothing else of them.
    pub triangles: Primitives,
    /// The original's groupings, which those runs name.
    pub groupings: Arc<Vec<Grouping>>,
    /// Where the vertices of each clipped surface start.
    pub first_vertices: Vec<u32>,
}

/// In the order that files list them.
pub(crate) const KINDS: [Primitive; 3] =
    [Primitive::Triangles, Primitive::Lines, Primitive::Points];

/// The primitives of one kind.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Primitives {
    #[serde(with = "super::stored::array")]
    pub indices: Vec<u32>,
    pub columns: Vec<Column>,
    /// In order. Primitives before the first run are in no grouping.
    pub runs: Arc<Vec<GroupingRun>>,
    /// Whether the file had a place for this kind, though it may now be empty.
    pub declared: bool,
}

impl Primitives {
    /// Puts the primitives from `start` onwards in `grouping`.
    pub fn begin_run(&mut self, start: usize, grouping: Option<usize>) {
        if self.runs.last().and_then(|run| run.grouping) != grouping {
            Arc::make_mut(&mut self.runs).push(GroupingRun { start, grouping });
        }
    }

    /// The extent and the grouping of the run that holds `primitive`. The last run has no end.
    pub fn run_around(&self, primitive: usize) -> (Range<usize>, Option<usize>) {
        let begun = self.runs.partition_point(|run| run.start <= primitive);
        let run = self.runs[..begun].last().copied().unwrap_or_default();
        let end = self.runs.get(begun).map_or(usize::MAX, |next| next.start);
        (run.start..end, run.grouping)
    }
}

/// Consecutive primitives in one grouping.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct GroupingRun {
    pub start: usize,
    pub grouping: Option<usize>,
}

/// An object, or the share of one that has one group and one material. Empty names are no names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Grouping {
    pub name: String,
    pub group: String,
    pub material: Option<usize>,
    /// Tells apart the objects of a scene that share a name.
    pub instance: usize,
    /// Its number in the project, if that says anything of it.
    pub part: Option<usize>,
    /// For a cap, the plane that made it. The rest is then its body's, but for the material.
    pub cap: Option<u8>,
}

impl Grouping {
    /// What is the same for a body and its caps.
    pub fn object(&self) -> (&str, &str, usize, Option<usize>) {
        (&self.name, &self.group, self.instance, self.part)
    }

    /// The one name that it has in a format with no groups.
    pub fn label(&self) -> String {
        format!("{} {}", self.name, self.group).trim().into()
    }
}

/// Consecutive primitives of one kind, in one grouping.
pub(crate) struct GroupedRange<'a> {
    pub kind: Primitive,
    pub rows: Range<usize>,
    pub grouping: &'a Grouping,
}

static NO_GROUPING: Grouping = Grouping {
    name: String::new(),
    group: String::new(),
    material: None,
    instance: 0,
    part: None,
    cap: None,
};

impl Model {
    /// Every vertex, relative to [`origin`](Self::origin).
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.coordinates.local
    }

    /// Every vertex in the file's coordinates, as doubles. It is `None` if the model holds only singles, as
    /// from binary STL, a PLY of `float`, or most glTF.
    pub fn doubles(&self) -> Option<&[[f64; 3]]> {
        self.coordinates.exact.as_deref()
    }

    /// Where the positions' zero lies in the file's coordinates.
    ///
    /// It is zero unless the model is so far from there that single precision would harm it.
    pub fn origin(&self) -> DVec3 {
        self.coordinates.origin
    }

    /// The corners of each triangle. Faces with more corners have been triangulated.
    pub fn triangles(&self) -> &[[u32; 3]] {
        self.of(Primitive::Triangles).indices.as_chunks().0
    }

    /// The ends of each line segment.
    pub fn lines(&self) -> &[[u32; 2]] {
        self.of(Primitive::Lines).indices.as_chunks().0
    }

    /// The vertices that are points in their own right: all of them, in a point cloud.
    pub fn points(&self) -> &[u32] {
        &self.of(Primitive::Points).indices
    }

    pub(crate) fn has_linear_colours(&self) -> bool {
        self.format.is_some_and(Format::is_gltf)
    }

    pub(crate) fn new(coordinates: Coordinates) -> Self {
        Self {
            coordinates,
            ..Self::default()
        }
    }

    pub(crate) fn column(&self, role: &Role) -> Option<&Column> {
        column::find(&self.columns, role)
    }

    /// Converts between the stored texture coordinates and those with `v` from the top.
    pub(crate) fn top_down(&self, [u, v]: [f32; 2]) -> [f32; 2] {
        [u, if self.v_from_top { v } else { 1.0 - v }]
    }

    /// Converts between the stored texture coordinates and those with `v` from the bottom.
    pub(crate) fn bottom_up(&self, [u, v]: [f32; 2]) -> [f32; 2] {
        [u, if self.v_from_top { 1.0 - v } else { v }]
    }

    pub(crate) fn of(&self, kind: Primitive) -> &Primitives {
        &self.primitives[kind as usize]
    }

    /// The corners of some primitives.
    pub(crate) fn indices_of(&self, kind: Primitive, rows: &Range<usize>) -> &[u32] {
        &self.of(kind).indices[rows.start * kind.corners()..rows.end * kind.corners()]
    }

    pub(crate) fn of_mut(&mut self, kind: Primitive) -> &mut Primitives {
        &mut self.primitives[kind as usize]
    }

    pub(crate) fn count(&self, kind: Primitive) -> usize {
        self.of(kind).indices.len() / kind.corners()
    }

    pub(crate) fn primitive_count(&self) -> usize {
        KINDS.map(|kind| self.count(kind)).iter().sum()
    }

    pub(crate) fn set_indices(&mut self, kind: Primitive, indices: Vec<u32>) {
        let primitives = self.of_mut(kind);
        (primitives.indices, primitives.declared) = (indices, true);
    }

    /// Makes a point cloud of vertices that come with no primitives at all.
    pub(crate) fn default_to_points(&mut self) {
        if self.primitive_count() == 0 {
            let indices = (0..self.coordinates.len() as u32).collect();
            *self.of_mut(Primitive::Points) = Primitives {
                indices,
                ..Primitives::default()
            };
        }
    }

    /// Replaces the vertices by the listed ones. The caller sees to the indices.
    pub(crate) fn gather_vertices(&mut self, vertices: &[u32]) {
        self.coordinates = self.coordinates.gather(vertices);
        for column in &mut self.columns {
            *column = column.gather(vertices);
        }
    }

    pub(crate) fn library_mut(&mut self) -> &mut Library {
        Arc::make_mut(&mut self.library)
    }

    /// Returns its number.
    pub(crate) fn add_grouping(&mut self, grouping: Grouping) -> usize {
        Arc::make_mut(&mut self.groupings).push(grouping);
        self.groupings.len() - 1
    }

    pub(crate) fn grouping(&self, grouping: Option<usize>) -> &Grouping {
        grouping.map_or(&NO_GROUPING, |grouping| &self.groupings[grouping])
    }

    /// Each range of primitives that is in one grouping, in order.
    pub(crate) fn grouped_ranges(
        &self,
        kind: Primitive,
    ) -> impl Iterator<Item = (Range<usize>, &Grouping)> {
        let runs = self.of(kind).runs.iter();
        let starts = runs
            .clone()
            .map(|run| (run.start, self.grouping(run.grouping)));
        let ends = runs.map(|run| run.start).chain([self.count(kind)]);
        let grouped_ranges = [(0, &NO_GROUPING)].into_iter().chain(starts).zip(ends);
        grouped_ranges
            .map(|((start, grouping), end)| (start..end, grouping))
            .filter(|(range, _)| !range.is_empty())
    }

    /// As [`grouped_ranges`](Self::grouped_ranges), but each cap follows the last range of its body.
    pub(crate) fn ranges_by_object(&self, kind: Primitive) -> Vec<(Range<usize>, &Grouping)> {
        let mut ranges = Vec::from_iter(self.grouped_ranges(kind).enumerate());
        let surfaces = ranges
            .iter()
            .filter(|(_, (_, grouping))| grouping.cap.is_none());
        let lasts = FxHashMap::from_iter(
            surfaces.map(|(place, (_, grouping))| (grouping.object(), *place)),
        );
        ranges.sort_by_key(|(place, (_, grouping))| {
            *grouping
                .cap
                .and_then(|_| lasts.get(&grouping.object()))
                .unwrap_or(place)
        });
        ranges.into_iter().map(|(_, range)| range).collect()
    }

    /// The ranges of every kind.
    pub(crate) fn all_ranges(&self) -> impl Iterator<Item = GroupedRange<'_>> {
        KINDS.into_iter().flat_map(|kind| {
            self.grouped_ranges(kind)
                .map(move |(rows, grouping)| GroupedRange {
                    kind,
                    rows,
                    grouping,
                })
        })
    }

    pub(crate) fn ranges_by_instance(&self) -> FxHashMap<usize, Vec<GroupedRange<'_>>> {
        let groups = group(self.all_ranges(), |range| range.grouping.instance).into_iter();
        groups
            .map(|ranges| (ranges[0].grouping.instance, ranges))
            .collect()
    }

    /// The grouping of every range of every kind.
    pub(crate) fn groupings_in_use(&self) -> impl Iterator<Item = &Grouping> {
        self.all_ranges().map(|range| range.grouping)
    }
}

/// The place of the first index that names no vertex, and what to say of it.
pub(crate) fn first_bad_index(indices: &[u32], vertices: usize) -> Option<(usize, Failure)> {
    // Taking a maximum vectorises, and searching does not.
    let highest = indices
        .par_chunks(TASK_ROWS)
        .map(|task| task.iter().fold(0, |a, &b| b.max(a)));
    if (highest.max()? as usize) < vertices {
        return None;
    }
    let at = indices
        .iter()
        .position(|&index| index as usize >= vertices)?;
    // Readers store a negative index as its two's complement, and no valid index is that high.
    let index = indices[at].cast_signed();
    Some((
        at,
        Failure::new(format!(
            "index {index} is out of range: there are {vertices} vertices"
        )),
    ))
}
