//! The constants that a kernel is compiled with. It is compiled once for each set of them.

/// A shader gets these with `#import variant`, as constants with the same names in capitals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    /// 1, 2 or 3: points, lines or triangles.
    pub corners: u32,
    /// 3, or 4 for homogeneous positions.
    pub dimension: u32,
    /// 16 or 32, or 0 for a soup.
    pub index_bits: u32,
    /// 1, 6 or 32.
    pub max_planes: u32,
    /// Whether there is more than one volume.
    pub many_volumes: bool,
    /// Whether each pair has a mesh of its own, in a list. Its volumes are then many, too.
    pub scene: bool,
    /// Whether the mesh has bounds, so that the work is a list of its clusters.
    pub prepared: bool,
    /// Whether output is counted, scanned and then written. Otherwise it is appended.
    pub ordered: bool,
    /// Whether each output primitive's source is written.
    pub sources: bool,
}

impl Variant {
    pub const PLAIN: Self = Self {
        corners: 3,
        dimension: 3,
        index_bits: 32,
        max_planes: 6,
        many_volumes: false,
        scene: false,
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

    /// As WGSL.
    pub fn constants(self) -> String {
        format!(
            "const CORNERS = {}u;\nconst DIMENSION = {}u;\nconst INDEX_BITS = {}u;\n\
             const MAX_PLANES = {}u;\nconst MANY_VOLUMES = {};\nconst SCENE = {};\n\
             const PREPARED = {};\nconst ORDERED = {};\nconst SOURCES = {};\n",
            self.corners,
            self.dimension,
            self.index_bits,
            self.max_planes,
            self.many_volumes,
            self.scene,
            self.prepared,
            self.ordered,
            self.sources,
        )
    }
}
