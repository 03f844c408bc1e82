//! How long one clip takes, each way that it can be done.

use std::fmt;
use std::time::{Duration, Instant};

use crate::clipper::Clipper;
use crate::error::Result;
use crate::geometry::{Keep, Volume};
use crate::gpu::{DeviceClipper, Resident};
use crate::samples;

/// Vertices each way around the torus, which makes half a million triangles.
const SIDE: u16 = 500;

/// The least of this many times is reported. The first also compiles and allocates.
const ROUNDS: usize = 5;

#[derive(Clone, Debug)]
pub(super) struct Speeds([(&'static str, Duration); 4]);

impl Speeds {
    pub fn measure(device: &DeviceClipper) -> Result<Self> {
        let torus = samples::torus(SIDE, SIDE);
        let volume = Volume::from_box([-1.0, -1.0, 0.0], [1.0; 3])?;
        let from_host =
            |clipper: Clipper| best(|| clipper.clip(&torus.mesh(), &volume, Keep::Inside));
        let mut resident = Resident::new(device, &torus)?;
        let plain = best(|| resident.clip(&volume, Keep::Inside))?;
        resident.prepare()?;
        Ok(Self([
            ("on the device, with a report", plain),
            (
                "the same, prepared",
                best(|| resident.clip(&volume, Keep::Inside))?,
            ),
            ("from the host and back", from_host(Clipper::gpu(device))?),
            ("on the native engine", from_host(Clipper::cpu())?),
        ]))
    }
}

fn best<T>(mut clip: impl FnMut() -> Result<T>) -> Result<Duration> {
    (0..ROUNDS).try_fold(Duration::MAX, |best, _| {
        let start = Instant::now();
        clip().map(|_| best.min(start.elapsed()))
    })
}

impl fmt::Display for Speeds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let triangles = 2 * u32::from(SIDE).pow(2);
        write!(
            formatter,
            "speed      {triangles} triangles by a box, best of {ROUNDS}"
        )?;
        self.0.iter().try_for_each(|(name, time)| {
            write!(formatter, "\n{:>18.2} ms  {name}", time.as_secs_f64() * 1e3)
        })
    }
}
