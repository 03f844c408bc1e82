//! Runs a job on files, whole unless it can be streamed, and reports on it.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::time::Duration;

use super::cutting::{Both, Run};
use super::delivery::{Delivery, Written};
use super::inputs::Inputs;
use super::plan::{Destination, FileJob, Key, Outputs};
use super::progress::Progress;
use crate::clipper::Clipper;
use crate::job::Tally;
use crate::model::error::Error;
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

impl FileJob {
    /// Reads, cuts and writes. `progress` is called on this thread with the share that is done, and can stop the run.
    ///
    /// # Errors
    /// As [`Inputs::into_model`], [`Model::cut`](crate::Model::cut) and [`Model::write`](crate::Model::write).
    /// If it is stopped, the [cause](Error::io_error) is
    /// `Interrupted`. A grid or a pattern that will not do is an [`InvalidInput`](crate::formats::ErrorKind::InvalidInput) with no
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

    /// How much is done once this one of many parts is.
    fn share_at(&self, (number, cell): Key) -> f64 {
        let of_part = (self.grid.as_ref()).map_or(1.0, |grid| grid.share_done(cell, 1.0));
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
