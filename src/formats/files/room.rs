//! Whether a file that must be read whole will fit in memory.

use std::fs::read_to_string;
use std::path::Path;

use crate::formats::limits::describe_size;
use crate::model::Format;
use crate::model::error::{Failure, Result};

/// About the least memory that it takes to read a file and keep half of it, for each of its bytes.
pub(super) fn growth(format: Format) -> f64 {
    match format {
        Format::Las => 3.0,
        Format::Laz => 6.0,
        Format::Obj => 1.0,
        _ if format.is_ply() => 1.8,
        _ => 1.5,
    }
}

/// Refuses to start on files of `size` bytes that need more memory than there is.
pub(super) fn check(size: u64, needed: f64) -> Result<()> {
    match available().filter(|&available| available < needed) {
        None => Ok(()),
        Some(available) => Err(Failure::too_large(format!(
            "it must be read whole, which takes {} or more, and there is memory for {}. A file of up to {} might fit. \
             At any size, a cloud can go from and to PLY, LAS or LAZ, and binary STL to binary STL with no caps",
            describe_size(needed),
            describe_size(available),
            describe_size(size as f64 * available / needed),
        ))),
    }
}

/// In bytes: the least of what the machine has free, and of the limits on this process and its control groups. Only
/// Linux tells.
fn available() -> Option<f64> {
    let (machine, own) = (
        read_to_string("/proc/meminfo").ok()?,
        read_to_string("/proc/self/limits").ok()?,
    );
    let swap = 1024.0 * number_after(&machine, "SwapFree:").unwrap_or(0.0);
    let free = number_after(&machine, "MemAvailable:").map(|kibibytes| 1024.0 * kibibytes + swap);
    let limits = ["Max address space", "Max data size"].map(|name| number_after(&own, name));

    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = groups.lines().find_map(|line| line.strip_prefix("0::/"));
    let groups = Path::new(group.unwrap_or_default())
        .ancestors()
        .map(|group| {
            let limit = read_to_string(Path::new("/sys/fs/cgroup").join(group).join("memory.max"));
            Some(number_after(&limit.ok()?, "")? + swap)
        });
    groups
        .chain(limits)
        .chain([free])
        .flatten()
        .reduce(f64::min)
}

fn number_after(text: &str, label: &str) -> Option<f64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest.split_whitespace().next()?.parse().ok()
}
