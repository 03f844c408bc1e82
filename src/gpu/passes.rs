//! The order of the stages. `docs/architecture.md` has the picture.

use super::layout::{CLUSTER, GROUP, QUAD, SHARE, TOP};
use super::recording::Recording;
use super::stage::{Grid, stages::*};
use crate::geometry::Part;

impl Recording<'_> {
    /// Fits a prepared mesh's boxes, from the clusters up.
    pub fn fit(&mut self) {
        let (groups, tops, end) = (
            self.params.groups_start,
            self.params.tops_start,
            self.params.tops_end,
        );
        for (span, stage, boxes) in [
            (CLUSTER, &FIT_CLUSTERS, groups),
            (GROUP, &FIT_PARENTS, tops - groups),
            (TOP, &FIT_PARENTS, end - tops),
        ] {
            self.params.child_span = span;
            self.dispatch(stage, boxes);
        }
        self.params.child_span = 0;
    }

    pub fn clip(&mut self) {
        if self.params.top_jobs > 0 {
            self.classify();
            self.cut();
        }
        self.begin("finish");
        self.dispatch(&FINISH, self.params.pair_count);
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
                self.run_cut("count", 1, Grid::Uncounted);
            }
            self.begin("scan");
            self.dispatch_indirect(&SCAN_JOBS, Grid::Jobs);
            self.dispatch(&SCAN_BLOCKS, 1);
            if self.params.room_for_whole != 0 {
                self.begin("emit");
                self.dispatch_indirect(&EMIT, Grid::Quads);
            }
        }
        if writes {
            self.run_cut("cut", 0, Grid::Items);
        }
    }

    fn run_cut(&mut self, pass: &'static str, counting: u32, grid: Grid) {
        self.begin(pass);
        self.params.counting = counting;
        self.dispatch_indirect(&CUT, grid);
    }

    fn cull(&mut self) {
        self.begin("cull");
        if !self.variant.ordered {
            self.dispatch(
                &CULL_CLUSTERS,
                self.params.primitive_count.div_ceil(CLUSTER),
            );
            self.swap_lists();
            self.dispatch(&PLAN, 1);
            self.begin("emit");
            return self.dispatch_indirect(&EMIT_CLUSTERS, Grid::WholeQuads);
        }

        if self.variant.scene {
            self.dispatch(&PLACE, self.params.pair_count);
        }
        self.params.child_span = GROUP;
        self.dispatch(&TEST_CHILDREN, self.params.top_jobs);
        self.descend();
        self.params.child_span = CLUSTER;
        self.dispatch_indirect(&TEST_CHILDREN, Grid::Jobs);
        self.descend();
        self.params.child_span = 0;
        self.dispatch(&PLAN, 1);
    }

    /// Makes the children that were found worth a visit the jobs in hand.
    fn descend(&mut self) {
        self.dispatch(&SCAN_BLOCKS, 1);
        self.dispatch_indirect(&SPREAD_CHILDREN, Grid::Parents);
        self.swap_lists();
    }

    fn swap_lists(&mut self) {
        std::mem::swap(
            &mut self.params.jobs_start,
            &mut self.params.next_jobs_start,
        );
    }
}
