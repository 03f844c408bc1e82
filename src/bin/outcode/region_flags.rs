//! The flags that say what to keep, for `clip` and `tile`.

mod fields;
mod volume;

use anyhow::{Result, ensure};
use clap::Args;
use outcode::{Job, Region};

use self::fields::FieldFlags;
use self::volume::VolumeFlags;
use crate::console::WrongUsage;
use crate::flags::{CapFlags, KeepFlag};

/// Those beside `--plane` that give a region.
pub const OTHER_REGIONS: [&str; 8] = [
    "through", "points", "box", "frustum", "eye", "sphere", "cylinder", "where",
];

#[derive(Args)]
pub struct RegionFlags {
    /// Which side of the volume to keep
    #[arg(long, default_value = "inside")]
    pub keep: KeepFlag,
    #[command(flatten)]
    volume: VolumeFlags,
    #[command(flatten)]
    fields: FieldFlags,
}

impl RegionFlags {
    pub fn has_fields(&self) -> bool {
        !self.fields.fields().is_empty()
    }

    pub fn region(&self) -> Result<Region> {
        let volume = Region::from(self.volume.volume()?);
        Ok(self.fields.fields().into_iter().fold(volume, Region::and))
    }

    /// The job that keeps the chosen side.
    pub fn job(&self, caps: &CapFlags) -> Result<Job> {
        let job = Job::new(self.region()?).keep(self.keep.into());
        let cause = "--cap cannot close a cut by --where, --sphere or --cylinder, because such a cut is not flat";
        ensure!(
            !self.has_fields() || caps.material().is_none(),
            WrongUsage::of(cause)
        );
        Ok(caps.material().into_iter().fold(job, Job::capped_with))
    }
}
