//! The flags that say what to keep, for `clip` and `tile`.

mod fields;
mod footprint;
mod volume;

use std::path::Path;

use anyhow::{Result, ensure};
use clap::Args;
use outcode::{Job, Region};

use self::fields::FieldFlags;
pub use self::footprint::DRAWN_OUT;
use self::footprint::FootprintFlags;
use self::volume::VolumeFlags;
use crate::console::WrongUsage;
use crate::flags::{CapFlags, KeepFlag};
use crate::streams::is_standard;

/// Those beside `--plane` that give a region.
pub const OTHER_REGIONS: [&str; 9] = [
    "through",
    "points",
    "box",
    "frustum",
    "eye",
    "footprint",
    "sphere",
    "cylinder",
    "where",
];

#[derive(Args)]
pub struct RegionFlags {
    /// Which side of the volume to keep
    #[arg(long, default_value = "inside")]
    pub keep: KeepFlag,
    #[command(flatten)]
    volume: VolumeFlags,
    #[command(flatten)]
    pub footprint: FootprintFlags,
    #[command(flatten)]
    fields: FieldFlags,
}

impl RegionFlags {
    pub fn has_fields(&self) -> bool {
        !self.fields.fields().is_empty()
    }

    /// What all of them keep. `input` is the model's file, since standard input can give only one thing.
    pub fn region(&self, input: &Path) -> Result<Region> {
        let is_piped = self.footprint.footprint.as_deref().is_some_and(is_standard);
        ensure!(
            !(is_piped && is_standard(input)),
            WrongUsage::of("the input and the footprint cannot both come from standard input")
        );
        let volume = Region::from(self.volume.volume()?);
        let flat = self.footprint.read()?.into_iter().fold(volume, Region::and);
        Ok(self.fields.fields().into_iter().fold(flat, Region::and))
    }

    /// The job that keeps the chosen side of a region.
    pub fn job(&self, region: Region, caps: &CapFlags) -> Result<Job> {
        let job = Job::new(region).keep(self.keep.into());
        let cause = "--cap cannot close a cut by --where, --sphere or --cylinder, because such a cut is not flat";
        ensure!(
            !self.has_fields() || caps.material().is_none(),
            WrongUsage::of(cause)
        );
        Ok(caps.added_to(job))
    }
}
