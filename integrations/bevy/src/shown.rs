//! Shows Bevy's renderer each entity's fate, and nothing else. The app's own systems, and physics, go on seeing
//! the entity's own mesh and visibility.

use bevy::app::SubApp;
use bevy::prelude::*;

use crate::fate::Clipped;

/// The entities that are hidden while Bevy finds what its cameras and lights can see.
#[derive(Resource, Default)]
pub struct Hidden(Vec<Entity>);

pub fn hide_removed(
    mut hidden: ResMut<Hidden>,
    mut all: Query<(Entity, &Clipped, &mut InheritedVisibility)>,
) {
    for (entity, clipped, mut visibility) in &mut all {
        if clipped.is_removed() && visibility.get() {
            *visibility.bypass_change_detection() = InheritedVisibility::HIDDEN;
            hidden.0.push(entity);
        }
    }
}

pub fn unhide_removed(mut hidden: ResMut<Hidden>, mut all: Query<&mut InheritedVisibility>) {
    for entity in hidden.0.drain(..) {
        if let Ok(mut visibility) = all.get_mut(entity) {
            *visibility.bypass_change_detection() = InheritedVisibility::VISIBLE;
        }
    }
}

/// Puts each stand-in in its entity's `Mesh3d`, for just as long as the render world takes to copy that.
pub fn extract_stand_ins(render_app: &mut SubApp) {
    let Some(mut extract) = render_app.take_extract() else {
        return;
    };
    let mut query = None;
    render_app.set_extract(move |main, render| {
        let query = query.get_or_insert_with(|| main.query::<(Entity, &Clipped, &mut Mesh3d)>());
        let mut own_meshes = Vec::new();
        for (entity, clipped, mut mesh) in query.iter_mut(main) {
            if let Some(stand_in) = clipped.stand_in().filter(|_| mesh.id() == clipped.mesh) {
                let shown = &mut mesh.bypass_change_detection().0;
                own_meshes.push((entity, std::mem::replace(shown, stand_in.clone())));
            }
        }
        extract(main, render);
        for (entity, own) in own_meshes {
            if let Some(mut mesh) = main.get_mut::<Mesh3d>(entity) {
                mesh.bypass_change_detection().0 = own;
            }
        }
    });
}
