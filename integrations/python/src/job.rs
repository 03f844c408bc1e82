//! A job as Python describes it, and the warnings that its parts earn.

use std::sync::Arc;

use outcode::{Bridges, Clipper, Field, Keep, Part, Region, Source, Tiling};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::errors::{Error, Result};
use crate::runtime::Runtime;
use crate::volume::{Bounds, region_of};
use crate::watch::Watch;

/// A cut, with its options, that has yet to be given something to cut.
#[pyclass(frozen, module = "outcode._native")]
pub struct Job {
    pub job: outcode::Job,
    pub tiling: Option<Tiling>,
    engine: String,
    #[pyo3(get)]
    cap: bool,
    gap_limit: Option<f64>,
    pub progress: Option<Py<PyAny>>,
}

/// The `Cutter` of `_jobs.py`.
#[derive(FromPyObject)]
struct Cutter<'py> {
    volumes: Vec<Bounds>,
    keep: String,
    has_rest: bool,
    is_whole: bool,
    limits: Vec<(String, bool, f64)>,
    values: Option<numpy::PyReadonlyArray1<'py, f64>>,
}

/// Its `Grid`.
#[derive(FromPyObject)]
struct Grid {
    counts: Option<[u32; 3]>,
    size: [f64; 3],
    origin: [f64; 3],
    overlap: f64,
}

/// A tile's cell. Other results are numbered along x.
pub type Key = [i64; 3];

/// Each result in order, and the warnings.
pub type Outcome<T> = (Vec<(Key, T)>, Vec<String>);

#[pymethods]
impl Job {
    #[new]
    fn new(
        cutter: Cutter<'_>,
        grid: Option<Grid>,
        engine: String,
        cap: bool,
        gap_limit: Option<f64>,
        progress: Option<Py<PyAny>>,
    ) -> Result<Self> {
        let limit = |(name, is_low, level): &(String, bool, f64)| match is_low {
            true => Field::AtLeast(name.clone(), *level),
            false => Field::AtMost(name.clone(), *level),
        };
        let values = cutter
            .values
            .as_ref()
            .map(|values| values.as_slice())
            .transpose()?;
        let region = |volume| {
            let fields = cutter
                .limits
                .iter()
                .map(limit)
                .chain(values.map(|values| Field::Values(values.into())));
            Ok(fields.fold(region_of(volume)?, Region::and))
        };
        let regions = cutter
            .volumes
            .into_iter()
            .map(region)
            .collect::<Result<Vec<_>>>()?;
        let job = outcode::Job::each(regions).keep(side(cutter.keep)?);
        let job = if cutter.has_rest {
            job.with_rest()
        } else {
            job
        };
        let job = if cutter.is_whole { job.whole() } else { job };
        let tiling = grid.map(|grid| {
            let by_size = Tiling::size(grid.size).origin(grid.origin);
            grid.counts
                .map_or(by_size, Tiling::count)
                .overlap(grid.overlap)
        });
        Ok(Self {
            job: if cap { job.capped() } else { job },
            tiling,
            engine,
            cap,
            gap_limit,
            progress,
        })
    }
}

impl Job {
    /// It comes with a warning if it is not on the engine that was asked for.
    pub fn clipper(&self, runtime: &Runtime) -> Result<(Arc<Clipper>, Vec<String>)> {
        let mut warnings = Vec::new();
        Ok((
            runtime.clipper(&self.engine, self.gap_limit, &mut warnings)?,
            warnings,
        ))
    }

    /// `finish` makes a result of each part.
    pub fn run<T: Send>(
        &self,
        (runtime, watch): (&Runtime, &Watch),
        source: &Source<'_>,
        finish: impl Fn(Part) -> Result<T> + Sync,
    ) -> Result<Outcome<T>> {
        let (clipper, mut warnings) = self.clipper(runtime)?;
        let job = match &self.tiling {
            None => &self.job,
            Some(tiling) => {
                let [low, high] = source.bounds().unwrap_or_default();
                &self.job.clone().tiled(tiling.over(low, high)?)
            }
        };
        let listener = |share| watch.tell(share);
        let parts = clipper
            .run(&source.clone().with_progress(&listener), job)
            .collect::<std::result::Result<Vec<_>, _>>()?;

        let is_tiled = self.tiling.is_some();
        warnings.extend(left_out(match is_tiled {
            true => source.not_finite(None),
            false => parts.iter().map(Part::dropped).max().unwrap_or(0),
        }));
        let unclosed: usize = parts.iter().map(Part::unclosed).sum();
        let lacks_caps = |part: &Part| part.caps().is_none();
        if unclosed > 0 {
            warnings.push(format!(
                "outlines left without a cap, because the mesh is not closed there: {unclosed}"
            ));
        } else if self.cap && (is_tiled || !parts.is_empty()) && parts.iter().all(lacks_caps) {
            warnings.push("there are no faces, so nothing is capped".into());
        }
        warnings.extend(parts.iter().map(Part::bridges).sum::<Bridges>().warning());
        warnings.extend(parts.first().and_then(Part::miss).map(String::from));
        let key = |part: &Part| {
            if is_tiled {
                part.cell()
            } else {
                [part.number() as i64, 0, 0]
            }
        };
        let finished = parts
            .into_par_iter()
            .map(|part| match watch.tell(0.0).is_break() {
                true => Err(outcode::Error::Stopped.into()),
                false => Ok((key(&part), finish(part)?)),
            });
        Ok((finished.collect::<Result<_>>()?, warnings))
    }
}

pub fn side(keep: String) -> Result<Keep> {
    match keep.as_str() {
        "inside" => Ok(Keep::Inside),
        "outside" => Ok(Keep::Outside),
        _ => Err(Error::bad_value(format!(
            "keep must be 'inside' or 'outside', not '{keep}'"
        ))),
    }
}

/// The warning for this many dropped primitives.
pub fn left_out(count: u64) -> Option<String> {
    (count > 0).then(|| {
        format!("primitives left out, because a value is not a number or a position is not finite: {count}")
    })
}
