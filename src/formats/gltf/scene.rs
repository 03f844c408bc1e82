//! Walks a scene's nodes to find where each mesh stands.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use rustc_hash::FxHashSet;

use super::accessor::Buffers;
use super::schema::{Document, Instancing, Node, item};
use crate::formats::limits::Budget;
use crate::model::error::{Failure, Result};
use crate::model::tree::{Place, Shown, TreeNode};

pub const COPIED_OUT: &str = "with its instances copied out";

/// A mesh at one node of the tree.
pub struct Placement<'a> {
    pub name: &'a str,
    pub mesh: usize,
    pub node: usize,
    pub skin: Option<usize>,
    /// The weights of its morph targets, if they are not the mesh's own.
    pub weights: Option<&'a [f64]>,
}

pub struct Scene<'a> {
    world_from_scene: DAffine3,
    pub nodes: Vec<TreeNode>,
    pub placements: Vec<Placement<'a>>,
}

impl<'a> Scene<'a> {
    /// The default scene, depth first. A file with no scene shows all that it has.
    pub fn new(document: &'a Document, buffers: &Buffers, budget: &mut Budget) -> Result<Self> {
        let mut scene = Self {
            world_from_scene: document.world_from_scene(),
            nodes: Vec::new(),
            placements: Vec::new(),
        };
        if document.nodes.is_empty() && document.scenes.is_empty() {
            for mesh in 0..document.meshes.len() {
                let own = scene.add(None, None, Place::default());
                scene.show(document, own, mesh, None);
            }
            return Ok(scene);
        }

        let mut pending =
            Vec::from_iter(roots(document)?.into_iter().rev().map(|root| (root, None)));
        let mut seen = vec![false; document.nodes.len()];
        while let Some((index, parent)) = pending.pop() {
            let node = item(&document.nodes, index, "node")?;
            if std::mem::replace(&mut seen[index], true) {
                return Err(two_parents(index));
            }
            let own = scene.add(node.name.clone(), parent, place_of(node));
            if let Some(mesh) = node.mesh {
                let shown = scene.show_all(document, buffers, own, mesh, node, budget);
                shown.map_err(|failure| failure.within(format_args!("node {index}")))?;
            }
            pending.extend(node.children.iter().rev().map(|&child| (child, Some(own))));
        }
        Ok(scene)
    }

    fn add(&mut self, name: Option<String>, parent: Option<usize>, place: Place) -> usize {
        let world_from_parent = parent.map_or(self.world_from_scene, |parent| {
            self.nodes[parent].world_from_node
        });
        self.nodes.push(TreeNode {
            name,
            parent,
            place,
            world_from_node: world_from_parent * transform(place),
            mesh: None,
        });
        self.nodes.len() - 1
    }

    /// Each instance of `EXT_mesh_gpu_instancing` becomes a child of its node.
    fn show_all(
        &mut self,
        document: &'a Document,
        buffers: &Buffers,
        own: usize,
        mesh: usize,
        node: &'a Node,
        budget: &mut Budget,
    ) -> Result<()> {
        let name = item(&document.meshes, mesh, "mesh")?
            .name
            .as_ref()
            .map_or(0, String::len);
        let mut ask = |count: usize| {
            budget.spend(
                count as f64 * (2 * size_of::<TreeNode>() + name) as f64,
                COPIED_OUT,
            )
        };
        let Some(instancing) = &node.extensions.instancing else {
            self.show(document, own, mesh, Some(node));
            return ask(1);
        };
        let count = instancing
            .attributes
            .values()
            .next()
            .map_or(Ok(1), |&accessor| buffers.count(accessor))?;
        ask(count)?;
        for place in instances(instancing, count, buffers)? {
            let child = self.add(None, Some(own), place);
            self.show(document, child, mesh, Some(node));
        }
        Ok(())
    }

    fn show(&mut self, document: &'a Document, own: usize, mesh: usize, node: Option<&'a Node>) {
        let name = &document.meshes[mesh].name;
        self.nodes[own].mesh = Some(Shown {
            name: name.clone(),
            shared: None,
        });
        self.placements.push(Placement {
            name: node
                .and_then(|node| node.name.as_deref())
                .or(name.as_deref())
                .unwrap_or_default(),
            mesh,
            node: own,
            skin: node.and_then(|node| node.skin),
            weights: node.and_then(|node| node.weights.as_deref()),
        });
    }
}

fn two_parents(node: usize) -> Failure {
    Failure::new(format!(
        "node {node} is its own ancestor, or has two parents"
    ))
}

fn roots(document: &Document) -> Result<Vec<usize>> {
    if document.scenes.is_empty() {
        return Ok(orphans(document));
    }
    Ok(
        item(&document.scenes, document.scene.unwrap_or(0), "scene")?
            .nodes
            .clone(),
    )
}

fn orphans(document: &Document) -> Vec<usize> {
    let children: FxHashSet<_> = document
        .nodes
        .iter()
        .flat_map(|node| &node.children)
        .collect();
    (0..document.nodes.len())
        .filter(|node| !children.contains(node))
        .collect()
}

/// Where each of the file's nodes stands, in the scene or not: a joint need not be.
pub fn world_transforms(document: &Document) -> Vec<DAffine3> {
    let mut found = vec![None; document.nodes.len()];
    let mut pending = Vec::from_iter(
        orphans(document)
            .into_iter()
            .map(|root| (root, document.world_from_scene())),
    );
    while let Some((index, world_from_parent)) = pending.pop() {
        if let Some(slot @ None) = found.get_mut(index) {
            let node = &document.nodes[index];
            let own = *slot.insert(world_from_parent * transform(place_of(node)));
            pending.extend(node.children.iter().map(|&child| (child, own)));
        }
    }
    found
        .into_iter()
        .map(|own| own.unwrap_or(DAffine3::IDENTITY))
        .collect()
}

fn place_of(node: &Node) -> Place {
    match node.matrix {
        Some(matrix) => Place {
            matrix: Some(matrix),
            ..Place::default()
        },
        None => parts(node.translation, node.rotation, node.scale),
    }
}

fn parts(
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
) -> Place {
    let rotation = rotation
        .and_then(|rotation| DVec4::from(rotation).try_normalize())
        .map(Into::into);
    Place {
        matrix: None,
        translation,
        rotation,
        scale,
    }
}

fn transform(place: Place) -> DAffine3 {
    match &place.matrix {
        Some(matrix) => DAffine3::from_mat4(DMat4::from_cols_array(matrix)),
        None => DAffine3::from_scale_rotation_translation(
            place.scale.map_or(DVec3::ONE, DVec3::from),
            place.rotation.map_or(DQuat::IDENTITY, DQuat::from_array),
            place.translation.map_or(DVec3::ZERO, DVec3::from),
        ),
    }
}

fn instances(instancing: &Instancing, count: usize, buffers: &Buffers) -> Result<Vec<Place>> {
    let array = |name: &str, width| match instancing
        .attributes
        .get(name)
        .map(|&accessor| buffers.array(accessor, &[width]))
        .transpose()?
    {
        Some(array) if array.count != count => {
            Err(Failure::new("instance attributes differ in length"))
        }
        array => Ok(array),
    };
    let (translations, rotations, scales) = (
        array("TRANSLATION", 3)?,
        array("ROTATION", 4)?,
        array("SCALE", 3)?,
    );
    let place = |row| {
        parts(
            translations.as_ref().map(|array| array.vector(row)),
            rotations.as_ref().map(|array| array.vector(row)),
            scales.as_ref().map(|array| array.vector(row)),
        )
    };
    Ok((0..count).map(place).collect())
}
