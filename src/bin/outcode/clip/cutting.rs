//! The calls of the library that the flags of `outcode clip` ask for.

use std::time::Instant;

use anyhow::{Result, ensure};
use outcode::formats::{Field, Model};
use outcode::glam::DMat4;
use outcode::verify::{Candidate, verify};
use outcode::{Clipper, Keep, Mesh, Primitive, Solid, Volume};

use super::Arguments;
use super::summary::Summary;

const KINDS: [Primitive; 3] = [Primitive::Triangles, Primitive::Lines, Primitive::Points];

impl Arguments {
    pub(super) fn sides(&self) -> Vec<Keep> {
        self.wanted((Keep::Inside, Keep::Outside))
    }

    /// Picks the side for `--output`, and then the one for `--rest`.
    fn wanted<T>(&self, (inside, outside): (T, T)) -> Vec<T> {
        let mut sides = vec![inside, outside];
        sides.rotate_left(usize::from(Keep::from(self.keep) == Keep::Outside));
        sides.truncate(1 + usize::from(self.rest.is_some()));
        sides
    }

    /// A model for each side.
    pub(super) fn clip(
        &self,
        clipper: &Clipper,
        model: &Model,
        volume: &Volume,
        summary: &mut Summary,
    ) -> Result<Vec<Model>> {
        let (volume, keep) = (
            &volume.pulled_back(DMat4::from_translation(model.origin()))?,
            self.keep.into(),
        );
        // For each kind of primitive, a result for each side.
        let (mut solids, mut others) = (Vec::new(), Vec::new());
        for mesh in KINDS
            .map(|kind| model.mesh(kind))
            .iter()
            .filter(|mesh| !mesh.is_empty())
        {
            let start = Instant::now();
            if self.caps.material().is_some() && mesh.primitive() == Primitive::Triangles {
                solids = match self.rest {
                    Some(_) => self.wanted(clipper.split_solid(mesh, volume)?),
                    None => vec![clipper.clip_solid(mesh, volume, keep)?],
                };
                summary.add_clipped(solids[0].surface(), start.elapsed());
                summary.add_caps(solids[0].caps());
                self.verify(mesh, volume, solids.iter().map(Candidate::from))?;
            } else {
                let sides = others.push_mut(match self.rest {
                    Some(_) => self.wanted(clipper.split(mesh, volume)?),
                    None => vec![clipper.clip(mesh, volume, keep)?],
                });
                summary.add_clipped(&sides[0], start.elapsed());
                self.verify(mesh, volume, sides.iter().map(Candidate::from))?;
            }
        }
        summary.verified = self.verify;
        if self.caps.material().is_some() && solids.is_empty() {
            summary.warn(["there are no faces, so nothing is capped".into()]);
        }

        let assemble = |side: usize| {
            let solid = solids.get(side);
            let mut result = model.with_clipped(
                solid
                    .map(Solid::surface)
                    .into_iter()
                    .chain(others.iter().map(|sides| &sides[side])),
            )?;
            if let Some((solid, material)) = solid.zip(self.caps.material()) {
                result.add_caps_with(solid.caps(), material);
            }
            Ok(result)
        };
        (0..self.sides().len()).map(assemble).collect()
    }

    fn verify<'a>(
        &self,
        mesh: &Mesh<'_>,
        volume: &Volume,
        sides: impl Iterator<Item = Candidate<'a>>,
    ) -> Result<()> {
        for (candidate, keep) in sides.zip(self.sides()).filter(|_| self.verify) {
            let found = verify(mesh, volume, keep, &candidate)?;
            ensure!(found.passed(), "verification failed: {found}");
        }
        Ok(())
    }

    /// As [`clip`](Self::clip), with cuts by a value too.
    pub(super) fn split(
        &self,
        clipper: &Clipper,
        model: &Model,
        volume: &Volume,
        fields: &[Field],
        summary: &mut Summary,
    ) -> Result<Vec<Model>> {
        let start = Instant::now();
        let halves = model.split(clipper, volume, fields)?;
        let (mut time, counts) = (
            start.elapsed(),
            KINDS.map(|kind| halves.counts(kind, self.keep.into())),
        );
        let sides = self.wanted((halves.inside, halves.outside));
        for (kind, counts) in KINDS
            .into_iter()
            .zip(counts)
            .filter(|&(kind, _)| !model.mesh(kind).is_empty())
        {
            summary.add(
                kind,
                counts,
                sides[0].mesh(kind).len(),
                std::mem::take(&mut time),
            );
        }
        Ok(sides)
    }
}
