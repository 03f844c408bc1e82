//! The cases of the check, each with the hash of its right results.
//!
//! A change to an engine's arithmetic changes these hashes, and so the bytes that users get.

use std::pin::Pin;

use geo_types::Polygon;
use glam::DVec3;

use super::hash::Hash;
use super::inputs::{Random, graze};
use super::subject::Subject;
use super::{frames, picture};
use crate::engines::Engines;
use crate::error::Result;
use crate::footprint::Footprint;
use crate::geometry::strict::{Strict, product, quotient, sum};
use crate::geometry::{
    Cells, Clipped, ClippedPolygons, Frustum, Mesh, Part, Plane, Polygons, Precision, Volume,
    members,
};
use crate::samples::Sample;
use crate::visibility::Pick;

type Running<'a> = Pin<Box<dyn Future<Output = Result<()>> + 'a>>;

pub(crate) struct Case {
    pub name: &'static str,
    pub pinned: u64,
    /// Whether the native engine can do the same. If not, the hash is the only judge.
    pub has_twin: bool,
    run: for<'a> fn(&'a Subject<'a>, &'a mut Random, &'a mut Hash) -> Running<'a>,
}

impl Case {
    pub async fn hash(&self, subject: &Subject<'_>) -> Result<u64> {
        let mut hash = Hash::new();
        (self.run)(subject, &mut Random(1), &mut hash).await?;
        Ok(hash.0)
    }
}

/// Each `async fn` has a type of its own, so a list of them needs a box around each.
macro_rules! case {
    ($name:literal, $pinned:literal, $run:path) => {
        Case {
            name: $name,
            pinned: $pinned,
            has_twin: true,
            run: |subject, random, hash| Box::pin($run(subject, random, hash)),
        }
    };
}

pub(crate) const CASES: [Case; 19] = [
    case!("arithmetic", 0xdd3b_a5a8_2d2a_145a, arithmetic),
    case!("one plane", 0xa060_36b8_63a9_2328, one_plane),
    case!("six planes", 0x7313_bb07_eaf3_d8df, planes::<6>),
    case!("twenty planes", 0xca76_d568_f683_db6e, planes::<20>),
    case!("on the planes", 0x5964_c3d3_15b0_5454, on_the_planes),
    case!("tiny and huge", 0x80c1_edd8_b789_27f2, tiny_and_huge),
    case!("lines and points", 0x8282_2516_1a3b_3372, lines_and_points),
    case!("clip space", 0x38b0_c92b_6c02_2e79, clip_space),
    case!("many volumes", 0xdd8f_26de_88fb_60f0, many_volumes),
    case!("picks", 0x4218_8375_e47d_f6d1, picks),
    case!("polygons", 0xd4c7_ca27_29e2_ca2b, polygons),
    case!("caps", 0x6f1a_d13c_ccd4_163b, caps),
    case!("a footprint", 0xba49_bd25_b480_f02d, footprint),
    case!("in a renderer", 0x31d5_979c_9ffa_76de, frames::appended),
    case!("a scattered mesh", 0x4750_a566_1f9f_29cd, frames::scattered),
    case!("a scene", 0x22d2_5353_5008_a17f, frames::scene),
    case!("in place", 0x8045_76a3_70e4_ad9f, frames::in_place),
    case!("drawn caps", 0x403a_0c66_b901_a930, picture::drawn_caps),
    Case {
        has_twin: false,
        ..case!("packed vertices", 0x2819_1da3_e231_7f1b, frames::packed)
    },
];

async fn arithmetic(subject: &Subject<'_>, random: &mut Random, hash: &mut Hash) -> Result<()> {
    let on_host = |trial: &[f32; 4]| {
        let [a, b, c, _] = trial.map(Strict::flushed);
        let share = quotient(a.abs().min(b.abs()), a.abs().max(b.abs()));
        [sum(a, b), product(a, b), sum(product(a, b), c), share]
    };
    let trials = random.trials();
    hash.add(&match subject.device {
        Some(device) => device.probe(&trials, subject.waiting).await?,
        None => trials.iter().map(on_host).collect(),
    });
    Ok(())
}

