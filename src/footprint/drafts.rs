//! Runs a footprint over a mesh: an engine settles what is clear of the outline, and the host cuts the rest.

use pollster::block_on;
use rayon::prelude::*;

use super::Footprint;
use super::cutter::{Cutter, Pieces};
use crate::engines::Engines;
use crate::error::{Error, Result};
use crate::geometry::{
    CLUSTER, Cells, Edges, Extent, Gathered, Gauge, IndexData, Keep, MeshData, Part, Plane,
    PositionData, STRETCH, Volume, members, set_bits,
};
use crate::gpu::Waiting;
use crate::planar::Plan;
use crate::solid::Sides;

/// What is known of one cluster. A member that is in neither mask is outside.
#[derive(Clone, Copy)]
struct Sifted {
    cluster: u32,
    inside: u32,
    unsure: u32,
}

impl Footprint {
    /// A draft of each of `parts`. If the rim is among them, a face in a wall goes with the solid behind it.
    pub(crate) fn drafts(
        &self,
        engines: &Engines,
        mesh: &MeshData<'_>,
        parts: &[Part],
    ) -> Result<Sides> {
        if engines.is_reference {
            return Err(Error::Unsupported(
                "the reference engine cuts by planes, and not by a footprint".into(),
            ));
        }
        let plan = self.plan(mesh.precision())?;
        let (sifted, dropped) = match mesh.tree.is_some() && !parts.contains(&Part::Outside) {
            true => self.sift_near(engines, mesh, plan)?,
            false => (self.sift(engines, mesh, plan)?, 0),
        };
        let cut =
            |clusters| cut_stretch(Cutter::new(mesh, plan, self.view(), parts), mesh, clusters);
        // Gathered in order, so that the error is the first primitive's on every run.
        let tasks: Vec<Result<_>> = sifted.par_chunks(STRETCH).map(cut).collect();

        let (mut all, mut touching) = ([(); 3].map(|()| Gathered::default()), Vec::new());
        for task in tasks {
            let (mut pieces, cut, dropped) = task?;
            touching.append(&mut pieces.touching);
            let [inside, outside, rim] = &mut pieces.stretches;
            for (part, other) in [(Part::Outside, outside), (Part::Rim, rim)] {
                if parts.contains(&part) {
                    other.vertices.clone_from(&inside.vertices);
                    other.doubles.clone_from(&inside.doubles);
                }
            }
            for (all, stretch) in all.iter_mut().zip(pieces.stretches) {
                all.append(Gathered {
                    stretches: vec![stretch],
                    cut,
                    dropped,
                });
            }
        }
        let mut all = all.into_iter();
        let [inside, outside, rim] = [Part::Inside, Part::Outside, Part::Rim].map(|part| {
            let mut gathered = all.next().filter(|_| parts.contains(&part))?;
            gathered.dropped += dropped;
            Some(gathered.finish(mesh.len()))
        });
        Ok(Sides {
            inside: inside.unwrap_or_default(),
            outside: outside.unwrap_or_default(),
            rim: rim.unwrap_or_default(),
            touching,
        })
    }

    fn sift(&self, engines: &Engines, mesh: &MeshData<'_>, plan: &Plan) -> Result<Vec<Sifted>> {
        if mesh.len() == 0 {
            return Ok(Vec::new());
        }
        let fates =
            block_on(engines.sift(mesh, &Cells::new(plan, &self.view(), mesh), Waiting::Block))?;
        let sifted = |(cluster, [inside, outside]): (u32, [u32; 2])| {
            let all = members(mesh.len(), cluster as usize);
            Sifted {
                cluster,
                inside: all & inside,
                unsure: all & !(inside | outside),
            }
        };
        Ok((0..).zip(fates).map(sifted).collect())
    }

