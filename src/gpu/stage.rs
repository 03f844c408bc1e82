//! The compute kernels: what each is made of, and what it binds.

use super::source::assemble;
use super::variant::Variant;

/// A resource, numbered as the shaders' `@binding`s are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binding {
    Params,
    Positions,
    Indices,
    Volumes,
    Outcodes,
    State,
    Lists,
    OutputIndices,
    OutputSources,
    NewVertices,
    Bounds,
    Grids,
    Draws,
    Attributes,
    OnlyVolume,
    Corners,
    Ranges,
    Transforms,
    WorldPlanes,
    Placed,
    FarAttributes,
    Formats,
    Cells,
    Faces,
    Entries,
}

impl Binding {
    pub const COUNT: usize = Self::Entries as usize + 1;

    pub fn kind(self) -> wgpu::BufferBindingType {
        match self {
            Self::Params | Self::OnlyVolume => wgpu::BufferBindingType::Uniform,
            _ => wgpu::BufferBindingType::Storage {
                read_only: matches!(
                    self,
                    Self::Positions
                        | Self::Indices
                        | Self::Volumes
                        | Self::Ranges
                        | Self::Transforms
                        | Self::WorldPlanes
                        | Self::Formats
                ),
            },
        }
    }
}

/// An indirect dispatch's size, in the order of `Grids` in `shaders/shared/dispatch.wgsl`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Grid {
    Jobs,
    Quads,
    Slots,
    EasyItems,
    NewFloats,
    HardItems,
    WholeQuads,
    Parents,
    Faces,
    SortedSlots,
    SortedRows,
    OnceIfSorted,
}

impl Grid {
    /// Three workgroup counts for each grid.
    const BYTES: u64 = 12;
    pub const ALL_BYTES: u64 = (Self::OnceIfSorted as u64 + 1) * Self::BYTES;

    pub fn offset(self) -> u64 {
        self as u64 * Self::BYTES
    }
}

/// One entry point.
#[derive(Debug)]
pub(super) struct Stage {
    pub entry: &'static str,
    /// The file in `shaders/` that has the entry point.
    pub file: &'static str,
    /// Besides `Params`. WebGPU's default limit is eight storage buffers.
    pub buffers: &'static [Binding],
    /// Resets the constants that this stage does not read, so that variants which differ only in
    /// those share one compiled kernel.
    pub narrow: fn(Variant) -> Variant,
}

impl Stage {
    const fn new(file: &'static str, buffers: &'static [Binding]) -> Self {
        Self {
            file,
            entry: "main",
            buffers,
            narrow: |variant| variant,
        }
    }

    const fn at(self, entry: &'static str) -> Self {
        Self { entry, ..self }
    }

    const fn reading(self, narrow: fn(Variant) -> Variant) -> Self {
        Self { narrow, ..self }
    }

    pub fn source(&self, variant: Variant) -> String {
        assemble(self.file, variant)
    }
}

/// For stages that look at positions alone.
fn vertices(variant: Variant) -> Variant {
    Variant {
        dimension: variant.dimension,
        max_planes: variant.max_planes,
        ..Variant::PLAIN
    }
}

/// For stages that look at no volume.
fn primitives(variant: Variant) -> Variant {
    Variant {
        max_planes: Variant::PLAIN.max_planes,
        ..variant
    }
}

/// For stages that look at no volume, and are the same whether or not the mesh has bounds already.
fn bare_mesh(variant: Variant) -> Variant {
    Variant {
        corners: variant.corners,
        dimension: variant.dimension,
        index_bits: variant.index_bits,
        ..Variant::PLAIN
    }
}

/// For stages that look at no mesh.
fn lists(variant: Variant) -> Variant {
    Variant {
        prepared: variant.prepared,
        ordered: variant.ordered,
        max_planes: variant.max_planes,
        ..Variant::PLAIN
    }
}

/// For stages that look at boxes alone.
fn boxes(variant: Variant) -> Variant {
    Variant {
        dimension: variant.dimension,
        many_volumes: variant.many_volumes,
        scene: variant.scene,
        ..lists(variant)
    }
}

/// For stages that look at the list of jobs alone.
fn jobs(variant: Variant) -> Variant {
    Variant {
        dimension: Variant::PLAIN.dimension,
        ..primitives(boxes(variant))
    }
}

fn nothing(_: Variant) -> Variant {
    Variant::PLAIN
}

pub(super) mod stages {
    use super::Binding::*;
    use super::{Stage, bare_mesh, boxes, jobs, lists, nothing, primitives, vertices};

    pub const OUTCODES: Stage =
        Stage::new("outcodes", &[Positions, Volumes, OnlyVolume, Outcodes]).reading(vertices);
    pub const CLASSIFY: Stage = Stage::new(
        "classify",
        &[
            Positions,
            Indices,
            Volumes,
            OnlyVolume,
            Outcodes,
            State,
            Lists,
            OutputIndices,
            OutputSources,
        ],
    );
    pub const CUT: Stage = Stage::new(
        "cut",
        &[
            Positions,
            Indices,
            Volumes,
            OnlyVolume,
            State,
            Lists,
            OutputIndices,
            OutputSources,
            NewVertices,
        ],
    );
    pub const CUT_ONCE: Stage = Stage::new("cut_once", CUT.buffers);
    pub const INTERPOLATE: Stage = Stage::new(
        "interpolate",
        &[
            State,
            NewVertices,
            Positions,
            Attributes,
            FarAttributes,
            Formats,
        ],
    )
    .reading(vertices);

