//! The most that an output's clips have needed, so that later ones can be ready for more.
//!
//! A report is a frame or two old when it arrives, and a moving volume's need has risen since. Room for just
//! what was reported would overflow in every frame, for as long as the need kept rising.

use std::sync::{Arc, Mutex};

use super::layout::Counters;
use crate::lock::lock;

/// Room is made for this many times a need. With reports two frames late, the need may then rise
/// by a quarter in each frame.
pub(super) const HEADROOM: u64 = 2;

/// Whether it is time to make that room. It is then at least a third more than there was.
pub(super) fn is_tight(has: u32, needs: u32) -> bool {
    3 * u64::from(needs) > 2 * u64::from(has)
}

/// The sizes of a result, and of the lists that led to it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Need {
    pub primitives: u32,
    pub vertices: u32,
    pub jobs: u32,
    pub items: u32,
    pub runs: u32,
}

impl Need {
    pub fn include(&mut self, counters: &Counters) {
        self.primitives = self.primitives.max(counters.primitives);
        self.vertices = self.vertices.max(counters.vertices);
        self.jobs = self.jobs.max(counters.most_jobs);
        self.items = self.items.max(counters.items);
        self.runs = self.runs.max(counters.runs);
    }
}

/// An output shares this with its reports, each of which adds to it when it is read.
#[derive(Clone, Debug, Default)]
pub(super) struct Demand(Arc<Mutex<Need>>);

impl Demand {
    pub fn note(&self, counters: &Counters) {
        lock(&self.0).include(counters);
    }

    pub fn most(&self) -> Need {
        *lock(&self.0)
    }
}
