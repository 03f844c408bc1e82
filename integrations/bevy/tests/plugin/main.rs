//! The plugin in a real app, against meshes that were clipped on the host.

mod studio;

use bevy::ecs::system::RunSystemOnce;
use bevy::mesh::{Indices, VertexAttributeValues as Values};
use bevy::prelude::*;
use bevy_outcode::outcode::{self, Clipper, glam};
use bevy_outcode::{Cap, Caps, Clip, Keep, Plane, Volume};
use studio::{Studio, differing_pixels};

const ABOVE: Vec3 = Vec3::new(0.0, 6.5, 7.5);

fn the_box(x: f64) -> Volume {
    Volume::from_box([x - 1.3, 0.0, -1.6], [x + 1.3, 3.0, 1.7]).unwrap()
}

fn behind(z: f64) -> Volume {
    Plane::new(0.0, 0.0, -1.0, z).unwrap().into()
}

fn root(studio: &mut Studio, clip: Clip) -> Entity {
    studio
        .world()
        .spawn((clip, Transform::default(), Visibility::default()))
        .id()
}

fn spawn(studio: &mut Studio, parent: Entity, mesh: impl Into<Mesh>, place: Transform) -> Entity {
    let world = studio.world();
    let (mesh, material) = (
        world.add_asset(mesh.into()),
        world.add_asset(StandardMaterial::default()),
    );
    world
        .spawn((
            Mesh3d(mesh),
            MeshMaterial3d::<StandardMaterial>(material),
            place,
            ChildOf(parent),
        ))
        .id()
}

fn move_to(studio: &mut Studio, root: Entity, volume: Volume) {
    studio.world().get_mut::<Clip>(root).unwrap().volume = volume;
}

/// The surface, and then its caps if asked for.
fn clipped_on_host(source: &Mesh, volume: &Volume, clip: &Clip) -> Mesh {
    let triples = |attribute| source.attribute(attribute).unwrap().as_float3().unwrap();
    let Some(Values::Float32x2(uvs)) = source.attribute(Mesh::ATTRIBUTE_UV_0) else {
        panic!("the model has no texture coordinates");
    };
    let indices = Vec::from_iter(source.indices().unwrap().iter().map(|index| index as u32));
    let mesh = outcode::Mesh::triangles(triples(Mesh::ATTRIBUTE_POSITION), &indices).unwrap();
    let solid = Clipper::cpu().clip_solid(&mesh, volume, clip.keep).unwrap();
    let surface = solid.surface();
    let (mut positions, mut indices) = (surface.positions().to_vec(), surface.indices().to_vec());
    let mut normals = surface
        .interpolate(triples(Mesh::ATTRIBUTE_NORMAL).as_flattened(), 3)
        .unwrap();
    let mut uvs = surface.interpolate(uvs.as_flattened(), 2).unwrap();
    if clip.caps != Caps::None {
        let (caps, first) = (solid.caps(), positions.len() as u32);
        indices.extend(
            caps.triangles()
                .as_flattened()
                .iter()
                .map(|vertex| first + vertex),
        );
        positions.extend(caps.positions());
        normals.extend(caps.normals().as_flattened());
        uvs.extend(caps.uvs().as_flattened());
    }
    Mesh::new(source.primitive_topology(), default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals.as_chunks::<3>().0.to_vec())
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs.as_chunks::<2>().0.to_vec())
        .with_inserted_indices(Indices::U32(indices))
}

/// Holds the picture on show against that of meshes cut on the host, and against that of the whole meshes.
#[track_caller]
fn check(studio: &mut Studio, root: Entity, found: &Image) {
    let clip = studio.world().entity_mut(root).take::<Clip>().unwrap();
    let whole = studio.picture();
    let world = studio.world();
    assert_eq!(world.query::<&Cap>().iter(world).count(), 0);
    let mut all = world.query::<(Entity, &Mesh3d, &GlobalTransform)>();
    let all = Vec::from_iter(
        all.iter(world)
            .map(|(entity, mesh, transform)| (entity, mesh.clone(), transform.to_matrix())),
    );
    for (entity, source, transform) in &all {
        let transform = glam::Mat4::from_cols_array(&transform.to_cols_array());
        let volume = clip.volume.pulled_back(transform.as_dmat4()).unwrap();
        let mesh = clipped_on_host(
            world.resource::<Assets<Mesh>>().get(source).unwrap(),
            &volume,
            &clip,
        );
        let mesh = Mesh3d(world.add_asset(mesh));
        world.entity_mut(*entity).insert(mesh);
    }
    let [wrong, cut] = [&studio.picture(), &whole].map(|other| differing_pixels(found, other));
    assert!(
        wrong <= 10 && cut > 2000,
        "{wrong} pixels are wrong, and {cut} cut"
    );
    for (entity, source, _) in all {
        studio.world().entity_mut(entity).insert(source);
    }
    studio.world().entity_mut(root).insert(clip);
}

