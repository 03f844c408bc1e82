//! How to clip in 2D.

use crate::geometry::Keep;

/// What is filled, where outlines cross themselves or each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FillRule {
    /// What they wind around an odd number of times.
    #[default]
    EvenOdd,
    /// What they wind around at all.
    NonZero,
}

/// The choices for a 2D clip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) keep: Keep,
    pub(super) fill_rule: FillRule,
    pub(super) assume_simple: bool,
}

impl Options {
    /// Keeps the inside, checks each polygon, and fills by the even-odd rule.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the side to keep. The window's border is inside.
    pub fn keep(self, keep: Keep) -> Self {
        Self { keep, ..self }
    }

    /// Sets the rule for a polygon that crosses itself. Its holes count as winding against its shell,
    /// whichever way they run. The members of a `MultiPolygon` are united by either rule.
    pub fn fill_rule(self, fill_rule: FillRule) -> Self {
        Self { fill_rule, ..self }
    }

    /// Skips the check that no ring crosses or touches itself or another, and that holes are in
    /// their shells. If that is not so, the pieces may be wrong, but nothing panics.
    pub fn assume_simple(mut self) -> Self {
        self.assume_simple = true;
        self
    }
}
