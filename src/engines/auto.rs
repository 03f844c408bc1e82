//! When [`Engine::Auto`](crate::Engine::Auto) uses a GPU.
//!
//! To clip a mesh in host memory, a GPU must be sent the whole mesh, and the host must still assemble
//! the result. The native engine does the whole job in the time that this takes. So a GPU can pay only
//! where one upload serves much cutting, which is a large `clip_many`. Both engines give the same
//! bytes, so the choice never shows in a result.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::device::Gpu;
use crate::error::{Error, Result};
use crate::geometry::{Gauge, MeshData, Verdict};
use crate::gpu::DeviceClipper;

/// Crossing clusters for each host thread, at least. At about 2 µs each, that is half a second of
/// work, against a few tenths to start a driver and compile the kernels.
const LEAST_WORK: usize = 1 << 18;

/// Crossing clusters for each cluster that is uploaded, at least.
const LEAST_REUSE: usize = 4;

/// Volumes to walk the tree with, to estimate the work of them all.
const SAMPLE: usize = 32;

/// A device that is opened by the first job that it can pay for.
pub(crate) struct WhenItPays {
    open: fn() -> Option<DeviceClipper>,
    least_work: usize,
    device: OnceLock<Option<Gpu>>,
    /// Kernels are compiled when they are first needed, so a driver may refuse one at any time.
    has_failed: AtomicBool,
}

impl WhenItPays {
    pub fn hardware() -> Self {
        Self {
            open: DeviceClipper::open_hardware,
            least_work: LEAST_WORK,
            device: OnceLock::new(),
            has_failed: AtomicBool::new(false),
        }
    }

    pub(super) fn opened(&self) -> Option<&Gpu> {
        let device = self.device.get()?.as_ref();
        device.filter(|_| !self.has_failed.load(Relaxed))
    }

    /// Runs `job` on the device if that can pay. Returns None if the host is to do the job instead.
    pub(super) fn attempt<'a, T>(
        &'a self,
        prepared: &MeshData<'_>,
        gauges: &[Gauge<'_>],
        job: impl FnOnce(&'a Gpu) -> Result<T>,
    ) -> Result<Option<T>> {
        let least = self.least_work * rayon::current_num_threads();
        if crossing_clusters(prepared, gauges) < least.max(LEAST_REUSE * prepared.cluster_count()) {
            return Ok(None);
        }
        self.device.get_or_init(|| (self.open)().map(Gpu::new));
        match self.opened().map(job).transpose() {
            Err(Error::Device(_) | Error::OutOfMemory) => {
                self.has_failed.store(true, Relaxed);
                Ok(None)
            }
            result => result,
        }
    }
}

/// About how many clusters cross a plane, summed over the volumes.
fn crossing_clusters(prepared: &MeshData<'_>, gauges: &[Gauge<'_>]) -> usize {
    let (step, mut count) = (gauges.len().div_ceil(SAMPLE).max(1), 0);
    for (tree, gauge) in prepared
        .tree
        .iter()
        .cycle()
        .zip(gauges.iter().step_by(step))
    {
        tree.walk(|bounds| gauge.judge(bounds), &mut |clusters, verdict| {
            count += usize::from(matches!(verdict, Verdict::Crossing(_))) * clusters.len();
        });
    }
    count.saturating_mul(step)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::Engines;
    use crate::geometry::{Keep, Plane};
    use crate::{Clipper, Engine, samples};

    /// Any adapter stands in for hardware, and any job is large enough if it reuses the mesh.
    fn auto(open: fn() -> Option<DeviceClipper>) -> Clipper {
        Clipper(Engines::auto(WhenItPays {
            open,
            least_work: 0,
            ..WhenItPays::hardware()
        }))
    }

    fn working() -> Option<DeviceClipper> {
        Some(DeviceClipper::open().unwrap_or_else(|error| panic!("{error}")))
    }

    /// Clips a torus by this many planes, and holds the result against the native engine's.
    fn clip_many(clipper: &Clipper, count: u8) {
        let torus = samples::torus(16, 16);
        let level = |k| {
            Plane::new(0.0, 0.0, 1.0, -0.5 - f64::from(k) / 1e3)
                .unwrap()
                .into()
        };
        let volumes = Vec::from_iter((0..count).map(level));
        let clip = |clipper: &Clipper| clipper.clip_many(&torus.mesh(), &volumes, Keep::Inside);
        assert_eq!(clip(clipper).unwrap(), clip(&Clipper::cpu()).unwrap());
    }

    #[test]
    fn no_device_is_opened_for_a_job_that_it_cannot_pay_for() {
        let clipper = auto(|| panic!("the device was opened"));
        let (torus, plane) = (
            samples::torus(64, 64),
            Plane::new(1.0, 0.0, 0.0, 0.0).unwrap(),
        );
        clipper
            .clip(&torus.mesh(), &plane.into(), Keep::Inside)
            .unwrap();
        clip_many(&clipper, 3);
        assert_eq!(clipper.engine(), Engine::Cpu);
    }

    #[test]
    fn many_cuts_of_one_mesh_go_to_the_device() {
        let clipper = auto(working);
        clip_many(&clipper, 40);
        assert_eq!(clipper.engine(), Engine::Gpu);
    }

    #[test]
    fn the_host_takes_over_from_a_device_that_fails() {
        let clipper = auto(|| working().inspect(|device| device.device().destroy()));
        clip_many(&clipper, 40);
        assert_eq!(clipper.engine(), Engine::Cpu);
    }
}