async fn one_plane(subject: &Subject<'_>, random: &mut Random, hash: &mut Hash) -> Result<()> {
    subject
        .split(&random.ring().mesh(), &random.volume(1, 0.3)?, hash)
        .await
}

fn large_triangles(random: &mut Random) -> Sample {
    random.soup(|random| 2.0 * random.point())
}

async fn planes<const N: usize>(
    subject: &Subject<'_>,
    random: &mut Random,
    hash: &mut Hash,
) -> Result<()> {
    let (soup, volume) = (large_triangles(random), random.volume(N, 1.0)?);
    subject.split(&soup.mesh(), &volume, hash).await
}

/// Vertices within rounding of a plane, and then exactly on one.
async fn on_the_planes(subject: &Subject<'_>, random: &mut Random, hash: &mut Hash) -> Result<()> {
    let (mut ring, volume) = (random.ring(), random.volume(5, 0.7)?);
    graze(&mut ring, &volume);
    subject.split(&ring.mesh(), &volume, hash).await?;

    let lattice = random.soup(|random| (3.0 * random.point()).round());
    let wedge = Volume::new([
        Plane::new(1.0, 1.0, 0.0, 0.0)?,
        Plane::new(-1.0, 0.0, 3.0, 2.0)?,
    ])?;
    subject.split(&lattice.mesh(), &wedge, hash).await?;
    subject
        .split(
            &lattice.mesh(),
            &Volume::from_box([-1.0; 3], [2.0; 3])?,
            hash,
        )
        .await
}

/// Down to where products are subnormal, and with positions that are not numbers.
async fn tiny_and_huge(subject: &Subject<'_>, random: &mut Random, hash: &mut Hash) -> Result<()> {
    for scale in [1e-38, 1e-36, 1e-30, 1e-12, 1e36] {
        let mut soup = random.soup(|random| 2.0 * scale * random.point());
        soup.positions[..3].copy_from_slice(&[[f32::NAN; 3], [f32::INFINITY; 3], [-0.0; 3]]);
        soup.positions[4] = [-0.0, 1e-45, -1e-40];
        subject
            .split(&soup.mesh(), &random.volume(4, scale)?, hash)
            .await?;
        subject
            .split(&soup.mesh(), &Volume::from_box([0.0; 3], [scale; 3])?, hash)
            .await?;
    }
    Ok(())
}

async fn lines_and_points(
    subject: &Subject<'_>,
    random: &mut Random,
    hash: &mut Hash,
) -> Result<()> {
    let (mut soup, volume) = (large_triangles(random), random.volume(5, 1.0)?);
    graze(&mut soup, &volume);
    subject
        .split(
            &Mesh::lines(&soup.positions, &soup.triangles)?,
            &volume,
            hash,
        )
        .await?;
    subject
        .split(&Mesh::points(&soup.positions)?, &volume, hash)
        .await
}

async fn clip_space(subject: &Subject<'_>, random: &mut Random, hash: &mut Hash) -> Result<()> {
    let soup = large_triangles(random);
    let lift = |&[x, y, z]: &[f32; 3]| [x, y, z, (0.7 + random.number()) as f32];
    let corners = Vec::from_iter(soup.positions.iter().map(lift));
    let volume = Volume::from_frustum(Frustum::clip_space().guard_band(1.3))?;
    subject
        .split(&Mesh::triangles(&corners, &soup.triangles)?, &volume, hash)
        .await
}

async fn many_volumes(subject: &Subject<'_>, random: &mut Random, hash: &mut Hash) -> Result<()> {
    let mut ring = random.ring();
    let volumes = (0..8)
        .map(|_| random.volume(4, 0.7))
        .collect::<Result<Vec<_>>>()?;
    graze(&mut ring, &volumes[0]);
    let (engines, mesh) = (&subject.clipper.0, ring.mesh());
    for result in engines
        .clip_each(
            &mesh.0,
            &volumes,
            Part::Inside,
            &Default::default(),
            subject.waiting,
        )
        .await?
    {
        hash.add_clipped(&Clipped::<3>(result));
    }
    Ok(())
}

