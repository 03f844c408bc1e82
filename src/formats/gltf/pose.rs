//! How one copy of a mesh stands: its transform or its skin, and its morph targets.

use glam::{DAffine3, DMat4};

use super::accessor::{Array, Buffers};
use super::schema::{MeshPrimitive, Skin, item};
use crate::model::error::{Failure, Result};

#[derive(Clone, Copy)]
pub struct Pose<'a> {
    pub world_from_mesh: DAffine3,
    /// For a skinned mesh: `world_from_mesh` by way of each joint. The node's own is then ignored.
    pub joints: Option<&'a [DAffine3]>,
    pub weights: &'a [f64],
}

/// `world_from_mesh` for the vertices of one primitive.
pub enum Placing {
    Unmoved,
    Rigid(DAffine3),
    /// One for each of the rows that are taken.
    Skinned(Vec<DAffine3>),
}

impl Placing {
    pub fn of(&self, vertex: usize) -> Option<&DAffine3> {
        match self {
            Self::Unmoved => None,
            Self::Rigid(transform) => Some(transform),
            Self::Skinned(transforms) => transforms.get(vertex),
        }
    }
}

/// A skin's transform for each joint. `nodes` has where each of the file's nodes stands.
pub fn joints(skin: &Skin, nodes: &[DAffine3], buffers: &Buffers) -> Result<Vec<DAffine3>> {
    let bindings = skin
        .inverse_bind_matrices
        .map(|accessor| buffers.array(accessor, &[16]))
        .transpose()?;
    if bindings
        .as_ref()
        .is_some_and(|bindings| bindings.count < skin.joints.len())
    {
        return Err(Failure::new("it has fewer matrices than joints"));
    }
    let joint = |(row, &node): (usize, &usize)| {
        let joint_from_mesh = bindings.as_ref().map_or(DMat4::IDENTITY, |bindings| {
            DMat4::from_cols_array(&bindings.vector(row))
        });
        Ok(*item(nodes, node, "node")? * DAffine3::from_mat4(joint_from_mesh))
    };
    skin.joints.iter().enumerate().map(joint).collect()
}

impl Pose<'_> {
    /// An attribute, with the morph targets that have any weight.
    pub fn morphed<'b>(
        &self,
        buffers: &'b Buffers,
        primitive: &MeshPrimitive,
        semantic: &str,
        mut array: Array<'b>,
    ) -> Result<Array<'b>> {
        for (target, &weight) in primitive.targets.iter().zip(self.weights) {
            if let Some(&offsets) = target.get(semantic).filter(|_| weight != 0.0) {
                array = array.plus(weight, &buffers.array(offsets, &[1, 2, 3, 4])?)?;
            }
        }
        Ok(array)
    }

    /// For these rows of a primitive's attributes.
    pub fn placing(
        &self,
        buffers: &Buffers,
        primitive: &MeshPrimitive,
        rows: &[u32],
    ) -> Result<Placing> {
        let pair = |set: usize| {
            ["JOINTS", "WEIGHTS"].map(|name| primitive.attributes.get(&format!("{name}_{set}")))
        };
        let sets = Vec::from_iter(
            (0..)
                .map(pair)
                .map_while(|[joints, weights]| joints.zip(weights)),
        );
        let Some(joints) = self.joints.filter(|_| !sets.is_empty()) else {
            return Ok(match self.world_from_mesh {
                transform if transform == DAffine3::IDENTITY => Placing::Unmoved,
                transform => Placing::Rigid(transform),
            });
        };
        let mut sums = vec![DMat4::ZERO; rows.len()];
        for (&numbers, &weights) in sets {
            let (numbers, weights) = (buffers.array(numbers, &[4])?, buffers.array(weights, &[4])?);
            for (sum, row) in sums.iter_mut().zip(rows.iter().map(|&row| row as usize)) {
                if row >= numbers.count.min(weights.count) {
                    return Err(Failure::new(
                        "its joints or weights are fewer than its positions",
                    ));
                }
                for (joint, weight) in numbers
                    .vector::<4>(row)
                    .into_iter()
                    .zip(weights.vector::<4>(row))
                    .filter(|&(_, weight)| weight != 0.0)
                {
                    *sum += DMat4::from(*item(joints, joint as usize, "joint")?) * weight;
                }
            }
        }
        // Weights that were rounded do not quite add up to one. A vertex with none stays with its node.
        let normalised = |sum: DMat4| match sum.w_axis.w {
            0.0 => self.world_from_mesh,
            weight => DAffine3::from_mat4(sum / weight),
        };
        Ok(Placing::Skinned(sums.into_iter().map(normalised).collect()))
    }
}
