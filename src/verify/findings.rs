//! What a check found.

use std::fmt;

/// How a source's pieces differ from the reference's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// Some of it is missing.
    Missing,
    /// There is too much of it.
    Excess,
    /// A piece faces, or runs, the other way.
    Flipped,
    /// A piece is off its source, on the wrong side of the volume, or in another's place.
    Misplaced,
    /// A vertex's attribute is not what its position calls for.
    Attribute,
    /// A cap is off the volume's walls or faces backwards, or the caps enclose the wrong space.
    Cap,
    /// The input is closed, and the capped result has an open edge.
    Open,
}

/// A source primitive whose pieces are wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Difference {
    /// Its number in the input.
    pub source: u32,
    /// The first fault found.
    pub fault: Fault,
}

/// What [`verify`](super::verify) found. It displays as one line that names the first few differences.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Verification {
    pub(super) checked: usize,
    pub(super) differences: Vec<Difference>,
}

impl Verification {
    /// Whether every source agrees with the reference.
    pub fn passed(&self) -> bool {
        self.differences.is_empty()
    }

    /// The sources that do not, in order.
    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// As many as fit on a line or two.
        const NAMED: usize = 5;
        let (checked, wrong) = (self.checked, self.differences.len());
        if wrong == 0 {
            return write!(
                formatter,
                "all {checked} primitives agree with the reference"
            );
        }
        write!(
            formatter,
            "{wrong} of {checked} primitives differ from the reference:"
        )?;
        for Difference { source, fault } in self.differences.iter().take(NAMED) {
            write!(formatter, " {source} ({fault:?})")?;
        }
        formatter.write_str(if wrong > NAMED { " …" } else { "" })
    }
}