async fn picks(subject: &Subject<'_>, random: &mut Random, hash: &mut Hash) -> Result<()> {
    let (mut soup, volume) = (large_triangles(random), random.volume(6, 1.0)?);
    graze(&mut soup, &volume);
    for pick in [Pick::Meeting, Pick::Within] {
        let (clipper, mesh) = (&subject.clipper, soup.mesh());
        hash.add(
            &clipper
                .pick_with(&mesh.0, &volume, pick, subject.waiting)
                .await?,
        );
    }
    Ok(())
}

async fn polygons(subject: &Subject<'_>, random: &mut Random, hash: &mut Hash) -> Result<()> {
    let (mut soup, volume) = (large_triangles(random), random.volume(6, 1.0)?);
    graze(&mut soup, &volume);
    soup.positions[..2].copy_from_slice(&[[-0.0; 3], [1e-40; 3]]);
    let starts = Vec::from_iter((0..=soup.positions.len() as u32).step_by(5));
    let (engines, polygons) = (&subject.clipper.0, Polygons::new(&soup.positions, &starts)?);
    let clipped = engines.clip_polygons(&polygons.0, &volume, subject.waiting);
    let clipped = ClippedPolygons::<3>(clipped.await?);
    hash.add(clipped.positions());
    hash.add(clipped.starts());
    hash.add_counts(clipped.counts());
    Ok(())
}

async fn caps(subject: &Subject<'_>, random: &mut Random, hash: &mut Hash) -> Result<()> {
    let volume = Volume::from_box(DVec3::splat(-0.9), random.point() / 9.0 + 0.3)?;
    let (inside, outside) = subject
        .clipper
        .split_solid_with(&random.ring().mesh(), &volume, subject.waiting)
        .await?;
    for (positions, triangles) in [inside.to_triangles(), outside.to_triangles()] {
        hash.add(&positions);
        hash.add(&triangles);
    }
    Ok(())
}

/// The kernels only estimate, so adapters may differ in what they leave to the host. They must leave little, and
/// be right about the rest.
async fn footprint(subject: &Subject<'_>, random: &mut Random, hash: &mut Hash) -> Result<()> {
    let scribble = (0..12).map(|_| <[f64; 2]>::from(1.5 * random.point().truncate()));
    let footprint = Footprint::new(Polygon::new(scribble.collect(), Vec::new()), DVec3::Z)?;
    let (ring, plan) = (random.ring_of(200), footprint.plan(Precision::Single)?);
    for Mesh(mesh) in [ring.mesh(), Mesh::points(&ring.positions)?] {
        let cells = Cells::new(plan, &footprint.view(), &mesh);
        let fates = subject
            .clipper
            .0
            .sift(&mesh, &cells, subject.waiting)
            .await?;
        let sides = footprint.drafts(&Engines::cpu(), &mesh, &[Part::Inside, Part::Outside])?;
        let mut settled = 0;
        for (side, draft) in [&sides.inside, &sides.outside].into_iter().enumerate() {
            let right = draft
                .runs()
                .map(|run| fates[run.cluster as usize][side] & run.mask);
            let all = (0..)
                .zip(&fates)
                .map(|(cluster, fates)| fates[side] & members(mesh.len(), cluster));
            let [right, all]: [u32; 2] = [
                right.map(u32::count_ones).sum(),
                all.map(u32::count_ones).sum(),
            ];
            hash.add(&[all - right]);
            settled += all as usize;
            let mut result = Clipped::<3>::default();
            subject.clipper.0.assemble(&mesh, draft, &mut result.0)?;
            hash.add_clipped(&result);
        }
        hash.add(&[u32::from(2 * settled > mesh.len())]);
    }
    Ok(())
}
