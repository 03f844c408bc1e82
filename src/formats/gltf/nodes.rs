//! The nodes of a document that is being written: the model's own tree, or else one for each object.

use glam::DVec3;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::write::{Writer, pruned};
use crate::formats::model::{GroupedRange, Model};
use crate::formats::tree::{Tree, fingerprint};
use crate::formats::weld::group;

/// Writes the meshes, and returns the nodes with the numbers of the roots among them.
pub fn arrange(model: &Model, writer: &mut Writer) -> (Vec<Value>, Vec<usize>) {
    let (mut nodes, mut roots, loose) = match &model.tree {
        Some(tree) => {
            let (meshes, loose) = meshes_of(tree, model, writer);
            let (nodes, roots) = nodes_of(tree, &meshes);
            (nodes, roots, loose)
        }
        None => (Vec::new(), Vec::new(), model.all_ranges().collect()),
    };
    for object in group(loose.into_iter(), |range| range.grouping.object()) {
        let name = object[0].grouping.label();
        if let Some(mesh) = writer.mesh(&name, model, object, None) {
            let translation = (model.origin() != DVec3::ZERO).then(|| model.origin().to_array());
            roots.push(nodes.len());
            nodes.push(pruned(
                json!({ "name": name, "mesh": mesh, "translation": translation }),
            ));
        }
    }
    (nodes, roots)
}

/// Each node's mesh, and the ranges that can stand at no node, as when its transform flattens them.
fn meshes_of<'a>(
    tree: &Tree,
    model: &'a Model,
    writer: &mut Writer,
) -> (Vec<Option<usize>>, Vec<GroupedRange<'a>>) {
    let (mut meshes, mut loose) = (vec![None; tree.nodes.len()], Vec::new());
    let (mut originals, mut written) = (tree.shared.ranges_by_instance(), FxHashMap::default());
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
        match shown.shared {
            Some((mesh, print)) if print == fingerprint(model, &ranges) => {
                let write = || writer.mesh(name, &tree.shared, originals.remove(&mesh)?, None);
                meshes[number] = *written.entry(mesh).or_insert_with(write);
            }
            _ if mesh_from_world.is_finite() => {
                meshes[number] = writer.mesh(name, model, ranges, Some(mesh_from_world))
            }
            _ => loose.extend(ranges),
        }
    }
    (meshes, loose)
}

/// A branch goes if it had meshes and has lost them all. One that never had any, such as a skeleton, stays
/// with its parent.
fn nodes_of(tree: &Tree, meshes: &[Option<usize>]) -> (Vec<Value>, Vec<usize>) {
    let mut had_and_has = Vec::from_iter(
        tree.nodes
            .iter()
            .zip(meshes)
            .map(|(node, mesh)| [node.mesh.is_some(), mesh.is_some()]),
    );
    for (number, node) in tree.nodes.iter().enumerate().rev() {
        if let Some(parent) = node.parent {
            had_and_has[parent] = [0, 1].map(|k| had_and_has[parent][k] || had_and_has[number][k]);
        }
    }
    let is_any_left = meshes.iter().any(Option::is_some);
    let (mut nodes, mut roots, mut places) =
        (Vec::<Value>::new(), Vec::new(), Vec::<Option<usize>>::new());
    for ((node, mesh), [had, has]) in tree.nodes.iter().zip(meshes).zip(had_and_has) {
        let parent = node.parent.map(|parent| places[parent]);
        let stays = has || !had && is_any_left && parent != Some(None);
        places.push(stays.then_some(nodes.len()));
        if !stays {
            continue;
        }
        let own = nodes.len();
        match parent
            .flatten()
            .and_then(|parent| nodes[parent]["children"].as_array_mut())
        {
            Some(children) => children.push(own.into()),
            None => roots.push(own),
        }
        let place = node.place;
        nodes.push(json!({
            "name": node.name, "mesh": mesh, "children": [],
            "matrix": place.matrix, "translation": place.translation, "rotation": place.rotation, "scale": place.scale,
        }));
    }
    (nodes.into_iter().map(pruned).collect(), roots)
}
