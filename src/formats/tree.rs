//! A glTF scene's nodes, which a model keeps so that it can be written with them again.

use std::hash::Hasher;

use glam::DAffine3;

use super::model::{GroupedRange, Model};

#[derive(Debug, Default)]
pub(super) struct Tree {
    /// Each comes after its parent.
    pub nodes: Vec<TreeNode>,
    /// The meshes that several nodes show, each once and in its own space. A grouping's `instance` is
    /// its mesh's number in the file.
    pub shared: Model,
}

#[derive(Clone, Debug)]
pub(super) struct TreeNode {
    pub name: Option<String>,
    pub parent: Option<usize>,
    pub place: Place,
    pub world_from_node: DAffine3,
    pub mesh: Option<Shown>,
}

/// Where a node stands in its parent, as its file said.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub matrix: Option<[f64; 16]>,
    pub translation: Option<[f64; 3]>,
    /// Of unit length.
    pub rotation: Option<[f64; 4]>,
    pub scale: Option<[f64; 3]>,
}

/// A node's mesh.
#[derive(Clone, Debug)]
pub(super) struct Shown {
    pub name: Option<String>,
    /// If the mesh is a shared one: its number, and the [`fingerprint`] of this node's copy.
    pub shared: Option<(usize, u64)>,
}

impl Tree {
    /// The same nodes, each with a mesh of its own.
    pub fn unshared(&self) -> Self {
        let mut nodes = self.nodes.clone();
        for shown in nodes.iter_mut().filter_map(|node| node.mesh.as_mut()) {
            shown.shared = None;
        }
        Self {
            nodes,
            shared: Model::default(),
        }
    }
}

/// A hash of some primitives' corners. If a node's is the same after a clip, the clip has not touched it.
pub(super) fn fingerprint(model: &Model, ranges: &[GroupedRange<'_>]) -> u64 {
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
