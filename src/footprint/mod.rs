//! Cuts by any polygons, drawn out along a direction. `docs/footprints.md` has the method.
//!
//! | step | module |
//! | --- | --- |
//! | keep or remove what is clear of the outline, on either engine | `drafts`, by [`Cells`](crate::geometry::Cells) |
//! | find where each edge of what is left meets the outline, exactly | `contacts` |
//! | cut it there | `cutter`, with `cutter::leaning` and `cutter::upright` for triangles |
//! | close the cut | `solids`, by [`Prism`](crate::solid::Prism) |

mod contacts;
mod cutter;
mod drafts;
mod shape;
mod solids;

pub use shape::Footprint;

pub(crate) use solids::solids;
