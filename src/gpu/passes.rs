//! The order of the stages. `docs/architecture.md` has the picture.

use super::layout::{QUAD, SHARE};
use super::recording::Recording;
use super::stage::{Grid, stages::*};
use crate::geometry::{Part, level_sizes};

/// A level of a bounds tree: where its boxes start in the buffer, and how many there are.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub start: u32,
    pub size: u32,
}

/// From the clusters up.
pub(super) fn levels(primitives: u32) -> Vec<Level> {
    let mut end = 0;
    let next = |size: usize| {
        let (start, size) = (end, size as u32);
        end += size;
        Level { start, size }
    };
    level_sizes(primitives as usize)
        .into_iter()
        .map(next)
        .collect()
}

impl Recording<'_> {
    /// Fits a prepared mesh's boxes.
    pub fn fit(&mut self) {
        for (height, level) in levels(self.params.primitive_count).into_iter().enumerate() {
            self.params.children_start = self.params.level_start;
            self.params.children_size = self.params.level_size;
            self.enter(level);
            let stage = if height == 0 {
                &FIT_CLUSTERS
            } else {
                &FIT_PARENTS
            };
            self.dispatch(stage, level.size);
        }
    }

    pub fn clip(&mut self) {
        if self.params.primitive_count > 0 && self.params.volume_count > 0 {
            self.classify();
            self.cut();
        }
        self.begin("finish");
        self.dispatch(&FINISH, self.params.volume_count);
    }

    pub fn interpolate(&mut self) {
        self.dispatch(&PLAN, 1);
        self.dispatch_indirect(&INTERPOLATE, Grid::NewFloats);
    }

    fn classify(&mut self) {
        if self.variant.prepared {
            self.cull();
            self.begin("classify");
            self.dispatch_indirect(&CLASSIFY, Grid::Slots);
        } else {
            self.begin("outcodes");
            self.dispatch(&OUTCODES, self.params.vertex_count.div_ceil(QUAD));
            self.begin("classify");
            self.dispatch(&CLASSIFY, self.params.primitive_count.div_ceil(SHARE));
        }
        self.dispatch(&PLAN_CUT, 1);
    }

    fn cut(&mut self) {
        // A point is never cut, and a pick asks for no pieces.
        let is = |part: Part| self.params.part == part as u32;
        let counts = self.variant.corners > 1 && !is(Part::Within);
        let writes = counts && !is(Part::Meeting);
        if self.variant.ordered {
            if counts {
                self.run_cut("count", 1);
            }
            self.begin("scan");
            self.scan();
            self.dispatch(&PLAN_WRITING, 1);
            if self.params.room_for_whole != 0 {
                self.begin("emit");
                self.dispatch_indirect(&EMIT, Grid::Slots);
            }
        }
        if writes {
            self.run_cut("cut", 0);
        }
    }

    fn run_cut(&mut self, pass: &'static str, counting: u32) {
        self.begin(pass);
        self.params.counting = counting;
        self.dispatch_indirect(&CUT, Grid::Items);
    }

    fn cull(&mut self) {
        self.begin("cull");
        let levels = levels(self.params.primitive_count);
        if !self.variant.ordered {
            self.enter(levels[0]);
            self.dispatch(&CULL_CLUSTERS, levels[0].size);
            self.swap_lists();
            self.dispatch(&PLAN, 1);
            self.begin("emit");
            return self.dispatch_indirect(&EMIT_CLUSTERS, Grid::WholeQuads);
        }

        // Each child that is to be visited takes one place in the next list.
        let room_for_whole = std::mem::replace(&mut self.params.room_for_whole, 1);
        self.dispatch(&LIST_ROOTS, self.params.volume_count);
        self.swap_lists();
        self.dispatch(&DESCEND, 1);
        for &level in levels.iter().rev() {
            self.enter(level);
            self.dispatch_indirect(&TEST_CHILDREN, Grid::Quads);
            self.scan();
            self.dispatch_indirect(&SPREAD_CHILDREN, Grid::Jobs);
            self.swap_lists();
            self.dispatch(&DESCEND, 1);
        }
        self.params.room_for_whole = room_for_whole;
    }

    fn scan(&mut self) {
        self.dispatch_indirect(&SCAN_JOBS, Grid::Jobs);
        self.dispatch(&SCAN_BLOCKS, 1);
    }

    fn enter(&mut self, level: Level) {
        self.params.level_start = level.start;
        self.params.level_size = level.size;
    }

    fn swap_lists(&mut self) {
        std::mem::swap(
            &mut self.params.jobs_start,
            &mut self.params.next_jobs_start,
        );
    }
}
