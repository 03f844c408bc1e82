//! A box moves through six instances of a textured glTF model, and cuts away what it covers.
//!
//! `cargo run --example moving_box -- FOLDER` draws four moments of that into PNG files.

use bevy::camera::RenderTarget;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::render_resource::{PollType, TextureFormat};
use bevy::render::renderer::RenderDevice;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy::window::ExitCondition;
use bevy_outcode::{Clip, ClipPlugin, Keep, Volume};

const INSTANCES: usize = 6;

/// How far the box has come.
#[derive(Resource, Default)]
struct Sweep(f64);

#[derive(Resource)]
struct Target(Handle<Image>);

#[derive(Resource)]
struct Picture(Image);

fn the_box(sweep: &Sweep) -> Volume {
    let x = 1.5 * sweep.0 - 2.4;
    Volume::from_box([x - 1.3, 0.0, -1.6], [x + 1.3, 3.0, 1.7]).expect("its corners are in order")
}

fn set_the_scene(
    mut commands: Commands,
    assets: Res<AssetServer>,
    target: Res<Target>,
    sweep: Res<Sweep>,
) {
    let model = assets.load(GltfAssetLabel::Scene(0).from_asset("chequered-ring.glb"));
    for k in 0..INSTANCES {
        let place =
            Transform::from_xyz(3.0 * (k % 3) as f32 - 3.0, 0.0, 3.0 * (k / 3) as f32 - 1.5);
        commands.spawn((
            WorldAssetRoot(model.clone()),
            place.with_rotation(Quat::from_rotation_x(0.25 * k as f32 - 0.4)),
            Clip::new(the_box(&sweep), Keep::Outside),
        ));
    }
    commands.spawn((
        DirectionalLight {
            illuminance: 3000.0,
            ..default()
        },
        Transform::from_xyz(-1.0, 3.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    commands.spawn((
        Camera3d::default(),
        Tonemapping::Linear,
        RenderTarget::from(target.0.clone()),
        Transform::from_xyz(0.0, 6.5, 7.5).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}

fn move_the_box(sweep: Res<Sweep>, mut clips: Query<&mut Clip>) {
    for mut clip in &mut clips {
        clip.volume = the_box(&sweep);
    }
}

/// An app with no window, run until its models have loaded.
fn start() -> App {
    let windows = WindowPlugin {
        primary_window: None,
        exit_condition: ExitCondition::DontExit,
        ..default()
    };
    let renderer = RenderPlugin {
        synchronous_pipeline_compilation: true,
        ..default()
    };
    let mut app = App::new();
    app.add_plugins((DefaultPlugins.set(windows).set(renderer), ClipPlugin))
        .init_resource::<Sweep>()
        .add_systems(Startup, set_the_scene)
        .add_systems(Update, move_the_box);
    app.finish();
    app.cleanup();
    let image = Image::new_target_texture(960, 600, TextureFormat::Rgba8UnormSrgb, None);
    let target = Target(app.world_mut().add_asset(image));
    app.insert_resource(target);
    run_until(&mut app, |world| {
        world.query::<&Mesh3d>().iter(world).count() == INSTANCES
    });
    app
}

fn run_until(app: &mut App, mut is_done: impl FnMut(&mut World) -> bool) {
    for _ in 0..500 {
        app.update();
        app.world()
            .resource::<RenderDevice>()
            .poll(PollType::wait_indefinitely())
            .expect("the device is lost");
        if is_done(app.world_mut()) {
            return;
        }
    }
    panic!("the model did not load, or the picture did not arrive");
}

fn take_picture(app: &mut App) -> Image {
    // Time for a cut that overflows to be given more room.
    (0..6).for_each(|_| run_until(app, |_| true));
    let screenshot = Screenshot::image(app.world().resource::<Target>().0.clone());
    let keep = |captured: On<ScreenshotCaptured>, mut commands: Commands| {
        commands.insert_resource(Picture(captured.image.clone()))
    };
    app.world_mut().spawn(screenshot).observe(keep);
    run_until(app, |world| world.contains_resource::<Picture>());
    app.world_mut()
        .remove_resource::<Picture>()
        .expect("it has just arrived")
        .0
}

fn main() -> Result {
    let folder = std::path::PathBuf::from(
        std::env::args_os()
            .nth(1)
            .ok_or("name a folder for the pictures")?,
    );
    std::fs::create_dir_all(&folder)?;
    let mut app = start();
    for moment in 0..4 {
        app.insert_resource(Sweep(moment.into()));
        let path = folder.join(format!("moving-box-{moment}.png"));
        take_picture(&mut app).try_into_dynamic()?.save(&path)?;
        println!("wrote {}", path.display());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use bevy::mesh::{Indices, VertexAttributeValues as Values};
    use bevy_outcode::outcode::{self, Clipper, glam};

    use super::*;

    fn differing_pixels(a: &Image, b: &Image) -> usize {
        let [a, b] = [a, b].map(|image| image.data.as_ref().unwrap().chunks(4));
        a.zip(b)
            .filter(|(a, b)| (0..3).any(|k| a[k].abs_diff(b[k]) > 8))
            .count()
    }

    fn clipped_on_host(source: &Mesh, volume: &Volume) -> Mesh {
        let triples = |attribute| source.attribute(attribute).unwrap().as_float3().unwrap();
        let Some(Values::Float32x2(uvs)) = source.attribute(Mesh::ATTRIBUTE_UV_0) else {
            panic!("the model has no texture coordinates");
        };
        let indices = Vec::from_iter(source.indices().unwrap().iter().map(|index| index as u32));
        let mesh = outcode::Mesh::triangles(triples(Mesh::ATTRIBUTE_POSITION), &indices).unwrap();
        let clipped = Clipper::cpu().clip(&mesh, volume, Keep::Outside).unwrap();
        let normals = clipped
            .interpolate(triples(Mesh::ATTRIBUTE_NORMAL).as_flattened(), 3)
            .unwrap();
        let uvs = clipped.interpolate(uvs.as_flattened(), 2).unwrap();
        Mesh::new(source.primitive_topology(), default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, clipped.positions().to_vec())
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals.as_chunks::<3>().0.to_vec())
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs.as_chunks::<2>().0.to_vec())
            .with_inserted_indices(Indices::U32(clipped.indices().to_vec()))
    }

    #[test]
    fn the_picture_is_that_of_meshes_clipped_on_the_host() {
        let mut app = start();
        let at_first = take_picture(&mut app);
        app.insert_resource(Sweep(2.0));
        let on_device = take_picture(&mut app);

        let world = app.world_mut();
        for entity in Vec::from_iter(world.query_filtered::<Entity, With<Clip>>().iter(world)) {
            world.entity_mut(entity).remove::<Clip>();
        }
        let whole = take_picture(&mut app);

        let world = app.world_mut();
        let mut shown = world.query::<(Entity, &Mesh3d, &GlobalTransform)>();
        for (entity, source, transform) in Vec::from_iter(
            shown
                .iter(world)
                .map(|(entity, mesh, transform)| (entity, mesh.id(), transform.to_matrix())),
        ) {
            let transform = glam::Mat4::from_cols_array(&transform.to_cols_array());
            let volume = the_box(&Sweep(2.0))
                .pulled_back(transform.as_dmat4())
                .unwrap();
            let mesh = clipped_on_host(
                world.resource::<Assets<Mesh>>().get(source).unwrap(),
                &volume,
            );
            let mesh = Mesh3d(world.add_asset(mesh));
            world.entity_mut(entity).insert(mesh);
        }
        let on_host = take_picture(&mut app);

        let [wrong, cut, moved] =
            [&on_host, &whole, &at_first].map(|other| differing_pixels(&on_device, other));
        println!(
            "pixels that differ: {wrong} from the host's, {cut} from the whole, {moved} from the first"
        );
        assert!(wrong <= 10 && cut > 5000 && moved > 5000);
    }
}
