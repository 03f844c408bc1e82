//! The order of the stages. `docs/architecture.md` has the picture.

use super::layout::{CLUSTER, GROUP, QUAD, SHARE, STAY_NOTHING, TOP};
use super::recording::Recording;
use super::stage::{Grid, Stage, stages::*};
use crate::geometry::Part;

impl Recording<'_> {
    /// Sorts the meshes that are scattered, if any was when they were first prepared.
    pub fn sort(&mut self) {
        self.params.child_span = CLUSTER;
        self.dispatch_workgroups(&JUDGE, self.params.instance_count);
        self.dispatch(&PLAN_SORT, 1);
        self.dispatch_indirect(&CLEAR_CELLS, Grid::SortedRows);
        self.sort_by_cells(&COUNT_PRIMITIVES, &PLACE_PRIMITIVES);
    }

    fn sort_by_cells(&mut self, count: &'static Stage, place: &'static Stage) {
        self.dispatch_indirect(count, Grid::SortedSlots);
        self.dispatch_indirect(&SUM_ROWS, Grid::SortedRows);
        self.dispatch_indirect(&SUM_BLOCKS, Grid::OnceIfSorted);
        self.dispatch_indirect(place, Grid::SortedSlots);
    }

    /// Fits a prepared mesh's boxes, from the clusters up.
    pub fn fit(&mut self) {
        let (groups, tops, end) = (
            self.params.groups_start,
            self.params.tops_start,
            self.params.tops_end,
        );
        for (span, stage, threads) in [
            (CLUSTER, &FIT_CLUSTERS, groups * (CLUSTER / QUAD)),
            (GROUP, &FIT_PARENTS, tops - groups),
            (TOP, &FIT_PARENTS, end - tops),
        ] {
            self.params.child_span = span;
            self.dispatch(stage, threads);
        }
        self.params.child_span = 0;
    }

    pub fn clip(&mut self) {
        if self.params.top_jobs > 0 {
            self.classify();
            self.cut();
        }
        self.begin("finish");
        self.dispatch(
            &FINISH,
            self.params.pair_count.max(self.params.run_capacity),
        );
        if self.context.compacts(&self.params) {
            self.dispatch(&COMPACT, 1);
        }
        if self.params.face_capacity > 0 {
            self.dispatch(&LIST_FACES, 1);
            self.dispatch_indirect(&FILL_BANDS, Grid::Faces);
        }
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
            self.dispatch_indirect(&SCAN_JOBS, Grid::Jobs);
            self.dispatch(&SCAN_BLOCKS, 1);
            if self.params.room_for_whole != 0 {
                self.begin("emit");
                self.dispatch_indirect(&EMIT, Grid::Quads);
            }
        }
        if writes {
            self.run_cut("cut", 0);
        }
    }

    fn run_cut(&mut self, pass: &'static str, counting: u32) {
        self.begin(pass);
        self.params.counting = counting;
        // As `FORESEES` in `shaders/classify.wgsl`.
        let foresees = self.variant.prepared && self.variant.ordered;
        if !foresees || counting == 0 {
            self.dispatch_indirect(&CUT_ONCE, Grid::EasyItems);
        }
        if foresees || self.variant.max_planes > 1 {
            self.dispatch_indirect(&CUT, Grid::HardItems);
        }
    }

    fn cull(&mut self) {
        self.begin("cull");
        if !self.variant.ordered && self.params.staying == STAY_NOTHING {
            self.dispatch(
                &CULL_CLUSTERS,
                self.params.primitive_count.div_ceil(CLUSTER),
            );
            self.swap_lists();
            self.dispatch(&PLAN, 1);
            self.begin("emit");
            let emit = match self.params.may_be_sorted {
                0 => &EMIT_TIDY_CLUSTERS,
                _ => &EMIT_CLUSTERS,
            };
            return self.dispatch_indirect(emit, Grid::WholeQuads);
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
        if self.variant.ordered && self.params.may_be_sorted != 0 {
            self.dispatch_indirect(&FIND_HANDS, Grid::SortedRows);
            self.sort_by_cells(&COUNT_SOURCES, &PLACE_SOURCES);
            self.dispatch_indirect(&ORDER_SOURCES, Grid::SortedSlots);
        }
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
