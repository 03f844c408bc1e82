//! The sizes past which a file is refused.

use crate::model::error::{Failure, Result};
use crate::model::{KINDS, Model};

/// Vertices, or primitives of one kind: PLY output indexes with a signed 32-bit `int`.
pub(super) const ITEMS: usize = i32::MAX as usize;

/// Bytes in a file that is read into memory whole. No larger mesh fits a workstation.
const FILE_BYTES: u64 = 32 << 30;

/// Corners of one face. Ear clipping is quadratic at worst, and no modelling tool makes a larger one.
pub(super) const CORNERS: usize = 65_535;

/// Elements of a PLY file, or properties of one of them. Gaussian splats, which are wide, have 62.
pub(super) const PROPERTIES: usize = 1024;

pub(super) fn check_file_size(bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        return Err(Failure::too_large(format!(
            "the file is over the limit of {} GiB",
            FILE_BYTES >> 30
        )));
    }
    Ok(())
}

pub(super) fn check(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(Failure::too_large(format!(
            "{count} {what} are more than the limit of {limit}"
        )));
    }
    Ok(())
}

pub(super) fn check_model(model: &Model) -> Result<()> {
    check(model.coordinates.len(), ITEMS, "vertices")?;
    let mut counts = KINDS.into_iter().map(|kind| model.count(kind));
    counts.try_for_each(|count| check(count, ITEMS, "primitives"))
}

/// What an input may still expand to. A reader counts what it is about to build, and asks first.
#[derive(Debug)]
pub(super) struct Budget {
    limit: u64,
    /// The bytes of the file and of those that it names.
    read: u64,
    spent: f64,
}

impl Budget {
    /// A clip needs about three times its model's size, so this fits a machine with 4 GB.
    pub const USUAL: u64 = 1 << 30;

    /// No file that merely lists its contents grows by more than this.
    const GROWTH: u64 = 32;

    pub fn new(limit: u64) -> Self {
        Self {
            limit,
            read: 0,
            spent: 0.0,
        }
    }

    pub fn note_file(&mut self, bytes: u64) {
        self.read += bytes;
    }

    /// In bytes.
    pub fn left(&self) -> f64 {
        self.allowed() - self.spent
    }

    fn allowed(&self) -> f64 {
        let wanted = self.limit.max(Self::GROWTH.saturating_mul(self.read));
        // Whatever has been paid for can then be counted in a `usize`, on a 32-bit target too.
        wanted.min(isize::MAX as u64) as f64
    }

    /// `cause` says what takes the bytes, as in "with its instances copied out".
    pub fn spend(&mut self, bytes: f64, cause: &str) -> Result<()> {
        if bytes <= self.left() {
            self.spent += bytes;
            return Ok(());
        }
        Err(self.refusal(cause))
    }

    /// Spends what the names of one more object or group take.
    pub fn spend_on_names(&mut self, names: [&str; 2]) -> Result<()> {
        let bytes: usize = names.map(str::len).iter().sum();
        self.spend(bytes as f64, "with its names copied out")
    }

    pub fn refusal(&self, cause: &str) -> Failure {
        Failure::too_large(format!(
            "{cause}, it is over the limit of {}: --size-limit raises that",
            describe_size(self.allowed())
        ))
    }
}

pub(super) fn describe_size(bytes: f64) -> String {
    let (size, unit) = match bytes / f64::from(1 << 20) {
        mebibytes if mebibytes < 1024.0 => (mebibytes, "MiB"),
        mebibytes => (mebibytes / 1024.0, "GiB"),
    };
    format!("{} {unit}", (size * 10.0).round() / 10.0)
}

/// Makes room for `more` items, or says that there is no memory for them.
pub(super) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| {
        let bytes = more.saturating_mul(size_of::<T>());
        Failure::too_large(format!("there is not enough memory for {bytes} more bytes"))
    })
}

pub(super) fn zeroed<T: Clone + Default>(count: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, count)?;
    items.resize(count, T::default());
    Ok(items)
}