#[test]
fn a_moving_cut_gives_the_hosts_picture_in_the_same_frame_with_caps_or_without() {
    let mut studio = Studio::new(ABOVE);
    let root = root(&mut studio, Clip::new(the_box(-2.4), Keep::Outside));
    let ring = GltfAssetLabel::Scene(0).from_asset("chequered-ring.glb");
    let ring = studio.world().resource::<AssetServer>().load(ring);
    for k in 0..6 {
        let place =
            Transform::from_xyz(3.0 * (k % 3) as f32 - 3.0, 0.0, 3.0 * (k / 3) as f32 - 1.5);
        let place = place.with_rotation(Quat::from_rotation_x(0.25 * k as f32 - 0.4));
        studio
            .world()
            .spawn((WorldAssetRoot(ring.clone()), place, ChildOf(root)));
    }
    // The box takes the first wholly, at 0.6.
    spawn(
        &mut studio,
        root,
        Sphere::new(0.4),
        Transform::from_xyz(0.6, 1.5, 0.0),
    );
    spawn(
        &mut studio,
        root,
        Cuboid::from_length(1.0),
        Transform::from_xyz(1.9, 1.5, 0.0),
    );
    studio.run_until(|world| world.query::<&Mesh3d>().iter(world).count() == 8);

    for (x, caps) in [
        (0.6, Caps::None),
        (-1.1, Caps::OwnMaterial),
        (0.5, Caps::OwnMaterial),
    ] {
        studio.world().get_mut::<Clip>(root).unwrap().caps = caps;
        studio.settle();
        move_to(&mut studio, root, the_box(x));
        let found = studio.next_picture();
        check(&mut studio, root, &found);
    }
}

#[test]
fn a_blended_mesh_keeps_its_order_and_a_cut_that_outgrows_its_copy_gets_more_room() {
    let mut studio = Studio::new(ABOVE);
    let root = root(&mut studio, Clip::new(behind(0.1), Keep::Inside));
    // The plane meets every side of the tube, and both of its ends.
    let tube = Cylinder::new(2.0, 4.0).mesh().resolution(3000).build();
    let glass = StandardMaterial {
        base_color: Color::srgba(0.2, 0.6, 1.0, 0.6),
        alpha_mode: AlphaMode::Blend,
        cull_mode: None,
        ..default()
    };
    let glass = MeshMaterial3d::<StandardMaterial>(studio.world().add_asset(glass));
    let tube = spawn(
        &mut studio,
        root,
        tube,
        Transform::from_rotation(Quat::from_rotation_x(1.3)),
    );
    studio.world().entity_mut(tube).insert(glass);
    let found = studio.picture();
    check(&mut studio, root, &found);
}

