//! Gives Bevy's ray casts what is left of each entity, as its `SimplifiedMesh`.
//!
//! That is cut on the host. While the cut moves it is cut only for the entities under a pointer.

use std::sync::{Arc, Weak};

use bevy::asset::RenderAssetUsages;
use bevy::camera::primitives::Aabb;
use bevy::ecs::query::QueryData;
use bevy::mesh::{Indices, PrimitiveTopology, VertexAttributeValues as Values};
use bevy::picking::backend::ray::RayMap;
use bevy::picking::mesh_picking::ray_cast::{SimplifiedMesh, ray_aabb_intersection_3d};
use bevy::prelude::*;
use bevy::shape::Aabb3d;
use outcode::Clipper;

use crate::fate::{Clipped, Fate};
use crate::stand_in::Job;

/// On an entity whose `SimplifiedMesh` is ours.
#[derive(Component)]
pub struct Picked {
    /// What that was cut by. It names no job if the entity is removed.
    job: Weak<Job>,
    /// The one that the entity had before.
    own: Option<SimplifiedMesh>,
}

#[derive(QueryData)]
pub struct Target {
    entity: Entity,
    clipped: Option<Ref<'static, Clipped>>,
    picked: Option<&'static Picked>,
    simplified: Option<&'static SimplifiedMesh>,
    bounds: Option<&'static Aabb>,
    transform: &'static GlobalTransform,
}

type MayBeCut = Or<(With<Clipped>, With<Picked>)>;

pub fn follow_cuts(
    mut commands: Commands,
    targets: Query<Target, MayBeCut>,
    rays: Option<Res<RayMap>>,
    mut meshes: ResMut<Assets<Mesh>>,
) {
    let rays = Vec::from_iter(
        rays.iter()
            .flat_map(|rays| rays.iter().map(|(_, ray)| *ray)),
    );
    for target in &targets {
        let own = target
            .picked
            .map_or(target.simplified, |picked| picked.own.as_ref());
        let Some(clipped) = target
            .clipped
            .as_ref()
            .filter(|clipped| !matches!(clipped.fate, Fate::Whole))
        else {
            if target.picked.is_some() {
                let mut entity = commands.entity(target.entity);
                entity.try_remove::<(Picked, SimplifiedMesh)>();
                own.map(|own| entity.try_insert(own.clone()));
            }
            continue;
        };
        let job = clipped.job().map(Arc::downgrade).unwrap_or_default();
        let is_under = |&ray: &Ray3d| {
            let bounds = target
                .bounds
                .map(|own| Aabb3d::new(own.center, own.half_extents));
            bounds.is_some_and(|bounds| {
                ray_aabb_intersection_3d(ray, &bounds, &target.transform.affine()).is_some()
            })
        };
        let can_wait =
            clipped.job().is_some() && clipped.is_changed() && !rays.iter().any(is_under);
        if can_wait || target.picked.is_some_and(|picked| picked.job.ptr_eq(&job)) {
            continue;
        }
        let mesh = clipped
            .job()
            .and_then(|job| mesh_of(job, meshes.get(clipped.mesh)?));
        // No ray hits a mesh that does not exist.
        let mesh = mesh.map_or(meshes.reserve_handle(), |mesh| meshes.add(mesh));
        let own = own.cloned();
        (commands.entity(target.entity)).try_insert((SimplifiedMesh(mesh), Picked { job, own }));
    }
}

/// With the attributes that a hit reports.
fn mesh_of(job: &Job, whole: &Mesh) -> Option<Mesh> {
    let source = job.stand_in.source.mesh().ok()?;
    let clipped = Clipper::cpu().clip(&source, &job.volume, job.keep).ok()?;
    let mut mesh = Mesh::new(
        PrimitiveTopology::TriangleList,
        RenderAssetUsages::MAIN_WORLD,
    )
    .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, clipped.positions().to_vec())
    .with_inserted_indices(Indices::U32(clipped.indices().to_vec()));
    if let Ok(Values::Float32x3(normals)) = whole.try_attribute(Mesh::ATTRIBUTE_NORMAL) {
        let normals = clipped.interpolate(normals.as_flattened(), 3).ok()?;
        mesh.insert_attribute(Mesh::ATTRIBUTE_NORMAL, normals.as_chunks::<3>().0.to_vec());
    }
    if let Ok(Values::Float32x2(uvs)) = whole.try_attribute(Mesh::ATTRIBUTE_UV_0) {
        let uvs = clipped.interpolate(uvs.as_flattened(), 2).ok()?;
        mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, uvs.as_chunks::<2>().0.to_vec());
    }
    Some(mesh)
}
