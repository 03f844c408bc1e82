//! Checks that a device gives the same bytes as every other engine, and measures its speed.
//!
//! This is what `outcode adapters --check` runs.
//!
//! ```no_run
//! use outcode::{check::DeviceCheck, gpu::DeviceClipper};
//!
//! let check = DeviceCheck::run(&DeviceClipper::open()?)?;
//! assert!(check.passed(), "{check}");
//! # Ok::<(), outcode::Error>(())
//! ```

pub(crate) mod cases;
mod hash;
pub(crate) mod inputs;
mod speeds;

use std::fmt;

use self::cases::{CASES, Subject};
use self::speeds::Speeds;
use crate::error::Result;
use crate::gpu::{DeviceClipper, Waiting, blocking};

/// What a few seconds of clips found out about a device. It displays in a form fit for a bug report.
#[derive(Clone, Debug)]
#[must_use]
pub struct DeviceCheck {
    findings: Vec<Finding>,
    speeds: Speeds,
}

/// The hashes of one case's results.
#[derive(Clone, Debug)]
struct Finding {
    name: &'static str,
    pinned: u64,
    native: u64,
    device: u64,
}

impl Finding {
    fn passed(&self) -> bool {
        self.device == self.pinned && self.native == self.pinned
    }
}

impl DeviceCheck {
    /// Runs every case on the device and on the native engine. Each must give the bytes whose hash is
    /// built into the library.
    ///
    /// # Errors
    /// If the device fails, as for [`Clipper::clip`](crate::Clipper::clip).
    pub fn run(device: &DeviceClipper) -> Result<Self> {
        blocking(
            "DeviceCheck::run_async",
            Self::run_with(device, Waiting::Block),
        )
    }

    /// As [`run`](Self::run), but it yields while the device works, so it can run in a browser. The
    /// future is not `Send`.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub async fn run_async(device: &DeviceClipper) -> Result<Self> {
        Self::run_with(device, Waiting::Yield).await
    }

    async fn run_with(device: &DeviceClipper, waiting: Waiting) -> Result<Self> {
        let [native, on_device] = [None, Some(device)].map(|device| Subject::new(device, waiting));
        let mut findings = Vec::new();
        for case in &CASES {
            findings.push(Finding {
                name: case.name,
                pinned: case.pinned,
                native: case.hash(&native).await?,
                device: case.hash(&on_device).await?,
            });
        }
        let speeds = Speeds::measure(device, waiting).await?;
        Ok(Self { findings, speeds })
    }

    /// Whether every case gave the right bytes.
    pub fn passed(&self) -> bool {
        self.findings.iter().all(Finding::passed)
    }
}

impl fmt::Display for DeviceCheck {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wrong = Vec::from_iter(self.findings.iter().filter(|finding| !finding.passed()));
        match (wrong.len(), self.findings.len()) {
            (0, all) => writeln!(
                formatter,
                "verdict    PASS: the same bytes as the native engine in all {all} cases"
            ),
            (some, all) => writeln!(
                formatter,
                "verdict    FAIL: other bytes in {some} of {all} cases"
            ),
        }?;
        for Finding {
            name,
            pinned,
            native,
            device,
        } in wrong
        {
            writeln!(
                formatter,
                "differs    {name}: device {device:016x}, native {native:016x}, expected {pinned:016x}"
            )?;
        }
        self.speeds.fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::columns::levels;

    /// It needs no GPU, so it runs under an emulator too.
    #[test]
    fn every_set_of_vector_instructions_gives_the_pinned_bytes() {
        let pinned = CASES.map(|case| format!("{}: {:#018x}", case.name, case.pinned));
        levels::for_each(|level| {
            let hash = |case: &cases::Case| {
                pollster::block_on(case.hash(&Subject::new(None, Waiting::Block))).unwrap()
            };
            let found = CASES.map(|case| format!("{}: {:#018x}", case.name, hash(&case)));
            assert_eq!(found, pinned, "on {level:?}");
            println!("the pinned bytes on {level:?}");
        });
    }
}
