//! Walks a scene's nodes to find where each mesh stands.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use rustc_hash::FxHashSet;

use super::accessor::Buffers;
use super::schema::{Document, Instancing, item};
use crate::formats::error::{Failure, Result};

/// A mesh at one node.
pub struct Placement<'a> {
    pub name: &'a str,
    pub mesh: usize,
    world_from_node: DAffine3,
    instancing: Option<&'a Instancing>,
}

/// The meshes of the default scene, depth first. A file with no scene shows all that it has.
pub fn placements(document: &Document) -> Result<Vec<Placement<'_>>> {
    let at_origin = |mesh| {
        let name = item(&document.meshes, mesh, "mesh")?
            .name
            .as_deref()
            .unwrap_or_default();
        Ok(Placement {
            name,
            mesh,
            world_from_node: DAffine3::IDENTITY,
            instancing: None,
        })
    };
    if document.nodes.is_empty() && document.scenes.is_empty() {
        return (0..document.meshes.len()).map(at_origin).collect();
    }

    let mut pending: Vec<_> = roots(document)?
        .into_iter()
        .rev()
        .map(|root| (root, DAffine3::IDENTITY))
        .collect();
    let (mut seen, mut placements) = (vec![false; document.nodes.len()], Vec::new());
    while let Some((index, world_from_parent)) = pending.pop() {
        let node = item(&document.nodes, index, "node")?;
        if std::mem::replace(&mut seen[index], true) {
            return Err(Failure::new(format!(
                "node {index} is its own ancestor, or has two parents"
            )));
        }
        let parent_from_node = match &node.matrix {
            Some(matrix) => DAffine3::from_mat4(DMat4::from_cols_array(matrix)),
            None => compose(node.translation, node.rotation, node.scale),
        };
        let world_from_node = world_from_parent * parent_from_node;
        if let Some(mesh) = node.mesh {
            let bare: Placement = at_origin(mesh)
                .map_err(|failure: Failure| failure.within(format_args!("node {index}")))?;
            let name = node.name.as_deref().unwrap_or(bare.name);
            placements.push(Placement {
                name,
                mesh,
                world_from_node,
                instancing: node.extensions.instancing.as_ref(),
            });
        }
        pending.extend(
            node.children
                .iter()
                .rev()
                .map(|&child| (child, world_from_node)),
        );
    }
    Ok(placements)
}

fn roots(document: &Document) -> Result<Vec<usize>> {
    if !document.scenes.is_empty() {
        return Ok(
            item(&document.scenes, document.scene.unwrap_or(0), "scene")?
                .nodes
                .clone(),
        );
    }
    let children: FxHashSet<_> = document
        .nodes
        .iter()
        .flat_map(|node| &node.children)
        .collect();
    Ok((0..document.nodes.len())
        .filter(|node| !children.contains(node))
        .collect())
}

fn compose(
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
) -> DAffine3 {
    let rotation = rotation.and_then(|rotation| DVec4::from(rotation).try_normalize());
    DAffine3::from_scale_rotation_translation(
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4),
        translation.map_or(DVec3::ZERO, DVec3::from),
    )
}

impl Placement<'_> {
    pub fn instance_count(&self, buffers: &Buffers) -> Result<usize> {
        let first = self
            .instancing
            .and_then(|instancing| instancing.attributes.values().next());
        first.map_or(Ok(1), |&accessor| buffers.count(accessor))
    }

    /// `world_from_mesh` for each instance.
    pub fn instances(&self, buffers: &Buffers) -> Result<Vec<DAffine3>> {
        let count = self.instance_count(buffers)?;
        let array = |name: &str, width| {
            let accessor = self
                .instancing
                .and_then(|instancing| instancing.attributes.get(name));
            match accessor
                .map(|&accessor| buffers.array(accessor, &[width]))
                .transpose()?
            {
                Some(array) if array.count != count => {
                    Err(Failure::new("instance attributes differ in length"))
                }
                array => Ok(array),
            }
        };
        let (translations, rotations, scales) = (
            array("TRANSLATION", 3)?,
            array("ROTATION", 4)?,
            array("SCALE", 3)?,
        );
        let node_from_mesh = |row| {
            compose(
                translations.as_ref().map(|array| array.vector(row)),
                rotations.as_ref().map(|array| array.vector(row)),
                scales.as_ref().map(|array| array.vector(row)),
            )
        };
        Ok((0..count)
            .map(|row| self.world_from_node * node_from_mesh(row))
            .collect())
    }
}
