//! The one error type of the clipping API.

/// What went wrong, and where.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A plane has a NaN or infinite coefficient, or only zeros.
    #[error("the plane {0:?} is not valid: its coefficients must be finite and not all zero")]
    BadPlane([f64; 4]),

    /// A volume was given more than [`Volume::MAX_PLANES`](crate::Volume::MAX_PLANES) planes.
    #[error("a volume holds at most 32 planes, and this one has {0}")]
    TooManyPlanes(usize),

    /// A box, a matrix or a window does not describe a region.
    #[error("bad volume: {0}")]
    BadVolume(String),

    /// A slice or a buffer does not have the length, layout or usage that it is said to have.
    #[error("bad layout: {0}")]
    BadLayout(String),

    /// A primitive names a vertex that the mesh does not have.
    #[error("primitive {primitive} has an index past the mesh's {vertex_count} vertices")]
    #[non_exhaustive]
    BadIndex {
        /// The first primitive at fault.
        primitive: usize,
        /// How many vertices there are.
        vertex_count: usize,
    },

    /// A 2D point is NaN, infinite or past ±10¹⁵⁰, where exact predicates would overflow.
    #[error("the point ({0:e}, {1:e}) is not finite, or is past ±1e150")]
    BadCoordinate(f64, f64),

    /// The work is past a limit of the library or of the device.
    #[error("too large: {0}")]
    TooLarge(String),

    /// This engine, or this kind of mesh, cannot do what was asked.
    #[error("not supported: {0}")]
    Unsupported(String),

    /// No GPU adapter was found.
    #[error(
        "no GPU adapter ({0}). Install a Vulkan, Metal or DX12 driver (on Debian, \
         `apt-get install mesa-vulkan-drivers libvulkan1` gives a software one), \
         check WGPU_BACKEND and WGPU_ADAPTER_NAME, or use the cpu engine"
    )]
    NoAdapter(String),

    /// The device ran out of memory.
    #[error("the GPU is out of memory")]
    OutOfMemory,

    /// The device was lost, or refused a command.
    #[error("the GPU failed: {0}")]
    Device(String),

    /// A [`Field`](crate::Field) names a property that the vertices lack.
    #[error(
        "the vertices have no property `{}`: they have {}",
        name.replace(char::is_control, " "),
        known.join(", ").replace(char::is_control, " ")
    )]
    #[non_exhaustive]
    NoProperty {
        /// The name that was asked for.
        name: String,
        /// The names that would do.
        known: Vec<String>,
    },

    /// A source's [listener](crate::Source::with_progress) asked to stop.
    #[error("it was stopped")]
    Stopped,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;
