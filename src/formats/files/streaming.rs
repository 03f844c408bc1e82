//! Runs a job on files a chunk at a time.

use glam::DVec3;

use super::cutting::{Both, Run, add};
use super::delivery::Delivery;
use super::inputs::{Chunk, Inputs};
use super::plan::FileJob;
use super::progress::Progress;
use super::sinks::{Packing, Piece, Sinks};
use crate::formats::chunks::Wanted;
use crate::formats::flow::Pace;
use crate::formats::las;
use crate::formats::warnings::Warnings;
use crate::geometry::{Primitive, united};
use crate::job::{Field, Job};
use crate::model::Format;
use crate::model::error::Error;
use crate::solid::Grid;

impl FileJob {
    /// Whether the job can be done a chunk at a time.
    pub(super) fn open_chunks(&self, inputs: &mut Inputs) -> Result<bool, Error> {
        let is_cloud = |format: Format| format.is_ply() || format.is_las();
        let (formats, mut fields) = (self.formats(), self.jobs().flat_map(Job::fields));
        // Such values go by the numbers of the whole model's vertices.
        if fields.any(|field| matches!(field, Field::Values(_))) {
            Ok(false)
        } else if formats.iter().all(|&format| format == Format::Stl) {
            Ok(!self.jobs().any(Job::is_capped) && inputs.open_chunks(Format::is_stl)?)
        } else {
            Ok(formats.into_iter().all(is_cloud) && inputs.open_chunks(is_cloud)?)
        }
    }

    /// What the cuts need of a chunk.
    fn wanted_to_cut(&self) -> Wanted {
        let names = self
            .jobs()
            .flat_map(Job::fields)
            .filter_map(Field::property);
        Wanted {
            properties: Some(names.map(String::from).collect()),
            ..Wanted::POSITIONS
        }
    }
}

impl<'a> Run<'a> {
    /// Two things that depend on the whole input are guessed, since to find them would take a pass of its own: that the
    /// headers have the right bounds, and that an STL has colours throughout or not at all. If either is wrong, it starts again.
    pub(super) fn in_chunks<'b>(
        &mut self,
        inputs: &mut Inputs,
        packing: &'b Packing,
        progress: &mut Progress,
    ) -> Result<(Delivery<'b>, Both), Error>
    where
        'a: 'b,
    {
        let (plan, formats) = (self.plan, self.plan.formats());
        let copies_records = |format: &Format| format.is_las() && packing.is_none();
        let mut wanted = Wanted {
            records: formats.iter().any(copies_records),
            ..if formats.iter().all(copies_records) {
                plan.wanted_to_cut()
            } else {
                Wanted::ALL
            }
        };
        let claimed = claimed_bounds(inputs)
            .filter(|_| plan.bounds.is_none() && plan.jobs().all(Job::keeps_everything));
        let mut is_guessed = claimed.is_some()
            && self
                .lay_grid(inputs, |_, _| Ok((claimed, Both::default())))
                .is_ok();
        if !is_guessed {
            self.lay_grid(inputs, |run, inputs| {
                let add = |a: (_, Both), b: (_, Both)| (united(a.0, b.0), add(a.1, b.1));
                inputs.fold(
                    &plan.wanted_to_cut(),
                    progress.step(0.3),
                    |model| run.measure(model),
                    add,
                )
            })?;
        }
        loop {
            let (sinks, findings, is_mixed) =
                self.pass(inputs, (&wanted, packing), progress.step(1.0))?;
            let guess = self.grid.clone();
            if std::mem::take(&mut is_guessed) {
                self.lay_grid(inputs, |_, _| Ok((findings[1].bounds, Both::default())))?;
            }
            if self.grid == guess && !is_mixed {
                return Ok((sinks.finish()?, findings));
            }
            wanted.colours = true;
        }
    }

    /// Cuts every chunk, and writes its pieces. It also returns whether only some chunks had colours on their faces.
    fn pass<'b>(
        &self,
        inputs: &mut Inputs,
        (wanted, packing): (&Wanted, &'b Packing),
        progress: &mut Progress,
    ) -> Result<(Sinks<'b>, Both, bool), Error>
    where
        'a: 'b,
    {
        let (plan, mut findings, mut seen) = (self.plan, Both::default(), [false; 2]);
        let like = inputs
            .chunked()
            .next()
            .map(|first| first.like.clone())
            .unwrap_or_default();
        let mut sinks = Sinks::new(Delivery::new(plan, inputs.paths()), &like, packing)?;
        let name = inputs.name().to_owned();
        let work = |Chunk { model, like, first }: Chunk<'_>| {
            let mut pieces = Vec::new();
            let findings = self.cut(&model, first, |model, key, _| {
                let piece = Piece::new(model, key, like, plan.format_of(key.0), packing);
                pieces.push(piece.map_err(|failure| Error::new(&name, failure))?);
                Ok(())
            })?;
            Ok((
                pieces,
                findings,
                !model.of(Primitive::Triangles).columns.is_empty(),
            ))
        };
        let take = |batch: Vec<(Vec<Piece>, Both, bool)>, share| {
            let pieces = batch.into_iter().flat_map(|(pieces, more, has_colours)| {
                findings = add(std::mem::take(&mut findings), more);
                seen[usize::from(has_colours)] = true;
                pieces
            });
            sinks.add(pieces, share)
        };
        let cells = self
            .grid
            .iter()
            .flat_map(Grid::cells)
            .map(|cells| cells.count());
        let pace = Pace::for_parts(cells.product::<usize>() * plan.job.part_count().unwrap_or(1));
        inputs.each_chunk((wanted, pace), progress, work, take)?;
        Ok((sinks, findings, seen == [true; 2]))
    }

    /// If points from PLY go to LAS, all of them have a say in its layout. That takes a pass.
    pub(super) fn packing(
        &self,
        inputs: &mut Inputs,
        progress: &mut Progress,
    ) -> Result<Packing, Error> {
        let like = inputs.chunked().next().map(|first| first.like.clone());
        let Some(like) = like.filter(|like| {
            like.scan.is_none() && self.plan.formats().into_iter().any(Format::is_las)
        }) else {
            return Ok(None);
        };
        let needs = inputs.fold(
            &Wanted::ALL,
            progress.step(0.3),
            |model| Ok(las::Needs::of(model)),
            las::Needs::add,
        )?;
        let mut warnings = Warnings::default();
        let packing = las::Packing::new(&like, &needs, &mut warnings);
        Ok(Some((
            packing.map_err(|failure| Error::new(inputs.name(), failure))?,
            warnings,
        )))
    }
}

/// The box around what the headers say, if all say something.
fn claimed_bounds(inputs: &Inputs) -> Option<[DVec3; 2]> {
    let mut all = inputs.chunked().filter(|own| own.framing.count > 0);
    all.try_fold(None, |sum, own| {
        Some(united(sum, Some(own.claimed_bounds?)))
    })?
}
