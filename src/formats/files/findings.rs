//! What the cuts of a run have to tell. That of each chunk adds up to what the whole file would have given.

use std::time::Duration;

use glam::DVec3;

use super::plan::{FileJob, Outputs};
use crate::geometry::{describe_bounds, united};
use crate::job::{Job, Part, Tally};
use crate::solid::Bridges;

/// Of one job.
#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    /// Of its first part.
    pub tally: Tally,
    pub time: Duration,
    /// Whether anything was in a region.
    pub is_hit: bool,
    /// Of what was cut. They are left out where no warning can need them.
    pub bounds: Option<[DVec3; 2]>,
    pub not_finite: u64,
    /// The most that any part lacks.
    pub dropped: u64,
    /// The parts that have an outline with no cap.
    open: u64,
    bridges: Bridges,
}

impl Findings {
    pub fn note(&mut self, part: &Part) {
        if part.number() == 0 {
            self.tally.add(&part.tally());
        }
        self.is_hit |= !part.is_all_outside();
        self.dropped = self.dropped.max(part.dropped());
        self.open += u64::from(part.unclosed() > 0);
        self.bridges = [self.bridges, part.bridges()].into_iter().sum();
    }

    /// Adds another chunk's. A chunk has no caps.
    pub fn add(mut self, more: Self) -> Self {
        self.tally.add(&more.tally);
        self.time += more.time;
        self.is_hit |= more.is_hit;
        self.bounds = united(self.bounds, more.bounds);
        self.not_finite += more.not_finite;
        self.dropped += more.dropped;
        self
    }

    pub fn miss(&self, job: &Job) -> Option<String> {
        (!self.is_hit).then(|| job.miss(self.bounds)).flatten()
    }

    /// Those of a job with one part, or of the first of a few.
    pub fn warnings_of_first(&self, job: &Job) -> Vec<String> {
        let is_flat = job.is_capped() && self.tally.cap_triangles.is_none();
        let flat = is_flat.then(|| "there are no faces, so nothing is capped".into());
        let all = flat.into_iter().chain(self.tally.warnings());
        all.chain(self.miss(job)).collect()
    }

    /// For a part that is written though it has nothing.
    pub fn emptiness(&self, number: usize) -> String {
        let cause = match number {
            0 => "the result is empty: nothing is on the kept side of the volume",
            _ => "the rest is empty: nothing is on the other side of the volume",
        };
        format!(
            "{cause}. The model's bounds are {}",
            describe_bounds(self.bounds)
        )
    }

    /// Those of a job with many parts, of which some were left out as `sheets`.
    pub fn warnings_of_many(&self, plan: &FileJob, sheets: u64) -> Vec<String> {
        let dropped = self.dropped.max(self.not_finite);
        let without_position = plan
            .job
            .fields()
            .next()
            .map_or(dropped, |_| self.not_finite);
        let counts = [
            (
                self.open,
                "tiles that may lack a cap, because the mesh is not closed",
            ),
            (
                sheets,
                "tiles left out, because they have no thickness to print",
            ),
            (
                without_position,
                "primitives dropped for a position that is not finite",
            ),
            (
                dropped - without_position,
                "primitives dropped for a value that is not a number",
            ),
        ];
        let counts = counts.into_iter().filter(|&(count, _)| count > 0);
        let counts = counts.map(|(count, what)| format!("{what}: {count}"));
        let miss = self
            .miss(&plan.job)
            .filter(|_| matches!(plan.outputs, Outputs::Parts(..)));
        miss.into_iter()
            .chain(counts)
            .chain(self.bridges.warning())
            .collect()
    }
}
