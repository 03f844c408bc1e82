//! Jobs from files to files.

use std::path::PathBuf;

use outcode::formats::{Destination, FileJob, Format, Inputs, ReadOptions};
use outcode::glam::DVec3;
use pyo3::prelude::*;

use crate::errors::Result;
use crate::job::{Job, Key};
use crate::runtime;

/// The paths, whether reading is confined, and the limit on size.
type Sources = (Vec<PathBuf>, bool, Option<u64>);

type Corners = [[f64; 3]; 2];

/// Each file's path, cell, bounds, and numbers of triangles, lines and points. Then the warnings.
type Outcome = (Vec<(PathBuf, Key, Option<Corners>, [u64; 3])>, Vec<String>);

fn open((paths, confine, size_limit): Sources) -> Result<Inputs> {
    let mut inputs = Inputs::new(read_options(confine, size_limit));
    paths.iter().try_for_each(|path| inputs.add_file(path))?;
    Ok(inputs)
}

pub fn read_options(confine: bool, size_limit: Option<u64>) -> ReadOptions {
    let options = size_limit
        .into_iter()
        .fold(ReadOptions::new(), ReadOptions::size_limit);
    if confine { options.confined() } else { options }
}

fn corners(bounds: Option<[DVec3; 2]>) -> Option<Corners> {
    Some(bounds?.map(Into::into))
}

#[pyfunction]
pub fn bounds_of_files(py: Python<'_>, sources: Sources) -> Result<(Option<Corners>, Vec<String>)> {
    runtime::watched(py, None, |_, watch| {
        let mut inputs = open(sources)?;
        let bounds = inputs.bounds(|share| watch.tell(share))?;
        Ok((corners(bounds), inputs.warnings().into()))
    })
}

/// If the job has tiles, the one output is their pattern, and `bounds` may give their grid's box.
#[pyfunction]
pub fn cut_files(
    py: Python<'_>,
    sources: Sources,
    job: &Job,
    outputs: Vec<PathBuf>,
    bounds: Option<Corners>,
) -> Result<Outcome> {
    let files = match (job.tiling, &outputs[..]) {
        (Some(tiling), [pattern]) => {
            let format = match Format::from_path(pattern)? {
                Format::Gltf => Format::GltfLinked,
                format => format,
            };
            FileJob::tiles(job.job.clone(), tiling, &pattern.to_string_lossy(), format)
        }
        _ => {
            let file =
                |path: &PathBuf| Ok(Destination::File(path.clone(), Format::from_path(path)?));
            FileJob::new(
                job.job.clone(),
                outputs.iter().map(file).collect::<Result<Vec<_>>>()?,
            )
        }
    };
    let files = bounds
        .into_iter()
        .fold(files, |files, [low, high]| files.over(low, high));
    runtime::watched(py, job.progress.as_ref(), |runtime, watch| {
        let (clipper, mut warnings) = job.clipper(runtime)?;
        let report = files.run(&clipper, &mut open(sources)?, |share| watch.tell(share))?;
        warnings.extend(report.warnings);
        let files = report.files.into_iter().map(|file| {
            let counts = [file.triangles, file.lines, file.points];
            (file.path, file.cell, corners(file.bounds), counts)
        });
        Ok((files.collect(), warnings))
    })
}
