//! How long one clip takes, each way that it can be done, and each step of a renderer's frame.

use std::fmt;
use std::slice::from_ref;

use web_time::{Duration, Instant};

use crate::clipper::Clipper;
use crate::error::Result;
use crate::geometry::{ClippedData, Keep, Volume};
use crate::gpu::{DeviceClipper, Resident, Step, VertexLayout, Waiting};
use crate::samples;

/// Vertices each way around the torus, which makes half a million triangles.
const SIDE: u16 = 500;

/// In a vertex: a position, a normal and texture coordinates.
const FLOATS: usize = 8;

/// The least of this many times is reported. The first also compiles and allocates.
const ROUNDS: usize = 5;

#[derive(Clone, Debug)]
pub(super) struct Speeds([(&'static str, Duration); 7]);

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
        let attributes = wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2];
        let layout = VertexLayout::new(4 * FLOATS as u64, &attributes);
        let clip = Step::Clip(from_ref(&volume), Keep::Inside);
        let frame = [Step::Prepare, clip, Step::Interpolate(&layout)];

        let mut resident = Resident::new(device, from_ref(&torus), waiting)?;
        resident.run(&[clip]).await?;
        let floats = torus.positions.as_flattened().iter().cycle();
        let words = floats
            .take(FLOATS * torus.positions.len())
            .map(|float| float.to_bits());
        resident.set_attributes(&Vec::from_iter(words), FLOATS)?;
        let mut time = async |steps| best(async || resident.run(steps).await).await;
        Ok(Self([
            ("on the device, with a report", time(&frame[1..2]).await?),
            ("preparing the mesh", time(&frame[..1]).await?),
            ("the clip, prepared", time(&frame[1..2]).await?),
            ("interpolating eight floats", time(&frame[2..]).await?),
            ("a frame of those three", time(&frame).await?),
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
