//! Clips Bevy's meshes on the GPU. Add [`ClipPlugin`], and put a [`Clip`] on an entity.
//!
//! An entity that is wholly kept is left alone, and one that is wholly removed is not drawn. One that
//! is cut gets a *stand-in*: a copy of its mesh with spare vertices and a longer index buffer. The cut
//! is written into the stand-in's ranges of Bevy's shared buffers, and Bevy draws that as it would any
//! mesh. So every material, shadow and prepass works as it is.

mod caps;
mod deliver;
mod fate;
mod picking;
mod pool;
mod render;
mod shown;
mod source;
mod stand_in;

use bevy::asset::AssetEventSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::prelude::*;
use bevy::render::mesh::allocator::MeshAllocatorSettings;
use bevy::render::render_resource::BufferUsages;
use bevy::render::{Render, RenderApp, RenderSystems};

pub use caps::{Cap, Caps};
pub use outcode::{self, Keep, Plane, Volume};

/// Clips the mesh of this entity, and those of its descendants that have no `Clip` of their own.
#[derive(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clip {
    /// In the world's space.
    pub volume: Volume,
    /// Which side of it is drawn.
    pub keep: Keep,
    /// What closes the cut.
    pub caps: Caps,
}

impl Clip {
    /// Draws only this side of a volume, with no caps.
    pub fn new(volume: Volume, keep: Keep) -> Self {
        Self {
            volume,
            keep,
            caps: Caps::None,
        }
    }

    /// Closes the cut through each closed mesh.
    #[must_use]
    pub fn with_caps(mut self, caps: Caps) -> Self {
        self.caps = caps;
        self
    }
}

/// Makes [`Clip`] work. Add it after Bevy's own plugins.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClipPlugin;

impl Plugin for ClipPlugin {
    fn build(&self, app: &mut App) {
        let changes = (
            source::forget_changed,
            fate::follow_clips,
            caps::follow_cuts,
            picking::follow_cuts,
            shown::hide_removed,
        );
        app.init_resource::<source::Sources>()
            .init_resource::<shown::Hidden>()
            .add_systems(
                PostUpdate,
                (
                    changes
                        .chain()
                        .after(VisibilitySystems::VisibilityPropagate)
                        .before(AssetEventSystems),
                    shown::unhide_removed
                        .after(VisibilitySystems::MarkNewlyHiddenEntitiesInvisible),
                ),
            );
        let Some(render_app) = app.get_sub_app_mut(RenderApp) else {
            return;
        };
        let mut settings = render_app
            .world_mut()
            .get_resource_or_init::<MeshAllocatorSettings>();
        settings.extra_buffer_usages |= BufferUsages::STORAGE;
        shown::extract_stand_ins(render_app);
        render_app
            .init_resource::<render::Jobs>()
            .add_systems(ExtractSchedule, render::extract)
            .add_systems(Render, render::clip_all.in_set(RenderSystems::Prepare));
    }
}
