//! The threads and the engines of this process.
//!
//! A child of `fork` inherits its parent's memory, but none of its threads. So we keep a pool of our own, not
//! rayon's global one, and start afresh when the process's number has changed.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, mpsc};

use outcode::gpu::DeviceClipper;
use outcode::{Clipper, Engine};
use pyo3::Python;
use pyo3::exceptions::PyRuntimeError;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{Error, Result};
use crate::watch::{Progress, Watch};

/// It is locked only by a thread that has the interpreter's lock, so no `fork` finds it locked.
static CURRENT: Mutex<Option<&'static Runtime>> = Mutex::new(None);

pub struct Runtime {
    process: u32,
    pool: ThreadPool,
    cpu: Arc<Clipper>,
    auto: Arc<Clipper>,
    gpu: OnceLock<(DeviceClipper, Arc<Clipper>)>,
    has_asked_for_gpu: AtomicBool,
    /// A driver has threads and locks of its own, and may hang if it is used after a `fork`.
    inherits_driver: bool,
}

/// Does `work` on the pool's threads, without the interpreter's lock.
pub fn run<T: Send>(py: Python<'_>, work: impl FnOnce(&Runtime) -> Result<T> + Send) -> Result<T> {
    watched(py, None, |runtime, _| work(runtime))
}

/// The same for long work, which tells the watch how far it is, and stops when that says so.
pub fn watched<T: Send>(
    py: Python<'_>,
    progress: Progress<'_>,
    work: impl FnOnce(&Runtime, &Watch) -> Result<T> + Send,
) -> Result<T> {
    let runtime = {
        let mut current = CURRENT.lock().unwrap_or_else(PoisonError::into_inner);
        match *current {
            Some(runtime) if runtime.process == std::process::id() => runtime,
            // The parent's is never dropped, which would wait for threads that are not here.
            parent => *current.insert(Box::leak(Box::new(Runtime::new(parent)?))),
        }
    };
    let (watch, (sender, receiver)) = (&Watch::default(), mpsc::sync_channel(1));
    let outcome = runtime.pool.in_place_scope(|scope| {
        let work = AssertUnwindSafe(move || work(runtime, watch));
        scope.spawn(move |_| drop(sender.send(catch_unwind(work))));
        watch.wait(py, receiver, progress)
    });
    outcome?.unwrap_or_else(|panic| resume_unwind(panic))
}

impl Runtime {
    fn new(parent: Option<&Self>) -> Result<Self> {
        let pool = ThreadPoolBuilder::new().thread_name(|number| format!("outcode-{number}"));
        let no_threads = |error| PyRuntimeError::new_err(format!("cannot start threads: {error}"));
        let cpu = Arc::new(Clipper::cpu());
        Ok(Self {
            process: std::process::id(),
            pool: pool.build().map_err(no_threads)?,
            // The parent's `auto` may have started a driver without keeping a device.
            auto: match parent {
                Some(_) => cpu.clone(),
                None => Arc::new(Clipper::new(Engine::Auto)?),
            },
            cpu,
            gpu: OnceLock::new(),
            has_asked_for_gpu: AtomicBool::new(false),
            inherits_driver: parent.is_some_and(Self::has_driver),
        })
    }

    fn has_driver(&self) -> bool {
        self.inherits_driver
            || self.has_asked_for_gpu.load(Relaxed)
            || self.auto.engine() == Engine::Gpu
    }

    /// A clipper on the named engine. One with a gap limit of its own shares no working memory with the rest.
    pub fn clipper(
        &self,
        engine: &str,
        gap_limit: Option<f64>,
        warnings: &mut Vec<String>,
    ) -> Result<Arc<Clipper>> {
        let (device, shared) = match engine {
            "auto" => (None, &self.auto),
            "cpu" => (None, &self.cpu),
            "gpu" if self.inherits_driver => {
                warnings.push(
                    "this process was forked from one that had opened the GPU, so the CPU does its clipping, \
                     with the same results: to use the GPU, start workers with the 'spawn' method"
                        .into(),
                );
                (None, &self.cpu)
            }
            "gpu" => self.gpu().map(|(device, shared)| (Some(device), shared))?,
            _ => {
                let cause = format!("engine must be 'auto', 'cpu' or 'gpu', not '{engine}'");
                return Err(Error::bad_value(cause));
            }
        };
        let own = |share| {
            device
                .map_or_else(Clipper::cpu, Clipper::gpu)
                .with_gap_limit(share)
        };
        Ok(gap_limit.map_or_else(|| shared.clone(), |share| Arc::new(own(share))))
    }

    fn gpu(&self) -> Result<&(DeviceClipper, Arc<Clipper>)> {
        if let Some(opened) = self.gpu.get() {
            return Ok(opened);
        }
        self.has_asked_for_gpu.store(true, Relaxed);
        let device = DeviceClipper::open()?;
        let clipper = Arc::new(Clipper::gpu(&device));
        Ok(self.gpu.get_or_init(|| (device, clipper)))
    }
}
