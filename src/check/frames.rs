//! The cases that make a renderer's calls, on buffers that stay on the device.

use std::slice::from_ref;

use glam::{DMat3, DMat4, DVec3, Mat4, Vec3};
use wgpu::vertex_attr_array;

use super::hash::Hash;
use super::inputs::{Random, graze};
use super::subject::Subject;
use crate::error::Result;
use crate::geometry::{CLUSTER, Clipped, Keep, Plane, Volume};
use crate::gpu::{Instances, PICTURE_SIDE, Resident, Step, VertexLayout};
use crate::samples::Sample;

/// Appended output with attributes, from a mesh as it is and then prepared.
pub(super) async fn appended(
    subject: &Subject<'_>,
    random: &mut Random,
    hash: &mut Hash,
) -> Result<()> {
    let (mut ring, volume) = (random.ring(), random.volume(6, 0.7)?);
    graze(&mut ring, &volume);
    let odd_values = [f32::NAN, f32::INFINITY, -0.0, 1e-40];
    let value = |_| match odd_values.get(random.bits() as usize % 32) {
        Some(&odd) => odd,
        None => random.number() as f32,
    };
    let values = Vec::from_iter(ring.positions.iter().map(value));
    let layout = VertexLayout::new(4, &vertex_attr_array![0 => Float32]);
    let mut resident = subject.resident(from_ref(&ring))?;
    for keep in [Keep::Inside, Keep::Outside] {
        let (clipped, corners) = match &mut resident {
            Some(resident) => {
                resident.run(&[Step::Clip(from_ref(&volume), keep)]).await?;
                resident.set_attributes(bytemuck::cast_slice(&values), 1)?;
                resident
                    .run(&[Step::Interpolate(&layout), Step::Prepare])
                    .await?;
                (resident.read().await?.remove(0), resident.corners().await?)
            }
            None => {
                let clipped = subject.clipper.clip(&ring.mesh(), &volume, keep)?;
                let values = clipped.interpolate(&values, 1)?;
                let at = |vertex: u32| [values[vertex as usize].to_bits()];
                let mut corners = Vec::from_iter(clipped.triangles().iter().map(|all| all.map(at)));
                corners.sort_unstable();
                (clipped, corners)
            }
        };
        hash.add_clipped(&clipped);
        hash.add(&corners);
    }
    Ok(())
}

/// Ordered results, and their sources as they are drawn. A device's counts are those of all the draws.
async fn add_in_order(
    resident: Option<&Resident<'_>>,
    on_host: impl Iterator<Item = Result<Clipped>>,
    hash: &mut Hash,
) -> Result<()> {
    let (results, sources) = match resident {
        Some(resident) => (resident.read().await?, resident.stored_sources().await?),
        None => {
            let results = on_host.collect::<Result<Vec<_>>>()?;
            let sources = Vec::from_iter(results.iter().flat_map(Clipped::sources).copied());
            (results, sources)
        }
    };
    results.iter().for_each(|result| hash.add_mesh(result));
    hash.add(&sources);
    Ok(())
}

/// A mesh in no order, which preparing sorts and ordered output must deal out again.
pub(super) async fn scattered(
    subject: &Subject<'_>,
    random: &mut Random,
    hash: &mut Hash,
) -> Result<()> {
    // Enough triangles for the counting sorts to have several blocks.
    let mut ring = random.ring_of(96);
    for last in 1..ring.triangles.len() {
        ring.triangles
            .swap(last, random.bits() as usize % (last + 1));
    }
    let volumes = [random.volume(1, 0.3)?, random.volume(4, 0.7)?];
    let on_host = |volume| subject.clipper.clip(&ring.mesh(), volume, Keep::Inside);
    let mut resident = subject.resident(from_ref(&ring))?;
    let (appended, culls_well) = match &mut resident {
        Some(resident) => {
            // The second sort finds the first one's cells.
            resident.run(&[Step::Prepare, Step::Prepare]).await?;
            resident
                .run(&[Step::Clip(&volumes[..1], Keep::Inside)])
                .await?;
            // No result depends on the sort. Without it the plane crosses every cluster, and with it about a tenth.
            let visited = resident.clusters_visited().await? as usize;
            let appended = resident.read().await?.remove(0);
            resident.run(&[Step::Clip(&volumes, Keep::Inside)]).await?;
            (appended, 3 * visited < ring.triangles.len() / CLUSTER)
        }
        None => (on_host(&volumes[0])?, true),
    };
    hash.add_clipped(&appended);
    hash.add(&[u32::from(culls_well)]);
    add_in_order(resident.as_ref(), volumes.iter().map(on_host), hash).await
}

