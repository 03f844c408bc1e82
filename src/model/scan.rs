//! What a LAS file holds beside its points.

use serde::{Deserialize, Serialize};

/// The parts of a LAS file that come before and after its points, byte for byte. `formats::las` knows their meaning.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Scan {
    pub header: Vec<u8>,
    /// The variable-length records, such as the reference system. Each is whole, with its own header.
    pub records: Vec<Vec<u8>>,
    /// Whatever lies between those and the points.
    pub padding: Vec<u8>,
    /// The extended records, which follow the points.
    pub late_records: Vec<Vec<u8>>,
}
