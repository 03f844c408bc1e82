//! Decides what becomes of each entity under a clip, whenever either has changed.

use std::sync::Arc;

use bevy::ecs::query::QueryData;
use bevy::log::warn_once;
use bevy::prelude::*;
use outcode::{Keep, Overlap, Volume};

use crate::source::Sources;
use crate::stand_in::{Job, StandIn};
use crate::{Cap, Clip};

#[derive(Clone)]
pub enum Fate {
    Whole,
    Removed,
    Cut(Arc<Job>),
}

/// An entity's fate, and what that was decided from. It is replaced only if one of those changes.
#[derive(Component)]
pub struct Clipped {
    pub fate: Fate,
    pub clip: Clip,
    pub mesh: AssetId<Mesh>,
    transform: GlobalTransform,
}

impl Clipped {
    pub fn job(&self) -> Option<&Arc<Job>> {
        match &self.fate {
            Fate::Cut(job) => Some(job),
            _ => None,
        }
    }

    pub fn is_removed(&self) -> bool {
        matches!(self.fate, Fate::Removed)
    }

    /// The mesh that is drawn in place of the entity's own.
    pub fn stand_in(&self) -> Option<&Handle<Mesh>> {
        Some(&self.job()?.stand_in.mesh)
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub struct Subject {
    entity: Entity,
    mesh: &'static mut Mesh3d,
    transform: &'static GlobalTransform,
    visibility: &'static mut InheritedVisibility,
    clipped: Option<&'static Clipped>,
}

pub fn follow_clips(
    mut commands: Commands,
    mut subjects: Query<Subject, Without<Cap>>,
    clips: Query<&Clip>,
    parents: Query<&ChildOf>,
    mut sources: ResMut<Sources>,
    mut meshes: ResMut<Assets<Mesh>>,
) {
    for mut subject in &mut subjects {
        let (entity, earlier, mesh) = (subject.entity, subject.clipped, subject.mesh.id());
        let mut lineage = std::iter::once(entity).chain(parents.iter_ancestors(entity));
        let clip = lineage.find_map(|entity| clips.get(entity).ok());
        let same_mesh =
            earlier.filter(|earlier| earlier.mesh == mesh && !sources.changed.contains(&mesh));
        let is_current = |earlier: &Clipped| {
            Some(&earlier.clip) == clip
                && earlier.transform == *subject.transform
                && !earlier.job().is_some_and(|job| job.stand_in.is_too_small())
        };
        // A hidden entity catches up when it is shown.
        if same_mesh.is_some_and(|earlier| {
            is_current(earlier) || clip.is_some() && !subject.visibility.get()
        }) {
            continue;
        }

        let clipped = clip.filter(|_| subject.visibility.get()).and_then(|clip| {
            let earlier = same_mesh.and_then(Clipped::job);
            Some(Clipped {
                fate: decide(
                    clip,
                    mesh,
                    subject.transform,
                    earlier,
                    &mut sources,
                    &mut meshes,
                )?,
                clip: clip.clone(),
                mesh,
                transform: *subject.transform,
            })
        });
        // Bevy looks again only at what has changed.
        if earlier.and_then(Clipped::stand_in) != clipped.as_ref().and_then(Clipped::stand_in) {
            subject.mesh.set_changed();
        }
        if earlier.is_some_and(Clipped::is_removed)
            != clipped.as_ref().is_some_and(Clipped::is_removed)
        {
            subject.visibility.set_changed();
        }
        match clipped {
            Some(clipped) => _ = commands.entity(entity).try_insert(clipped),
            None if earlier.is_some() => _ = commands.entity(entity).try_remove::<Clipped>(),
            None => {}
        }
    }
}

/// None while the mesh has not loaded.
fn decide(
    clip: &Clip,
    id: AssetId<Mesh>,
    transform: &GlobalTransform,
    earlier: Option<&Arc<Job>>,
    sources: &mut Sources,
    meshes: &mut Assets<Mesh>,
) -> Option<Fate> {
    let mesh = meshes.get(id)?;
    let (Some(known), Some(volume)) = (sources.get(id, mesh), pulled_back(&clip.volume, transform))
    else {
        return Some(Fate::Whole);
    };
    match (volume.cull_box(known.bounds[0], known.bounds[1]), clip.keep) {
        (Overlap::Inside, Keep::Inside) | (Overlap::Outside, Keep::Outside) => {
            return Some(Fate::Whole);
        }
        (Overlap::Inside | Overlap::Outside, _) => return Some(Fate::Removed),
        _ => {}
    }
    let stand_in = match earlier.filter(|job| !job.stand_in.is_too_small()) {
        Some(job) if (&job.volume, job.keep) == (&volume, clip.keep) => {
            return Some(Fate::Cut(Arc::clone(job)));
        }
        Some(job) => Arc::clone(&job.stand_in),
        None => {
            let (source, earlier) = (known.source(mesh), earlier.map(|job| &*job.stand_in));
            Arc::new(StandIn::new(source, mesh.clone(), earlier, meshes))
        }
    };
    Some(Fate::Cut(Arc::new(Job {
        stand_in,
        volume,
        keep: clip.keep,
        is_done: false.into(),
    })))
}

fn pulled_back(volume: &Volume, transform: &GlobalTransform) -> Option<Volume> {
    let world_from_object =
        outcode::glam::Mat4::from_cols_array(&transform.to_matrix().to_cols_array());
    let own = volume.pulled_back(world_from_object.as_dmat4());
    own.inspect_err(|error| warn_once!("an entity is drawn whole: {error}"))
        .ok()
}
