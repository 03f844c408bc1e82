//! The units of length that 3MF has.

use serde::{Deserialize, Serialize};

use super::format::Format;
use super::stored::{self, Word};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Unit {
    #[serde(deserialize_with = "stored::word")]
    pub name: Word,
    pub millimetres: f64,
}

impl Unit {
    pub const MILLIMETRE: Self = Self::new("millimeter", 1.0);
    const METRE: Self = Self::new("meter", 1000.0);

    const ALL: [Self; 6] = [
        Self::new("micron", 0.001),
        Self::MILLIMETRE,
        Self::new("centimeter", 10.0),
        Self::new("inch", 25.4),
        Self::new("foot", 304.8),
        Self::METRE,
    ];

    const fn new(name: &'static str, millimetres: f64) -> Self {
        Self { name, millimetres }
    }

    /// What a format's numbers mean when it does not say.
    pub fn usual_in(format: Format) -> Self {
        if format.is_gltf() {
            Self::METRE
        } else {
            Self::MILLIMETRE
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|unit| unit.name == name)
    }
}
