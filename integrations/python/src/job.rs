//! A job as Python describes it, and the warnings that its parts earn.

use outcode::{Bridges, Field, Grid, Keep, Part, Region, Source};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::errors::{Error, Result};
use crate::runtime::Runtime;
use crate::volume::{Bounds, region_of};

/// A cut, with its options, that has yet to be given something to cut.
#[pyclass(frozen, module = "outcode._native")]
pub struct Job {
    cutter: Cutter,
    engine: String,
    #[pyo3(get)]
    cap: bool,
    gap_limit: Option<f64>,
}

/// One of the tuples in `_jobs.py`, told by the names of its fields. With no `keep`, both sides are wanted.
#[derive(FromPyObject)]
enum Given<'py> {
    Volume {
        volume: Bounds,
        keep: Option<String>,
    },
    Volumes {
        volumes: Vec<Bounds>,
        keep: String,
    },
    Values {
        values: numpy::PyReadonlyArray1<'py, f64>,
        keep: Option<String>,
    },
    Name {
        name: String,
        level: f64,
        keep: Option<String>,
    },
    Count {
        counts: [u32; 3],
    },
    Size {
        size: [f64; 3],
        origin: [f64; 3],
    },
}

/// A grid is laid over the bounds of whatever is cut.
enum Cutter {
    Regions(outcode::Job),
    Count([u32; 3]),
    Size([f64; 3], [f64; 3]),
}

/// A tile's cell. Other results are numbered along x.
pub type Key = [i64; 3];

/// Each result in order, and the warnings.
pub type Outcome<T> = (Vec<(Key, T)>, Vec<String>);

#[pymethods]
impl Job {
    #[new]
    fn new(cutter: Given<'_>, engine: String, cap: bool, gap_limit: Option<f64>) -> Result<Self> {
        let by = |regions: Vec<Region>, keep: Option<String>| -> Result<_> {
            let job = capped_if(cap, outcode::Job::each(regions));
            Ok(Cutter::Regions(match keep {
                Some(keep) => job.keep(side(keep)?),
                None => job.with_rest(),
            }))
        };
        let cutter = match cutter {
            Given::Volume { volume, keep } => by(vec![region_of(volume)?], keep)?,
            Given::Volumes { volumes, keep } => by(
                volumes.into_iter().map(region_of).collect::<Result<_>>()?,
                Some(keep),
            )?,
            Given::Values { values, keep } => {
                by(vec![Field::Values(values.as_slice()?.into()).into()], keep)?
            }
            Given::Name { name, level, keep } => {
                by(vec![Field::AtLeast(name, level).into()], keep)?
            }
            Given::Count { counts } => Cutter::Count(counts),
            Given::Size { size, origin } => Cutter::Size(size, origin),
        };
        Ok(Self {
            cutter,
            engine,
            cap,
            gap_limit,
        })
    }
}

impl Job {
    /// `finish` makes a result of each part.
    pub fn run<T: Send>(
        &self,
        runtime: &Runtime,
        source: &Source<'_>,
        finish: impl Fn(Part) -> Result<T> + Sync,
    ) -> Result<Outcome<T>> {
        let mut warnings = Vec::new();
        let clipper = runtime.clipper(&self.engine, self.gap_limit, &mut warnings)?;
        let bounds = || source.bounds().unwrap_or_default();
        let job = match &self.cutter {
            Cutter::Regions(job) => job,
            Cutter::Count(counts) => {
                let [low, high] = bounds();
                &capped_if(
                    self.cap,
                    outcode::Job::tiles(Grid::dividing(low, high, *counts)?),
                )
            }
            Cutter::Size(size, origin) => {
                let [low, high] = bounds();
                &capped_if(
                    self.cap,
                    outcode::Job::tiles(Grid::covering(low, high, *size, *origin)?),
                )
            }
        };
        let parts = clipper
            .run(source, job)
            .collect::<std::result::Result<Vec<_>, _>>()?;

        let is_tiled = !matches!(self.cutter, Cutter::Regions(_));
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
            .map(|part| Ok((key(&part), finish(part)?)));
        Ok((finished.collect::<Result<_>>()?, warnings))
    }
}

fn capped_if(cap: bool, job: outcode::Job) -> outcode::Job {
    if cap { job.capped() } else { job }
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
