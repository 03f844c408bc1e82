//! The nodes of a document that is being written: the model's own tree, or else one for each object.

use std::collections::BTreeMap;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::write::Writer;
use super::written::Node;
use crate::model::tree::{Tree, fingerprint};
use crate::model::weld::group;
use crate::model::{GroupedRange, Model};

/// Some of a tree's nodes by their numbers, each with its mesh in the document.
type Meshes = BTreeMap<usize, Option<usize>>;

/// Writes the meshes, and returns the nodes with the numbers of the roots among them.
pub fn arrange<'a>(model: &'a Model, writer: &mut Writer) -> (Vec<Node<'a>>, Vec<usize>) {
    let (mut nodes, mut roots, loose) = match &model.tree {
        Some(tree) => {
            let (meshes, loose) = meshes_of(tree, model, writer);
            let (nodes, roots) = nodes_of(tree, meshes);
            (nodes, roots, loose)
        }
        None => (Vec::new(), Vec::new(), model.all_ranges().collect()),
    };
    for object in group(loose.into_iter(), |range| range.grouping.object()) {
        let name = object[0].grouping.label();
        if let Some(mesh) = writer.mesh(&name, model, object, None) {
            let centre = model.tree.as_ref().and_then(|tree| tree.centre);
            let origin = model.origin() - centre.unwrap_or_default();
            let translation = (origin != DVec3::ZERO).then(|| origin.to_array());
            roots.push(nodes.len());
            nodes.push(Node {
                name,
                mesh: Some(mesh),
                translation,
                ..Node::default()
            });
        }
    }
    (nodes, roots)
}

/// Each node that has a mesh left, and the ranges that can stand at no node, as when its transform flattens them.
fn meshes_of<'a>(
    tree: &Tree,
    model: &'a Model,
    writer: &mut Writer,
) -> (Meshes, Vec<GroupedRange<'a>>) {
    let (mut meshes, mut loose, mut written) = (Meshes::new(), Vec::new(), FxHashMap::default());
    for ranges in group(model.all_ranges(), |range| range.grouping.instance) {
        let number = ranges[0].grouping.instance;
        let Some((node, shown)) = tree
            .nodes
            .get(number)
            .and_then(|node| Some((node, node.mesh.as_ref()?)))
        else {
            loose.extend(ranges);
            continue;
        };
        let (name, mesh_from_world) = (
            shown.name.as_deref().unwrap_or_default(),
            node.world_from_node.inverse(),
        );
        let mesh = match shown.shared {
            Some((mesh, print)) if print == fingerprint(model, &ranges) => {
                let write = || writer.mesh(name, &tree.shared, tree.shared_ranges(mesh), None);
                *written.entry(mesh).or_insert_with(write)
            }
            _ if mesh_from_world.is_finite() => {
                writer.mesh(name, model, ranges, Some(mesh_from_world))
            }
            _ => {
                loose.extend(ranges);
                None
            }
        };
        meshes.extend(mesh.map(|_| (number, mesh)));
    }
    (meshes, loose)
}

/// A branch goes if it had meshes and has lost them all. One that never had any, such as a skeleton, stays
/// with its parent. The cost follows what stays, since a tile has little of a large tree.
fn nodes_of(tree: &Tree, mut staying: Meshes) -> (Vec<Node<'_>>, Vec<usize>) {
    let mut to_visit = Vec::from_iter(staying.keys().copied().map(Some));
    // No number stands for the scene, which is above the roots.
    to_visit.extend((!staying.is_empty()).then_some(None));
    while let Some(number) = to_visit.pop() {
        let parent = number.and_then(|number| tree.nodes[number].parent);
        for &other in tree.bare_children(number).iter().chain(&parent) {
            staying.entry(other).or_insert_with(|| {
                to_visit.push(Some(other));
                None
            });
        }
    }

    let (mut nodes, mut roots, mut places) = (Vec::<Node>::new(), Vec::new(), FxHashMap::default());
    for (own, (number, mesh)) in staying.into_iter().enumerate() {
        let node = &tree.nodes[number];
        places.insert(number, own);
        match node.parent {
            Some(parent) => nodes[places[&parent]].children.push(own),
            None => roots.push(own),
        }
        nodes.push(Node {
            children: Vec::new(),
            matrix: node.place.matrix.as_ref(),
            mesh,
            name: node.name.clone().unwrap_or_default(),
            rotation: node.place.rotation.as_ref(),
            scale: node.place.scale.as_ref(),
            translation: node.place.translation,
        });
    }
    (nodes, roots)
}
