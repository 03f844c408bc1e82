//! The compute kernels: what each is made of, and what it binds.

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
}

impl Binding {
    pub const COUNT: usize = Self::Corners as usize + 1;

    pub fn kind(self) -> wgpu::BufferBindingType {
        match self {
            Self::Params | Self::OnlyVolume => wgpu::BufferBindingType::Uniform,
            _ => wgpu::BufferBindingType::Storage {
                read_only: matches!(self, Self::Positions | Self::Indices | Self::Volumes),
            },
        }
    }
}

/// An indirect dispatch's size, in the order of `Grids` in `shaders/plan.wgsl`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Grid {
    Jobs,
    Quads,
    Slots,
    Items,
    NewFloats,
    WholeQuads,
}

impl Grid {
    /// Three workgroup counts for each grid.
    const BYTES: u64 = 12;
    pub const ALL_BYTES: u64 = (Self::WholeQuads as u64 + 1) * Self::BYTES;

    pub fn offset(self) -> u64 {
        self as u64 * Self::BYTES
    }
}

/// The constants that a kernel is compiled with: see `shaders/shared/params.wgsl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    pub corners: u32,
    pub dimension: u32,
    pub index_bits: u32,
    pub max_planes: u32,
    pub many_volumes: bool,
    pub prepared: bool,
    pub ordered: bool,
    pub sources: bool,
}

impl Variant {
    pub const PLAIN: Self = Self {
        corners: 3,
        dimension: 3,
        index_bits: 32,
        max_planes: 6,
        many_volumes: false,
        prepared: false,
        ordered: false,
        sources: false,
    };

    /// One plane needs no polygon, and six cover boxes and frustums.
    pub fn planes_for(count: u32) -> u32 {
        match count {
            0..=1 => 1,
            2..=6 => 6,
            _ => 32,
        }
    }

    /// Whether an outcode is a byte.
    pub fn is_narrow(self) -> bool {
        self.max_planes < 8
    }

    fn header(self) -> String {
        format!(
            "const CORNERS = {}u;\nconst DIMENSION = {}u;\nconst INDEX_BITS = {}u;\n\
             const MAX_PLANES = {}u;\nconst MANY_VOLUMES = {};\n\
             const PREPARED = {};\nconst ORDERED = {};\nconst SOURCES = {};\n",
            self.corners,
            self.dimension,
            self.index_bits,
            self.max_planes,
            self.many_volumes,
            self.prepared,
            self.ordered,
            self.sources,
        )
    }
}

macro_rules! wgsl {
    ($($file:literal),*) => {
        concat!($(include_str!(concat!("../../shaders/", $file, ".wgsl")), "\n"),*)
    };
}

const SHARED: &str = wgsl!(
    "shared/params",
    "shared/mesh",
    "shared/volume",
    "shared/outcodes",
    "shared/state",
    "shared/lists",
    "shared/output",
    "shared/new_vertex",
    "shared/bounds"
);

/// One entry point.
#[derive(Debug)]
pub(super) struct Stage {
    /// What a debugger and a [`Report`](super::Report) call it.
    pub pass: &'static str,
    pub entry: &'static str,
    code: &'static str,
    /// Besides `Params`. WebGPU's default limit is eight storage buffers.
    pub buffers: &'static [Binding],
    /// Resets the constants that it does not read, so that it is compiled less often.
    pub narrow: fn(Variant) -> Variant,
}

impl Stage {
    const fn new(pass: &'static str, code: &'static str, buffers: &'static [Binding]) -> Self {
        Self {
            pass,
            entry: "main",
            code,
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
        variant.header() + SHARED + self.code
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
        prepared: false,
        ..primitives(variant)
    }
}

/// For stages that look at no mesh.
fn lists(variant: Variant) -> Variant {
    Variant {
        prepared: variant.prepared,
        max_planes: variant.max_planes,
        ..Variant::PLAIN
    }
}

/// For stages that look at boxes alone.
fn boxes(variant: Variant) -> Variant {
    Variant {
        dimension: variant.dimension,
        many_volumes: variant.many_volumes,
        ..lists(variant)
    }
}

pub(super) mod stages {
    use super::Binding::*;
    use super::{Stage, bare_mesh, boxes, lists, primitives, vertices};

    pub const OUTCODES: Stage = Stage::new(
        "outcodes",
        wgsl!("outcodes"),
        &[Positions, Volumes, OnlyVolume, Outcodes],
    )
    .reading(vertices);
    pub const CLASSIFY: Stage = Stage::new(
        "classify",
        wgsl!("classify"),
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
        wgsl!(
            "cut/pieces",
            "cut/edge",
            "cut/polygon",
            "cut/triangle",
            "cut"
        ),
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
    pub const INTERPOLATE: Stage = Stage::new(
        "interpolate",
        wgsl!("interpolate"),
        &[State, NewVertices, Attributes],
    )
    .reading(vertices);

    pub const PLAN: Stage = Stage::new("plan", wgsl!("plan"), &[State, Grids]).reading(lists);
    pub const PLAN_CUT: Stage = PLAN.at("before_cut");
    pub const PLAN_WRITING: Stage = PLAN.at("before_writing");
    pub const DESCEND: Stage = PLAN.at("descend");
    pub const FINISH: Stage =
        Stage::new("finish", wgsl!("finish"), &[State, Lists, Draws]).reading(primitives);

    const SCAN: Stage = Stage::new("scan", wgsl!("scan"), &[State]).reading(lists);
    pub const SCAN_JOBS: Stage = SCAN.at("scan_jobs");
    pub const SCAN_BLOCKS: Stage = SCAN.at("scan_blocks");
    pub const EMIT: Stage = Stage::new(
        "emit",
        wgsl!("emit"),
        &[Indices, State, Lists, OutputIndices, OutputSources],
    )
    .reading(primitives);

    pub const EMIT_CLUSTERS: Stage = EMIT.at("emit_clusters");

    pub const POLYGONS: Stage = Stage::new(
        "polygons",
        wgsl!("polygons"),
        &[
            Positions, Indices, Volumes, OnlyVolume, State, Lists, Corners,
        ],
    )
    .reading(vertices);

    const FIT: Stage =
        Stage::new("fit", wgsl!("fit"), &[Positions, Indices, Bounds]).reading(bare_mesh);
    pub const FIT_CLUSTERS: Stage = FIT.at("fit_clusters");
    pub const FIT_PARENTS: Stage = FIT.at("fit_parents");

    const CULL: Stage = Stage::new(
        "cull",
        wgsl!("cull"),
        &[Volumes, OnlyVolume, State, Lists, Bounds],
    )
    .reading(boxes);
    pub const CULL_CLUSTERS: Stage = CULL.at("cull_clusters");
    pub const LIST_ROOTS: Stage = CULL.at("list_roots");
    pub const TEST_CHILDREN: Stage = CULL.at("test_children");
    pub const SPREAD_CHILDREN: Stage = CULL.at("spread_children");

    #[cfg(test)]
    pub const ALL: [Stage; 20] = [
        PLAN_WRITING,
        EMIT_CLUSTERS,
        POLYGONS,
        OUTCODES,
        CLASSIFY,
        CUT,
        INTERPOLATE,
        PLAN,
        PLAN_CUT,
        DESCEND,
        FINISH,
        SCAN_JOBS,
        SCAN_BLOCKS,
        EMIT,
        FIT_CLUSTERS,
        FIT_PARENTS,
        CULL_CLUSTERS,
        LIST_ROOTS,
        TEST_CHILDREN,
        SPREAD_CHILDREN,
    ];
}
