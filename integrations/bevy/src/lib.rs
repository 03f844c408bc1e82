//! Clips Bevy's meshes on the GPU every frame. Add [`ClipPlugin`], and put a [`Clip`] on an entity.
//!
//! Each mesh that is clipped gets a stand-in: a copy with spare vertices and a longer index buffer. The
//! clip writes straight into the stand-in's ranges of Bevy's shared buffers, and Bevy draws that as it
//! would any mesh. So every material, shadow and prepass works as it is.

mod render;
mod stand_in;

use bevy::asset::AssetEventSystems;
use bevy::prelude::*;
use bevy::render::mesh::allocator::MeshAllocatorSettings;
use bevy::render::render_resource::BufferUsages;
use bevy::render::{Render, RenderApp, RenderSystems};

pub use outcode::{self, Keep, Plane, Volume};

/// Clips the mesh of this entity, and those of its descendants that have no `Clip` of their own.
#[derive(Component, Clone, Debug)]
#[non_exhaustive]
pub struct Clip {
    /// In the world's space.
    pub volume: Volume,
    /// Which side of it is drawn.
    pub keep: Keep,
}

impl Clip {
    /// Draws only this side of a volume.
    pub fn new(volume: Volume, keep: Keep) -> Self {
        Self { volume, keep }
    }
}

/// Makes [`Clip`] work. Add it after Bevy's own plugins.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClipPlugin;

impl Plugin for ClipPlugin {
    fn build(&self, app: &mut App) {
        app.add_systems(PostUpdate, stand_in::follow_clips.before(AssetEventSystems));
        let Some(render_app) = app.get_sub_app_mut(RenderApp) else {
            return;
        };
        let mut settings = render_app
            .world_mut()
            .get_resource_or_init::<MeshAllocatorSettings>();
        settings.extra_buffer_usages |= BufferUsages::STORAGE;
        render_app
            .init_resource::<render::Jobs>()
            .add_systems(ExtractSchedule, render::extract)
            .add_systems(Render, render::clip_all.in_set(RenderSystems::Prepare));
    }
}
