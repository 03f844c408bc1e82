//! The flags that cut by a file's polygons.

use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgGroup, Args};
use outcode::Footprint;
use outcode::formats::DrawingOptions;

use crate::flags::Axis;
use crate::streams::read_drawing;

/// The flags that `--along` is for.
pub const DRAWN_OUT: &str = "drawn-out";

#[derive(Args)]
#[command(next_help_heading = "Footprint", group = ArgGroup::new(DRAWN_OUT).multiple(true))]
pub struct FootprintFlags {
    /// Keep what is over or under the polygons of a .wkt, .geojson or .svg file, in the input's coordinates
    #[arg(long, value_name = "FILE", group = DRAWN_OUT)]
    pub footprint: Option<PathBuf>,
    /// The axis that polygons are drawn out along. They are seen as `slice` draws a layer [default: z]
    #[arg(long, requires = DRAWN_OUT)]
    along: Option<Axis>,
}

impl FootprintFlags {
    pub fn along(&self) -> Axis {
        self.along.unwrap_or_default()
    }

    pub fn read(&self) -> Result<Option<Footprint>> {
        let read = |path: &PathBuf| {
            Ok(read_drawing(path, DrawingOptions::new())?.to_footprint(self.along())?)
        };
        self.footprint.as_ref().map(read).transpose()
    }
}
