//! The window-to-viewport transform.

use geo_types::{Coord, Rect};

use crate::error::{Error, Result};

/// Maps a window's rectangle onto a viewport's, such as a tile's pixels. Sides land on sides exactly.
///
/// ```
/// use outcode::planar::{Viewport, geo_types::Rect};
///
/// let to_tile = Viewport::new(Rect::new((10.0, 50.0), (12.0, 51.0)), Rect::new((0.0, 0.0), (256.0, 256.0)))?;
/// assert_eq!(to_tile.flip_y().map((11.0, 51.0)), (128.0, 0.0).into());
/// # Ok::<(), outcode::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Viewport {
    window: Rect,
    /// Where the window's least corner and its greatest go.
    targets: [Coord; 2],
}

impl Viewport {
    /// The map from `window` to `viewport`.
    ///
    /// # Errors
    /// [`Error::BadVolume`] unless both are finite and the window has an area.
    pub fn new(window: Rect, viewport: Rect) -> Result<Self> {
        let has_area = window.width().is_normal() && window.height().is_normal();
        if !(has_area && viewport.width().is_finite() && viewport.height().is_finite()) {
            return Err(Error::BadVolume(format!(
                "{window:?} cannot be mapped onto {viewport:?}"
            )));
        }
        Ok(Self {
            window,
            targets: [viewport.min(), viewport.max()],
        })
    }

    /// Turns it upside down, for a screen's y axis. That reverses the direction of every ring.
    pub fn flip_y(mut self) -> Self {
        let [low, high] = &mut self.targets;
        std::mem::swap(&mut low.y, &mut high.y);
        self
    }

    /// Where a point goes.
    pub fn map(&self, point: impl Into<Coord>) -> Coord {
        let (offset, [low, high]) = (point.into() - self.window.min(), self.targets);
        let (x, y) = (
            offset.x / self.window.width(),
            offset.y / self.window.height(),
        );
        [
            (1.0 - x) * low.x + x * high.x,
            (1.0 - y) * low.y + y * high.y,
        ]
        .into()
    }
}