    pub const PLAN: Stage = Stage::new("plan", &[State, Grids]).reading(lists);
    pub const PLAN_CUT: Stage = PLAN.at("before_cut");
    pub const FINISH: Stage = Stage::new("finish", &[State, Lists, Draws]).reading(primitives);
    pub const COMPACT: Stage = Stage::new("finish", &[State, Draws])
        .at("compact")
        .reading(nothing);

    pub const SCAN_JOBS: Stage = Stage::new("scan", &[State, Lists])
        .at("scan_jobs")
        .reading(lists);
    pub const SCAN_BLOCKS: Stage = Stage::new("scan", &[State, Grids])
        .at("scan_blocks")
        .reading(lists);
    pub const EMIT: Stage = Stage::new(
        "emit",
        &[
            Indices,
            Outcodes,
            State,
            Lists,
            OutputIndices,
            OutputSources,
        ],
    )
    .reading(primitives);

    pub const EMIT_CLUSTERS: Stage = EMIT.at("emit_clusters");
    pub const EMIT_TIDY_CLUSTERS: Stage = EMIT.at("emit_tidy_clusters");

    pub const POLYGONS: Stage = Stage::new(
        "polygons",
        &[
            Positions, Indices, Volumes, OnlyVolume, State, Lists, Corners,
        ],
    )
    .reading(vertices);

    pub const LOCATE: Stage = Stage::new("footprint", &[Positions, Volumes, Outcodes])
        .at("locate")
        .reading(bare_mesh);
    pub const SIFT: Stage = Stage::new("footprint", &[Indices, Outcodes, Lists])
        .at("sift")
        .reading(bare_mesh);

    pub const PROBE: Stage = Stage::new("probe", &[Attributes]);

    const FIT: Stage =
        Stage::new("fit", &[Positions, Indices, Ranges, Outcodes, Bounds]).reading(bare_mesh);
    pub const FIT_CLUSTERS: Stage = FIT.at("fit_clusters");
    pub const FIT_PARENTS: Stage = FIT.at("fit_parents");

    const SORT: Stage = Stage::new(
        "sort",
        &[Positions, Indices, Ranges, Outcodes, Bounds, Cells],
    )
    .reading(bare_mesh);
    pub const JUDGE: Stage = SORT.at("judge");
    pub const PLAN_SORT: Stage = Stage::new("sort", &[Outcodes, Cells, Grids])
        .at("plan_sort")
        .reading(nothing);
    pub const CLEAR_CELLS: Stage = SORT.at("clear_cells").reading(nothing);
    pub const COUNT_PRIMITIVES: Stage = SORT.at("count_primitives");
    pub const PLACE_PRIMITIVES: Stage = SORT.at("place_primitives").reading(nothing);

    pub const SUM_ROWS: Stage = Stage::new("sum_cells", &[Cells])
        .at("sum_rows")
        .reading(nothing);
    pub const SUM_BLOCKS: Stage = SUM_ROWS.at("sum_blocks");

    const DEAL: Stage = Stage::new("deal", &[Outcodes, State, Lists, Cells]).reading(jobs);
    pub const FIND_HANDS: Stage = DEAL.at("find_hands");
    pub const COUNT_SOURCES: Stage = DEAL.at("count_sources");
    pub const PLACE_SOURCES: Stage = DEAL.at("place_sources");
    pub const ORDER_SOURCES: Stage = DEAL.at("order_sources");

    pub const PLACE: Stage = Stage::new(
        "place",
        &[Ranges, Transforms, WorldPlanes, Placed, State, Lists],
    )
    .reading(boxes);

    pub const LIST_FACES: Stage = Stage::new("bands", &[Draws, Faces, Grids])
        .at("list_faces")
        .reading(nothing);
    pub const FILL_BANDS: Stage = Stage::new(
        "bands",
        &[
            Positions,
            NewVertices,
            OutputIndices,
            Draws,
            Transforms,
            WorldPlanes,
            Faces,
            Entries,
        ],
    )
    .at("fill_bands")
    .reading(nothing);

    const CULL: Stage = Stage::new(
        "cull",
        &[Volumes, OnlyVolume, Outcodes, State, Lists, Bounds, Draws],
    )
    .reading(boxes);
    pub const CULL_CLUSTERS: Stage = CULL.at("cull_clusters");
    pub const TEST_CHILDREN: Stage = CULL.at("test_children");
    pub const SPREAD_CHILDREN: Stage = CULL.at("spread_children");

    #[cfg(test)]
    pub const ALL: [Stage; 37] = [
        LIST_FACES,
        FILL_BANDS,
        COMPACT,
        LOCATE,
        SIFT,
        EMIT_TIDY_CLUSTERS,
        CUT_ONCE,
        JUDGE,
        PLAN_SORT,
        CLEAR_CELLS,
        COUNT_PRIMITIVES,
        PLACE_PRIMITIVES,
        SUM_ROWS,
        SUM_BLOCKS,
        FIND_HANDS,
        COUNT_SOURCES,
        PLACE_SOURCES,
        ORDER_SOURCES,
        PROBE,
        EMIT_CLUSTERS,
        POLYGONS,
        OUTCODES,
        CLASSIFY,
        CUT,
        INTERPOLATE,
        PLAN,
        PLAN_CUT,
        FINISH,
        SCAN_JOBS,
        SCAN_BLOCKS,
        EMIT,
        FIT_CLUSTERS,
        FIT_PARENTS,
        CULL_CLUSTERS,
        PLACE,
        TEST_CHILDREN,
        SPREAD_CHILDREN,
    ];
}
