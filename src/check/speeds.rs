//! How long one clip takes, each way that it can be done.

use std::fmt;

use web_time::{Duration, Instant};

use crate::clipper::Clipper;
use crate::error::Result;
use crate::geometry::{ClippedData, Keep, Volume};
use crate::gpu::{DeviceClipper, Resident, Waiting};
use crate::samples;

/// Vertices each way around the torus, which makes half a million triangles.
const SIDE: u16 = 500;

/// The least of this many times is reported. The first also compiles and allocates.
const ROUNDS: usize = 5;

#[derive(Clone, Debug)]
pub(super) struct Speeds([(&'static str, Duration); 4]);

impl Speeds {
    pub async fn measure(device: &DeviceClipper, waiting: Waiting) -> Result<Self> {
        let torus = samples::torus(SIDE, SIDE);
        let (mesh, volume) = (torus.mesh(), Volume::from_box([-1.0, -1.0, 0.0], [1.0; 3])?);
        let from_host = async |Clipper(engines)| {
            best(async || {
                let mut result = ClippedData::default();
                engines
                    .clip(&mesh.0, &volume, Keep::Inside, &mut result, waiting)
                    .await
            })
            .await
        };
        let mut resident = Resident::new(device, &torus, waiting)?;
        let plain = best(async || resident.clip(&volume, Keep::Inside).await).await?;
        resident.prepare()?;
        let prepared = best(async || resident.clip(&volume, Keep::Inside).await).await?;
        Ok(Self([
            ("on the device, with a report", plain),
            ("the same, prepared", prepared),
            (
                "from the host and back",
                from_host(Clipper::gpu(device)).await?,
            ),
            ("on the native engine", from_host(Clipper::cpu()).await?),
        ]))
    }
}

async fn best<T>(mut clip: impl AsyncFnMut() -> Result<T>) -> Result<Duration> {
    let mut best = Duration::MAX;
    for _ in 0..ROUNDS {
        let start = Instant::now();
        clip().await?;
        best = best.min(start.elapsed());
    }
    Ok(best)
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