    /// For one footprint of many: sifts only what the mesh's boxes find near it. It also counts the primitives
    /// that are not finite, which those leave out.
    fn sift_near(
        &self,
        engines: &Engines,
        mesh: &MeshData<'_>,
        plan: &Plan,
    ) -> Result<(Vec<Sifted>, u64)> {
        let [low, high] = plan.bounds();
        let reach = Extent::of(mesh).reach().max_element();
        // Far more than rounding can move a plane or a distance.
        let slack = 64.0 * mesh.precision().epsilon() * (low.abs().max(high.abs()) + reach);
        let mut planes = Vec::new();
        for (axis, across) in self.view().across.into_iter().enumerate() {
            planes.push(Plane::from_vector(across.extend(slack[axis] - low[axis]))?);
            planes.push(Plane::from_vector(
                (-across).extend(slack[axis] + high[axis]),
            )?);
        }
        let near = engines.on_host(&Gauge::new(mesh, &Volume::new(planes)?)?, &[Part::Near])?;
        let primitives = Vec::from_iter(near[0].sources());

        let corners = primitives
            .iter()
            .flat_map(|&primitive| mesh.vertices(primitive).into_iter().take(mesh.corners()));
        let floats =
            Vec::from_iter(corners.flat_map(|vertex| mesh.points.at(vertex).truncate().to_array()));
        let (points, soup) = (
            PositionData::tight(&floats, 3),
            IndexData::Soup(floats.len() / 3),
        );
        let mut copy = MeshData::new(mesh.primitive, points, soup);
        // The cells take only the origin and the box from these.
        copy.doubles = mesh.doubles;

        let mut sifted = Vec::<Sifted>::new();
        for (own, primitives) in self
            .sift(engines, &copy, plan)?
            .iter()
            .zip(primitives.chunks(CLUSTER))
        {
            for member in set_bits(own.inside | own.unsure) {
                let (cluster, bit) = (
                    (primitives[member] / CLUSTER) as u32,
                    primitives[member] % CLUSTER,
                );
                let earlier = sifted.pop_if(|last| last.cluster == cluster);
                let (inside, unsure) = earlier.map_or((0, 0), |last| (last.inside, last.unsure));
                sifted.push(Sifted {
                    cluster,
                    inside: inside | (own.inside >> member & 1) << bit,
                    unsure: unsure | (own.unsure >> member & 1) << bit,
                });
            }
        }
        Ok((sifted, near[0].counts.dropped))
    }
}

/// The pieces of some clusters, how many primitives were cut, and how many were dropped.
fn cut_stretch(
    mut cutter: Cutter<'_>,
    mesh: &MeshData<'_>,
    clusters: &[Sifted],
) -> Result<(Pieces, u64, u64)> {
    let (mut cut, mut dropped) = (0, 0);
    for (
        at,
        &Sifted {
            cluster,
            inside,
            unsure,
        },
    ) in clusters.iter().enumerate()
    {
        prefetch(mesh, &clusters[at..]);
        let mut whole = [
            inside,
            members(mesh.len(), cluster as usize) & !(inside | unsure),
        ];
        for member in set_bits(unsure) {
            let primitive = cluster as usize * CLUSTER + member;
            let vertices = mesh.checked_vertices(primitive)?;
            if !vertices.iter().all(|&at| mesh.points.at(at).is_finite()) {
                dropped += 1;
                continue;
            }
            match cutter.cut(primitive as u32, vertices) {
                Some(side) => whole[usize::from(side == Keep::Outside)] |= 1 << member,
                None => cut += 1,
            }
        }
        for (stretch, mask) in cutter.pieces.stretches.iter_mut().zip(whole) {
            stretch.keep_whole(cluster, mask);
        }
    }
    Ok((cutter.pieces, cut, dropped))
}

/// What is left to cut is scattered, and has left the cache. This asks for a later cluster's indices, and for the
/// positions of one that is half as far ahead.
#[inline]
fn prefetch(mesh: &MeshData<'_>, clusters: &[Sifted]) {
    let unsure = |ahead: usize| {
        let Sifted {
            cluster, unsure, ..
        } = *clusters.get(ahead).unwrap_or(&clusters[0]);
        set_bits(unsure).map(move |member| cluster as usize * CLUSTER + member)
    };
    unsure(8).for_each(|primitive| mesh.indices.prefetch_index(primitive * mesh.corners()));
    for primitive in unsure(4) {
        mesh.vertices(primitive)
            .into_iter()
            .for_each(|vertex| mesh.points.prefetch(vertex));
    }
}
