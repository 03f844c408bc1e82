//! The cuts of a job on files, which are the same for a chunk as for a whole model.

use std::borrow::Cow;
use std::time::Instant;

use glam::DVec3;

use super::delivery::Written;
use super::findings::Findings;
use super::inputs::Inputs;
use super::plan::{FileJob, Key, Outputs};
use crate::clipper::Clipper;
use crate::geometry::describe_bounds;
use crate::job::{Job, Part};
use crate::model::Model;
use crate::model::error::{Error, ErrorKind, Failure};
use crate::solid::Grid;

/// A job on files that is under way.
pub(super) struct Run<'a> {
    pub plan: &'a FileJob,
    pub clipper: &'a Clipper,
    /// Once it has been laid, if there are to be tiles.
    pub grid: Option<Grid>,
}

/// Of the earlier job, and of the main one.
pub(super) type Both = [Findings; 2];

pub(super) fn add(a: Both, b: Both) -> Both {
    let ([earlier, main], [more_earlier, more_main]) = (a, b);
    [earlier.add(more_earlier), main.add(more_main)]
}

impl Run<'_> {
    /// Runs both jobs on a model, and gives `take` each part, its key, and whether it is capped and closed. The model
    /// starts at row `first` of its file.
    pub(super) fn cut(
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
    pub(super) fn measure(&self, model: &Model) -> Result<(Option<[DVec3; 2]>, Both), Error> {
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
    pub(super) fn lay_grid(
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
