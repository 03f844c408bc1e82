//! A glTF scene's nodes, which a model keeps so that it can be written with them again.

use std::hash::Hasher;
use std::ops::Range;
use std::sync::OnceLock;

use glam::{DAffine3, DVec3};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::data::{GroupedRange, Model};
use crate::geometry::Primitive;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Tree {
    /// Each comes after its parent.
    pub nodes: Vec<TreeNode>,
    /// Where the roots stand, if the file gave that apart from their own places.
    pub centre: Option<DVec3>,
    /// The meshes that several nodes show, each once and in its own space. A grouping's `instance` is
    /// its mesh's number in the file.
    pub shared: Model,
    #[serde(skip)]
    index: OnceLock<Index>,
}

/// What all of a model's parts look up in its tree.
#[derive(Debug, Default)]
struct Index {
    /// For a node, or for the scene: its children that have no mesh anywhere below them.
    bare_children: FxHashMap<Option<usize>, Vec<usize>>,
    /// For a shared mesh, its primitives.
    shared_ranges: FxHashMap<usize, Vec<(Primitive, Range<usize>)>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TreeNode {
    pub name: Option<String>,
    pub parent: Option<usize>,
    pub place: Place,
    pub world_from_node: DAffine3,
    pub mesh: Option<Shown>,
}

/// Where a node stands in its parent, as its file said.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Place {
    pub matrix: Option<[f64; 16]>,
    pub translation: Option<[f64; 3]>,
    /// Of unit length.
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
}

/// A node's mesh.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Shown {
    pub name: Option<String>,
    /// If the mesh is a shared one: its number, and the [`fingerprint`] of this node's copy.
    pub shared: Option<(usize, u64)>,
}

impl Tree {
    pub fn new(nodes: Vec<TreeNode>, centre: Option<DVec3>, shared: Model) -> Self {
        Self {
            nodes,
            centre,
            shared,
            index: OnceLock::new(),
        }
    }

    /// The children of a node, or of the scene, whose branches have no mesh.
    pub fn bare_children(&self, parent: Option<usize>) -> &[usize] {
        self.index()
            .bare_children
            .get(&parent)
            .map_or(&[], Vec::as_slice)
    }

    /// The primitives of one of the shared meshes.
    pub fn shared_ranges(&self, mesh: usize) -> Vec<GroupedRange<'_>> {
        let range = |(kind, rows): &(Primitive, Range<usize>)| GroupedRange {
            kind: *kind,
            rows: rows.clone(),
            grouping: self
                .shared
                .grouping(self.shared.of(*kind).run_around(rows.start).1),
        };
        self.index()
            .shared_ranges
            .get(&mesh)
            .into_iter()
            .flatten()
            .map(range)
            .collect()
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let (mut index, mut has_mesh) = (Index::default(), vec![false; self.nodes.len()]);
            for (number, node) in self.nodes.iter().enumerate().rev() {
                if !has_mesh[number] && node.mesh.is_none() {
                    index
                        .bare_children
                        .entry(node.parent)
                        .or_default()
                        .push(number);
                } else if let Some(parent) = node.parent {
                    has_mesh[parent] = true;
                }
            }
            for range in self.shared.all_ranges() {
                let ranges = index
                    .shared_ranges
                    .entry(range.grouping.instance)
                    .or_default();
                ranges.push((range.kind, range.rows));
            }
            index
        })
    }

    /// The same nodes, each with a mesh of its own.
    pub fn unshared(&self) -> Self {
        let mut nodes = self.nodes.clone();
        for shown in nodes.iter_mut().filter_map(|node| node.mesh.as_mut()) {
            shown.shared = None;
        }
        Self::new(nodes, self.centre, Model::default())
    }
}

/// A hash of some primitives' corners. If a node's is the same after a clip, the clip has not touched it.
pub(crate) fn fingerprint(model: &Model, ranges: &[GroupedRange<'_>]) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    for GroupedRange { kind, rows, .. } in ranges {
        for &vertex in model.indices_of(*kind, rows) {
            hasher.write(bytemuck::bytes_of(
                &model.coordinates.world(vertex as usize),
            ));
        }
    }
    hasher.finish()
}
