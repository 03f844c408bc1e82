//! Caps are meshes, made on the host. So Bevy lights, shadows and picks them as it does the rest.

use std::sync::{Arc, Weak};

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::query::QueryData;
use bevy::log::warn_once;
use bevy::mesh::skinning::SkinnedMesh;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use outcode::Clipper;

use crate::fate::Clipped;
use crate::stand_in::Job;

/// What closes the cut through a closed mesh.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Caps {
    /// Nothing. A double-sided material shows the inside.
    #[default]
    None,
    /// Caps in the entity's own `StandardMaterial`, or in the default one if it has another kind.
    OwnMaterial,
    /// Caps in this material. Their texture coordinates are in the mesh's units.
    Material(Handle<StandardMaterial>),
}

/// Marks the child of a cut entity that holds its caps.
#[derive(Component, Debug)]
#[non_exhaustive]
pub struct Cap;

/// What an entity's caps were made from. There is no child if the cut has no caps.
#[derive(Component)]
pub struct Capped {
    job: Weak<Job>,
    material: Handle<StandardMaterial>,
    child: Option<Entity>,
}

#[derive(QueryData)]
pub struct Body {
    entity: Entity,
    clipped: Option<&'static Clipped>,
    capped: Option<&'static Capped>,
    material: Option<&'static MeshMaterial3d<StandardMaterial>>,
    transform: &'static GlobalTransform,
    visibility: &'static InheritedVisibility,
    layers: Option<&'static RenderLayers>,
    is_skinned: Has<SkinnedMesh>,
    has_mesh: Has<Mesh3d>,
}

type MayHaveCaps = Or<(With<Clipped>, With<Capped>)>;

pub fn follow_cuts(
    mut commands: Commands,
    bodies: Query<Body, MayHaveCaps>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut plain: Local<Option<Handle<StandardMaterial>>>,
) {
    for body in &bodies {
        let clipped = body.clipped.filter(|_| body.has_mesh && !body.is_skinned);
        let wanted = clipped.and_then(|clipped| {
            let material = match (&clipped.clip.caps, body.material) {
                (Caps::None, _) => return None,
                (Caps::Material(material), _) | (_, Some(MeshMaterial3d(material))) => material,
                (_, None) => {
                    plain.get_or_insert_with(|| materials.add(StandardMaterial::default()))
                }
            };
            Some((clipped.job()?, material.clone()))
        });
        let is_current = match (body.capped, &wanted) {
            (Some(capped), Some((job, material))) => {
                capped.job.as_ptr() == Arc::as_ptr(job) && capped.material == *material
            }
            (capped, wanted) => capped.is_none() && wanted.is_none(),
        };
        if is_current {
            continue;
        }

        let mesh = wanted.as_ref().and_then(|(job, _)| mesh_of(job));
        let earlier = body.capped.and_then(|capped| capped.child);
        let mut child = earlier.filter(|&child| commands.get_entity(child).is_ok());
        if let Some(child) = child.take_if(|_| mesh.is_none()) {
            commands.entity(child).try_despawn();
        }
        let Some((job, material)) = wanted else {
            commands.entity(body.entity).try_remove::<Capped>();
            continue;
        };
        if let Some(mesh) = mesh {
            // Bevy has passed transforms and visibility down already, in this frame.
            let new = (Cap, ChildOf(body.entity), *body.transform, *body.visibility);
            let child = *child.get_or_insert_with(|| commands.spawn(new).id());
            let layers = body.layers.cloned().unwrap_or_default();
            (commands.entity(child)).try_insert((
                Mesh3d(meshes.add(mesh)),
                MeshMaterial3d(material.clone()),
                layers,
            ));
        }
        let job = Arc::downgrade(job);
        commands.entity(body.entity).try_insert(Capped {
            job,
            material,
            child,
        });
    }
}

fn mesh_of(job: &Job) -> Option<Mesh> {
    let source = job.stand_in.source.mesh();
    let solid = source.and_then(|mesh| Clipper::cpu().clip_solid(&mesh, &job.volume, job.keep));
    let solid = solid
        .inspect_err(|error| warn_once!("a cut has no caps: {error}"))
        .ok()?;
    let caps = Some(solid.caps()).filter(|caps| !caps.triangles().is_empty())?;
    Some(
        Mesh::new(PrimitiveTopology::TriangleList, default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, caps.positions().to_vec())
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, caps.normals().to_vec())
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, caps.uvs().to_vec())
            .with_inserted_indices(Indices::U32(caps.triangles().as_flattened().to_vec())),
    )
}
