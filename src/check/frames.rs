//! The cases that make a renderer's calls, on buffers that stay on the device.

use std::slice::from_ref;

use glam::{DMat3, DMat4, Mat4, Vec3};
use wgpu::vertex_attr_array;

use super::hash::Hash;
use super::inputs::{Random, graze};
use super::subject::Subject;
use crate::error::Result;
use crate::geometry::{CLUSTER, Clipped, Keep, Volume};
use crate::gpu::{Instances, Resident, Step, VertexLayout};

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

/// What is kept whole stays where it is: of one mesh, and then of a scene.
pub(super) async fn in_place(
    subject: &Subject<'_>,
    random: &mut Random,
    hash: &mut Hash,
) -> Result<()> {
    let (ring, volume) = (random.ring_of(96), random.volume(3, 0.9)?);
    let transforms = [0.01, 1.0, -0.7, 0.02].map(|scale| Mat4::from_scale(Vec3::splat(scale)));
    let instances = Instances::new(&[0; 4], &transforms);
    let mut resident = subject
        .resident(from_ref(&ring))?
        .map(Resident::in_place)
        .transpose()?;
    let clips = [
        (Step::Clip(from_ref(&volume), Keep::Inside), None),
        (
            Step::ClipScene(instances, from_ref(&volume)),
            Some(transforms),
        ),
    ];
    for (step, transforms) in clips {
        let (results, has_runs) = match &mut resident {
            Some(resident) => {
                resident.run(&[Step::Prepare, step]).await?;
                (resident.read().await?, resident.has_sound_runs().await?)
            }
            None => {
                let own = transforms.map(|all| all.map(|each| volume.pulled_back_f32(each)));
                let own = own.map_or(vec![Ok(volume.clone())], Vec::from).into_iter();
                let clip = |own: Result<_>| subject.clipper.clip(&ring.mesh(), &own?, Keep::Inside);
                (own.map(clip).collect::<Result<_>>()?, true)
            }
        };
        results.iter().for_each(|result| hash.add_mesh(result));
        hash.add(&[u32::from(has_runs)]);
    }
    Ok(())
}
