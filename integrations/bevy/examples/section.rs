//! Drag a section through three hundred objects. Click one to paint it, and press B for a box.

use bevy::color::palettes::css;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::input::mouse::AccumulatedMouseMotion;
use bevy::prelude::*;
use bevy_outcode::{Cap, Caps, Clip, ClipPlugin, Keep, Plane, Volume};

/// How far along x the section is, and whether it takes away a box and not all that is past it.
#[derive(Resource, Default)]
struct Section {
    x: f64,
    is_box: bool,
}

impl Section {
    fn volume(&self) -> Result<Volume> {
        Ok(match self.is_box {
            true => Volume::from_box([self.x, 0.0, -0.9], [self.x + 9.0, 9.0, 9.0])?,
            false => Plane::new(1.0, 0.15, 0.1, -self.x)?.into(),
        })
    }
}

fn main() -> AppExit {
    let window = Window {
        title: "Drag to move the section. Click to paint. B for a box.".into(),
        ..default()
    };
    let windows = WindowPlugin {
        primary_window: Some(window),
        ..default()
    };
    App::new()
        .add_plugins((DefaultPlugins.set(windows), MeshPickingPlugin, ClipPlugin))
        .init_resource::<Section>()
        .add_systems(Startup, set_the_scene)
        .add_systems(Update, drag_the_section)
        .add_observer(paint)
        .run()
}

fn set_the_scene(
    mut commands: Commands,
    assets: Res<AssetServer>,
    section: Res<Section>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) -> Result {
    let caps = Caps::Material(materials.add(Color::from(css::ORANGE_RED)));
    let clip = Clip::new(section.volume()?, Keep::Outside).with_caps(caps);
    let root = commands
        .spawn((clip, Transform::default(), Visibility::default()))
        .id();

    let ring = assets.load(GltfAssetLabel::Scene(0).from_asset("chequered-ring.glb"));
    let shapes = [
        (
            meshes.add(Sphere::new(1.3)),
            materials.add(Color::from(css::STEEL_BLUE)),
        ),
        (
            meshes.add(Cuboid::from_length(1.8)),
            materials.add(Color::from(css::TAN)),
        ),
    ];
    for k in 0..300 {
        let cell = IVec3::new(k % 10, k / 100, k / 10 % 10).as_vec3();
        let place = Transform::from_translation(cell - Vec3::new(4.5, 1.0, 4.5))
            .with_rotation(Quat::from_scaled_axis(cell))
            .with_scale(Vec3::splat(0.36));
        match shapes.get(k as usize % 3).cloned() {
            Some((mesh, material)) => commands.spawn((Mesh3d(mesh), MeshMaterial3d(material))),
            None => commands.spawn(WorldAssetRoot(ring.clone())),
        }
        .insert((place, ChildOf(root)));
    }

    let sun = DirectionalLight {
        illuminance: 3000.0,
        shadow_maps_enabled: true,
        ..default()
    };
    commands.spawn((
        sun,
        Transform::from_xyz(2.0, 3.5, 1.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    commands.spawn((
        Camera3d::default(),
        Tonemapping::Linear,
        Transform::from_xyz(8.5, 5.0, 8.5).looking_at(Vec3::NEG_Y, Vec3::Y),
    ));
    Ok(())
}

fn drag_the_section(
    mut section: ResMut<Section>,
    mut clip: Single<&mut Clip>,
    motion: Res<AccumulatedMouseMotion>,
    buttons: Res<ButtonInput<MouseButton>>,
    keys: Res<ButtonInput<KeyCode>>,
) -> Result {
    if buttons.pressed(MouseButton::Left) {
        section.x += f64::from(motion.delta.x) / 100.0;
    }
    section.is_box ^= keys.just_pressed(KeyCode::KeyB);
    clip.volume = section.volume()?;
    Ok(())
}

/// A click on a cap paints the body that it closes.
fn paint(
    mut click: On<PointerClick>,
    mut painted: Query<&mut MeshMaterial3d<StandardMaterial>, Without<Cap>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    if let Ok(mut material) = painted.get_mut(click.entity) {
        material.0 = materials.add(Color::from(css::LIME));
        click.propagate(false);
    }
}