#[test]
fn only_a_cut_that_changes_costs_dispatches_and_their_number_is_fixed() {
    let costs = [3, 30].map(|count| {
        let mut studio = Studio::new(ABOVE);
        studio.draw_directly();
        let root = root(&mut studio, Clip::new(behind(9.0), Keep::Inside));
        for k in 0..count {
            // Each of the first row has a mesh of its own. The others are on either side.
            for z in [0.0, -2.0, 2.0] {
                let place = Transform::from_xyz(k as f32 / 10.0, 0.0, z);
                spawn(
                    &mut studio,
                    root,
                    Cuboid::from_length(0.5 + k as f32 / 100.0),
                    place,
                );
            }
        }
        let hidden = spawn(&mut studio, root, Sphere::new(5.0), Transform::default());
        studio.world().entity_mut(hidden).insert(Visibility::Hidden);
        let meshes = |studio: &mut Studio| studio.world().resource::<Assets<Mesh>>().len();
        let step = |studio: &mut Studio, z| {
            move_to(studio, root, behind(z));
            studio.dispatches()
        };
        studio.settle();
        let (idle, own) = (studio.dispatches(), meshes(&mut studio));

        // Between two rows, nothing is cut but the hidden sphere.
        assert_eq!([1.0, 1.1].map(|z| step(&mut studio, z)), [idle; 2]);
        assert_eq!(meshes(&mut studio), own);
        let first = step(&mut studio, 0.1) - idle;
        assert_eq!(meshes(&mut studio), own + count);
        let moving = step(&mut studio, 0.15) - idle;
        assert_eq!(step(&mut studio, 0.15), idle);
        step(&mut studio, 1.0);
        studio.settle();
        assert_eq!(meshes(&mut studio), own);
        (first, moving)
    });
    println!("dispatches in the first frame of a cut, and as it moves: {costs:?}");
    assert!(
        costs[0] == costs[1] && (1..=20).contains(&costs[0].1),
        "{costs:?}"
    );
}

#[test]
fn a_ray_hits_what_is_drawn_and_the_entity_keeps_its_own_mesh() {
    let mut studio = Studio::new(Vec3::Z * 9.0);
    let root = root(&mut studio, Clip::new(behind(0.5), Keep::Inside));
    let [near, cut, far] = [3.0, 0.0, -3.0].map(|z| {
        spawn(
            &mut studio,
            root,
            Cuboid::from_length(2.0),
            Transform::from_xyz(0.0, 0.0, z),
        )
    });
    let own = studio.world().get::<Mesh3d>(cut).unwrap().clone();
    let hit = |studio: &mut Studio, from: Vec3, towards: Dir3| {
        studio.settle();
        let cast = move |mut rays: MeshRayCast| {
            let hits = rays.cast_ray(Ray3d::new(from, towards), &default());
            hits.first()
                .map(|(entity, hit)| (*entity, (10.0 * hit.distance).round()))
        };
        studio.world().run_system_once(cast).unwrap()
    };
    let (front, side) = (Vec3::new(0.1, 0.2, 9.0), Vec3::new(5.0, 0.2, 0.0));
    assert_eq!(hit(&mut studio, front, Dir3::NEG_Z), Some((far, 110.0)));
    assert_eq!(hit(&mut studio, side, Dir3::NEG_X), Some((cut, 40.0)));
    assert_eq!(hit(&mut studio, side + 0.7 * Vec3::Z, Dir3::NEG_X), None);
    assert_eq!(studio.world().get::<Mesh3d>(cut), Some(&own));
    assert!(
        studio
            .world()
            .get::<InheritedVisibility>(near)
            .unwrap()
            .get()
    );

    studio.world().get_mut::<Clip>(root).unwrap().caps = Caps::OwnMaterial;
    let (cap, distance) = hit(&mut studio, front, Dir3::NEG_Z).unwrap();
    assert_eq!(
        (studio.world().get::<ChildOf>(cap), distance),
        (Some(&ChildOf(cut)), 85.0)
    );

    studio.world().entity_mut(root).remove::<Clip>();
    assert_eq!(hit(&mut studio, front, Dir3::NEG_Z), Some((near, 50.0)));
    assert_eq!(
        hit(&mut studio, side + 0.7 * Vec3::Z, Dir3::NEG_X),
        Some((cut, 40.0))
    );
}

#[test]
fn a_mesh_that_changes_is_cut_again() {
    let mut studio = Studio::new(ABOVE);
    let root = root(
        &mut studio,
        Clip::new(behind(0.3), Keep::Inside).with_caps(Caps::OwnMaterial),
    );
    let body = spawn(
        &mut studio,
        root,
        Cuboid::from_length(2.0),
        Transform::default(),
    );
    studio.settle();
    let id = studio.world().get::<Mesh3d>(body).unwrap().id();
    let mut meshes = studio.world().resource_mut::<Assets<Mesh>>();
    meshes.insert(id, Torus::new(1.0, 3.0).into()).unwrap();
    let found = studio.picture();
    check(&mut studio, root, &found);
}
