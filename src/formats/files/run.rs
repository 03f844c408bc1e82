//! Runs a job on files.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use glam::DVec3;

use super::delivery::{Delivery, Written};
use super::findings::Findings;
use super::flow::Pace;
use super::inputs::{Chunk, Inputs};
use super::plan::{Destination, FileJob, Key, Outputs};
use super::progress::Progress;
use super::sinks::{Packing, Piece, Sinks};
use crate::clipper::Clipper;
use crate::formats::chunks::Wanted;
use crate::formats::las;
use crate::formats::warnings::Warnings;
use crate::geometry::{Primitive, describe_bounds, united};
use crate::job::{Field, Job, Part, Tally};
use crate::model::error::{Error, ErrorKind, Failure};
use crate::model::{Format, Model};
use crate::solid::Grid;

/// What a [`FileJob`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// In order of number, and then of cell.
    pub files: Vec<Written>,
    /// A line for each thing that was left out or made up, in reading, cutting or writing.
    pub warnings: Vec<String>,
    /// The counts of the first part, unless there are tiles.
    pub tally: Tally,
    /// The grid of the tiles.
    pub grid: Option<Grid>,
    /// The time of the cuts, without reading and writing. Those of chunks are added, though they overlap.
    pub time: Duration,
}

struct Run<'a> {
    plan: &'a FileJob,
    clipper: &'a Clipper,
    grid: Option<Grid>,
}

/// Of the earlier job, and of the main one.
type Both = [Findings; 2];

fn add(a: Both, b: Both) -> Both {
    let ([earlier, main], [more_earlier, more_main]) = (a, b);
    [earlier.add(more_earlier), main.add(more_main)]
}