/// Instances that are moved, scaled, sheared and mirrored, by a box and by slanting planes.
pub(super) async fn scene(
    subject: &Subject<'_>,
    random: &mut Random,
    hash: &mut Hash,
) -> Result<()> {
    // In each cluster of this, one corner alone reaches the volumes. A box that missed it would lose a piece.
    let mut corners = (0..).map(|corner: usize| (corner / 3, corner % 3));
    let spiky = random.soup(|random| match corners.next() {
        Some((k, corner)) if k % CLUSTER == k / CLUSTER && corner == k % 3 => random.point() / 9.0,
        _ => random.point() + 5.0,
    });
    let samples = [random.ring(), random.soup(Random::point), spiky];
    let meshes = [0, 1, 0, 0, 1, 0, 2];
    let transform = |instance: usize| {
        let linear = match instance {
            ..3 => DMat3::from_diagonal(random.point()),
            6 => return Mat4::IDENTITY,
            _ => DMat3::from_cols(random.point(), random.point(), random.point()),
        };
        let mut transform = DMat4::from_mat3(linear);
        transform.w_axis = (random.point() / 2.0).extend(1.0);
        transform.as_mat4()
    };
    let transforms: [Mat4; 7] = std::array::from_fn(transform);
    let volumes = [
        Volume::from_box([-0.4; 3], [0.5; 3])?,
        random.volume(5, 0.5)?,
    ];

    let mut resident = subject.resident(&samples)?;
    if let Some(resident) = &mut resident {
        let instances = Instances::new(&meshes, &transforms);
        resident
            .run(&[Step::ClipScene(instances, &volumes)])
            .await?;
    }
    let pairs = volumes
        .iter()
        .flat_map(|volume| (0..meshes.len()).map(move |k| (volume, k)));
    let on_host = |(volume, instance): (&Volume, usize)| {
        let own = volume.pulled_back_f32(transforms[instance])?;
        let mesh = samples[meshes[instance] as usize].mesh();
        subject.clipper.clip(&mesh, &own, Keep::Inside)
    };
    add_in_order(resident.as_ref(), pairs.map(on_host), hash).await
}

/// Every way of mixing a packed value, on random bits. Only a device has these.
pub(super) async fn packed(
    subject: &Subject<'_>,
    random: &mut Random,
    hash: &mut Hash,
) -> Result<()> {
    const WORDS: usize = 9;
    let (soup, volume) = (random.soup(Random::point), random.volume(6, 0.5)?);
    let words = Vec::from_iter((0..WORDS * soup.positions.len()).map(|_| random.bits()));
    let attributes = vertex_attr_array![
        0 => Float16x2, 1 => Unorm8x4, 2 => Snorm8x4, 3 => Unorm16x2, 4 => Snorm16x2,
        5 => Unorm10_10_10_2, 6 => Uint32, 7 => Float16x2, 8 => Unorm16x2,
    ];
    let mut camera = Mat4::IDENTITY;
    (camera.z_axis.w, camera.w_axis.w) = (1.0, 0.75);
    let layout = VertexLayout::new(4 * WORDS as u64, &attributes);
    let layout = layout.nearest(7).screen_linear(8).camera(camera);
    if let Some(mut resident) = subject.resident(from_ref(&soup))? {
        resident
            .run(&[Step::Clip(from_ref(&volume), Keep::Inside)])
            .await?;
        resident.set_attributes(&words, WORDS)?;
        resident.run(&[Step::Interpolate(&layout)]).await?;
        hash.add(&resident.corners::<WORDS>().await?);
    }
    Ok(())
}

/// The cap of a hollow box, seen square on, with one side beyond a second plane. Every border runs
/// between two rows or columns of pixels, so every rasteriser agrees on the picture.
pub(super) async fn drawn_caps(
    subject: &Subject<'_>,
    _: &mut Random,
    hash: &mut Hash,
) -> Result<()> {
    const OUTER: f32 = 0.75;
    const INNER: f32 = 0.25;
    const RIGHT: f32 = 0.5;
    /// Corner `k` is high on axis `a` if bit `a` of `k` is set.
    const FACES: [[u32; 4]; 6] = [
        [0, 4, 6, 2],
        [1, 3, 7, 5],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 2, 3, 1],
        [4, 5, 7, 6],
    ];

    // A negative size turns the inner box inside out.
    let mut hollow = Sample::default();
    for (first, size) in [(0, OUTER), (8, -INNER)] {
        let corner = |k: u32| [1, 2, 4].map(|bit| if k & bit == 0 { -size } else { size });
        hollow
            .positions
            .extend((0..8).map(|k| (Vec3::from(corner(k)) + Vec3::Z / 2.0).to_array()));
        let faces = FACES.iter().map(|face| face.map(|corner| first + corner));
        hollow
            .triangles
            .extend(faces.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]));
    }
    let volume = Volume::new([
        Plane::through(DVec3::Z * 0.4, DVec3::Z)?,
        Plane::through(DVec3::X * f64::from(RIGHT), -DVec3::X)?,
    ])?;
    let pixel = |number: u32| {
        let [x, y] = [number % PICTURE_SIDE, number / PICTURE_SIDE]
            .map(|place| (2 * place + 1) as f32 / PICTURE_SIDE as f32 - 1.0);
        let is_cap = (INNER..OUTER).contains(&x.abs().max(y.abs())) && x < RIGHT;
        if is_cap { u32::MAX } else { 0 }
    };
    hash.add(&match subject.device {
        Some(device) => device.draw_caps(&hollow, &volume, subject.waiting).await?,
        None => (0..PICTURE_SIDE.pow(2)).map(pixel).collect(),
    });
    Ok(())
}
