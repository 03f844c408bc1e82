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
mod frames;
mod hash;
pub(crate) mod inputs;
mod picture;
mod speeds;
pub(crate) mod subject;

use std::fmt;

use self::cases::CASES;
use self::speeds::Speeds;
use self::subject::Subject;
use crate::error::Result;
use crate::gpu::{DeviceClipper, Waiting, blocking};

/// What a few seconds of clips found out about a device. It displays in a form fit for a bug report.
#[derive(Clone, Debug)]
#[must_use]
pub struct DeviceCheck {
    findings: Vec<Finding>,
    /// None if a faulty device could not be timed.
    speeds: Option<Speeds>,
}

/// The hashes of one case's results.
#[derive(Clone, Debug)]
struct Finding {
    name: &'static str,
    pinned: u64,
    native: Option<u64>,
    device: Result<u64>,
}

impl Finding {
    fn passed(&self) -> bool {
        self.device == Ok(self.pinned) && self.native.is_none_or(|native| native == self.pinned)
    }
}

impl DeviceCheck {
    /// Runs every case on the device and on the native engine. Each must give the bytes whose hash is
    /// built into the library. Between them, the cases run every shader's every entry point.
    ///
    /// # Errors
    /// If the device fails in every case, or only while it is timed, as for [`Clipper::clip`](crate::Clipper::clip).
    /// An error in some of the cases is a failed check, and its report has the message.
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
                native: match case.has_twin {
                    true => Some(case.hash(&native).await?),
                    false => None,
                },
                device: case.hash(&on_device).await,
            });
        }
        if findings.iter().all(|finding| finding.device.is_err()) {
            findings[0].device.clone()?;
        }
        let speeds = match Speeds::measure(device, waiting).await {
            Err(error) if findings.iter().all(Finding::passed) => return Err(error),
            speeds => speeds.ok(),
        };
        Ok(Self { findings, speeds })
    }

    /// Whether every case gave the right bytes.
    pub fn passed(&self) -> bool {
        self.findings.iter().all(Finding::passed)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, pinned, .. } = self;
        match &self.device {
            Ok(device) => write!(formatter, "differs    {name}: device {device:016x}")?,
            Err(error) => return write!(formatter, "fails      {name}: {error}"),
        }
        if let Some(native) = self.native {
            write!(formatter, ", native {native:016x}")?;
        }
        write!(formatter, ", expected {pinned:016x}")
    }
}

impl fmt::Display for DeviceCheck {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wrong = Vec::from_iter(self.findings.iter().filter(|finding| !finding.passed()));
        match (wrong.len(), self.findings.len()) {
            (0, all) => write!(
                formatter,
                "verdict    PASS: the same bytes in all {all} cases"
            ),
            (some, all) => write!(
                formatter,
                "verdict    FAIL: other bytes in {some} of {all} cases"
            ),
        }?;
        wrong
            .iter()
            .try_for_each(|finding| write!(formatter, "\n{finding}"))?;
        self.speeds
            .iter()
            .try_for_each(|speeds| write!(formatter, "\n{speeds}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::columns::levels;

    /// It needs no GPU, so it runs under an emulator too.
    #[test]
    fn every_set_of_vector_instructions_gives_the_pinned_bytes() {
        let twinned = || CASES.iter().filter(|case| case.has_twin);
        let line = |case: &cases::Case, hash: u64| format!("{}: {hash:#018x}", case.name);
        let pinned = Vec::from_iter(twinned().map(|case| line(case, case.pinned)));
        levels::for_each(|level| {
            let hash = |case: &cases::Case| {
                pollster::block_on(case.hash(&Subject::new(None, Waiting::Block))).unwrap()
            };
            let found = Vec::from_iter(twinned().map(|case| line(case, hash(case))));
            assert_eq!(found, pinned, "on {level:?}");
            println!("the pinned bytes on {level:?}");
        });
    }
}