impl FileJob {
    /// Reads, cuts and writes. `progress` is called on this thread with the share that is done, and can stop the run.
    ///
    /// # Errors
    /// As [`Inputs::into_model`], [`Model::cut`] and [`Model::write`]. If it is stopped, the [cause](Error::io_error) is
    /// `Interrupted`. A grid or a pattern that will not do is an [`InvalidInput`](ErrorKind::InvalidInput) with no
    /// [cause in the clip](Error::clip_error). No file has then been changed.
    pub fn run(
        &self,
        clipper: &Clipper,
        inputs: &mut Inputs,
        mut progress: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Report, Error> {
        self.check()?;
        let progress = &mut Progress::new(&mut progress);
        let mut run = Run {
            plan: self,
            clipper,
            grid: None,
        };
        let packing;
        let (delivery, findings) = if self.open_chunks(inputs)? {
            packing = run.packing(inputs, progress)?;
            run.in_chunks(inputs, &packing, progress)?
        } else {
            run.whole(inputs, progress)?
        };
        progress.tell(1.0)?;
        run.commit(delivery, &findings, inputs)
    }

    /// Whether the job can be done a chunk at a time.
    fn open_chunks(&self, inputs: &mut Inputs) -> Result<bool, Error> {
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
    fn whole(
        &mut self,
        inputs: &mut Inputs,
        progress: &mut Progress,
    ) -> Result<(Delivery<'a>, Both), Error> {
        let (plan, model) = (self.plan, inputs.whole(progress.step(0.5))?);
        self.lay_grid(inputs, |run, _| run.measure(&model))?;
        let (mut delivery, mut few) = (Delivery::new(plan, inputs.paths()), Vec::new());
        progress.step(1.0);
        let findings = self.cut(&model, 0, |model, key, is_solid| {
            if !plan.has_many() {
                few.push((model, key));
                return Ok(());
            }
            delivery.put(&model, key, is_solid, |_| {})?;
            progress.tell(self.share_at(key))
        })?;
        // A writer may need as much memory again.
        drop(model);
        inputs.release();
        // A stream cannot be taken back, so it comes once the files are ready.
        few.sort_by_key(|&(_, key)| {
            matches!(plan.destination(key), Destination::StandardOutput(_))
        });
        for (done, (model, key)) in few.iter().enumerate() {
            let note = |share| progress.note((done as f64 + share) / few.len() as f64);
            delivery.put(model, *key, false, note)?;
        }
        Ok((delivery, findings))
    }

    /// Two things that depend on the whole input are guessed, since to find them would take a pass of its own: that the
    /// headers have the right bounds, and that an STL has colours throughout or not at all. If either is wrong, it starts again.
    fn in_chunks<'b>(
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
    fn packing(&self, inputs: &mut Inputs, progress: &mut Progress) -> Result<Packing, Error> {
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

    /// Runs both jobs on a model, and gives `take` each part, its key, and whether it is capped and closed. The model
    /// starts at row `first` of its file.
    fn cut(
        &self,
        model: &Model,
        first: u64,
        take: impl FnMut(Model, Key, bool) -> Result<(), Error>,
    ) -> Result<Both, Error> {
        let (mut model, mut earlier) = (Cow::Borrowed(model), Findings::default());
        if let Some(job) = &self.plan.earlier {
            let mut kept = Model::default();
            earlier = self.cut_by(job, &model, first, |part, _, _| {
                kept = part;
                Ok(())
            })?;
            model = Cow::Owned(kept);
        }
        let job = match &self.grid {
            Some(grid) => &self.plan.job.clone().tiled(grid.clone()),
            None => &self.plan.job,
        };
        Ok([earlier, self.cut_by(job, &model, first, take)?])
    }

    fn cut_by(
        &self,
        job: &Job,
        model: &Model,
        first: u64,
        mut take: impl FnMut(Model, Key, bool) -> Result<(), Error>,
    ) -> Result<Findings, Error> {
        let (source, start) = (model.source(), Instant::now());
        let parts = self.clipper.run(&source, job);
        let (mut findings, mut has_empty) = (Findings::default(), false);
        findings.time = start.elapsed();
        for part in parts {
            let part = part.map_err(Error::of_clip)?;
            if self.plan.is_verified {
                verify(job, model, &part, first)?;
            }
            findings.note(&part);
            let (key, is_solid) = (
                (part.number(), part.cell()),
                part.caps().is_some() && part.unclosed() == 0,
            );
            let part = model.apply(part)?;
            has_empty |= part.positions().is_empty();
            take(part, key, is_solid)?;
        }
        if self.plan.has_many() {
            findings.not_finite = source.not_finite(None);
        }
        if self.plan.has_many() || has_empty || !findings.is_hit {
            findings.bounds = model.bounds();
        }
        Ok(findings)
    }

    /// The bounds of what the jobs keep of a model, before there is a grid.
    fn measure(&self, model: &Model) -> Result<(Option<[DVec3; 2]>, Both), Error> {
        if self.plan.jobs().all(Job::keeps_everything) {
            return Ok((model.bounds(), Both::default()));
        }
        let mut bounds = None;
        let findings = self.cut(model, 0, |part, key, _| {
            bounds = Written::of(&part, key).bounds;
            Ok(())
        })?;
        Ok((bounds, findings))
    }

    /// If there are to be tiles, makes their grid. `measure` gives the bounds of what is kept.
    fn lay_grid(
        &mut self,
        inputs: &mut Inputs,
        measure: impl FnOnce(&Self, &mut Inputs) -> Result<(Option<[DVec3; 2]>, Both), Error>,
    ) -> Result<(), Error> {
        let Outputs::Tiles(tiling, pattern, _) = &self.plan.outputs else {
            return Ok(());
        };
        self.grid = None;
        let (bounds, [_, whole]) = match self.plan.bounds {
            None => measure(self, inputs)?,
            given => (given, Both::default()),
        };
        let [low, high] = bounds.ok_or_else(|| {
            let cause = match (whole.bounds, whole.miss(&self.plan.job)) {
                (None, _) => "there is nothing in it to tile".into(),
                (_, Some(miss)) => format!("the region keeps nothing to tile: {miss}"),
                (bounds, _) => format!(
                    "the region keeps nothing to tile. The model's bounds are {}",
                    describe_bounds(bounds)
                ),
            };
            Error::new(inputs.name(), Failure::unsupported(cause))
        })?;
        let grid = tiling
            .over(low, high)
            .map_err(|error| Failure::new(error.to_string()));
        let grid = grid.and_then(|grid| pattern.check(&grid).map(|()| grid));
        self.grid = Some(grid.map_err(Error::invalid_input)?);
        Ok(())
    }

    /// How much is done once this one of many parts is.
    fn share_at(&self, (number, cell): Key) -> f64 {
        let axes = self.grid.iter().flat_map(Grid::cells).zip(cell);
        let of_part = Vec::from_iter(axes)
            .into_iter()
            .rfold(1.0, |share, (cells, cell)| {
                ((cell - cells.start) as f64 + share) / (cells.end - cells.start) as f64
            });
        (number as f64 + of_part) / self.plan.job.part_count().unwrap_or(1) as f64
    }

    fn commit(
        self,
        delivery: Delivery<'_>,
        [earlier, main]: &Both,
        inputs: &Inputs,
    ) -> Result<Report, Error> {
        let (plan, sheets, mut warnings) = (self.plan, delivery.sheets, inputs.warnings().to_vec());
        let (files, of_writing) = delivery.commit()?;
        warnings.extend(
            plan.earlier
                .iter()
                .flat_map(|job| earlier.warnings_of_first(job)),
        );
        if plan.has_many() {
            warnings.extend(main.warnings_of_many(plan, sheets));
        } else {
            let empty = files.iter().filter(|file| file.primitives() == 0);
            warnings.extend(main.warnings_of_first(&plan.job));
            warnings.extend(empty.map(|file| main.emptiness(file.number)));
        }
        warnings.extend(of_writing);
        if let Outputs::Tiles(_, pattern, _) = &plan.outputs {
            let cells = BTreeSet::from_iter(files.iter().map(|file| pattern.named_part(file.cell)));
            let mut stale = pattern.files();
            stale.retain(|(cell, name)| {
                !cells.contains(cell) && inputs.paths().all(|input| input != name)
            });
            warnings.extend(stale.iter().min().map(|(_, name)| {
                format!(
                    "files that match {} are left from an earlier run, and are no part of this grid: {}, such as {}",
                    pattern.0,
                    stale.len(),
                    name.display()
                )
            }));
        }
        Ok(Report {
            files,
            warnings,
            tally: self.grid.as_ref().map_or(main.tally, |_| Tally::default()),
            time: earlier.time + main.time,
            grid: self.grid,
        })
    }
}

/// The box around what the headers say, if all say something.
fn claimed_bounds(inputs: &Inputs) -> Option<[DVec3; 2]> {
    let mut all = inputs.chunked().filter(|own| own.framing.count > 0);
    all.try_fold(None, |sum, own| {
        Some(united(sum, Some(own.claimed_bounds?)))
    })?
}

fn verify(job: &Job, model: &Model, part: &Part, first: u64) -> Result<(), Error> {
    let verdicts = job.verify(&model.source(), part).map_err(Error::of_clip)?;
    let Some(found) = verdicts.iter().find(|found| !found.passed()) else {
        return Ok(());
    };
    let place = match first {
        0 => String::new(),
        _ => format!(", with the primitives numbered from {first} on"),
    };
    let failure = Failure::new(format!("verification failed{place}: {found}"));
    Err(Error::of_job(failure.of_kind(ErrorKind::Device)))
}
