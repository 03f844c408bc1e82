//! What a job on files asks for.

use std::path::PathBuf;

use glam::DVec3;

use super::pattern::Pattern;
use crate::job::Job;
use crate::model::Format;
use crate::model::error::{Error, Failure};
use crate::solid::Tiling;

/// Where one part of a job goes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// A file.
    File(PathBuf, Format),
    /// This process's standard output. It gets nothing until the whole part is ready.
    StandardOutput(Format),
}

impl Destination {
    pub(super) fn format(&self) -> Format {
        let (&Self::File(_, format) | &Self::StandardOutput(format)) = self;
        format
    }
}

/// A [`Job`], and the files that its parts go to. [`run`](Self::run) writes all of them, or none.
///
/// Point clouds from and to PLY, LAS or LAZ pass through a fixed amount of memory, whatever their size. So does binary STL
/// that goes to binary STL with no caps. Anything else is read whole.
///
/// ```
/// use std::ops::ControlFlow::Continue;
///
/// use outcode::formats::{FileJob, Format, Inputs, ReadOptions};
/// use outcode::{Clipper, Field, Job, Model, Primitive, Tiling};
///
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// let points = vec![[5.0, 5.0, 1.0], [150.0, 5.0, 2.0], [150.0, 5.0, -9.0]];
/// Model::from_doubles(Primitive::Points, points, vec![0, 1, 2])?.write("survey.laz", |_| {})?;
///
/// let mut inputs = Inputs::new(ReadOptions::new());
/// inputs.add_file("survey.laz")?;
/// let above_ground = Job::new(Field::AtLeast("z".into(), 0.0));
/// let columns = Tiling::size([100.0, 100.0, f64::INFINITY]).origin([0.0; 3]);
/// let job = FileJob::tiles(above_ground, columns, "tiles/{x}_{y}.laz", Format::Laz);
/// let report = job.run(&Clipper::cpu(), &mut inputs, |_share| Continue(()))?;
/// assert!(report.files[1].path.ends_with("1_0.laz") && report.files[1].points == 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct FileJob {
    pub(super) job: Job,
    pub(super) outputs: Outputs,
    pub(super) earlier: Option<Job>,
    pub(super) bounds: Option<[DVec3; 2]>,
    pub(super) is_verified: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Outputs {
    Each(Vec<Destination>),
    Parts(Vec<PathBuf>, Format),
    Tiles(Tiling, Pattern, Format),
}

impl FileJob {
    /// Has a destination for each of the job's parts. A part with nothing in it is written too, with a warning.
    pub fn new(job: Job, destinations: impl IntoIterator<Item = Destination>) -> Self {
        Self::to(job, Outputs::Each(destinations.into_iter().collect()))
    }

    /// Has a path for each of many parts. One with nothing in it gets no file. Folders are made, and no input is replaced.
    pub fn parts(job: Job, paths: impl IntoIterator<Item: Into<PathBuf>>, format: Format) -> Self {
        Self::to(
            job,
            Outputs::Parts(paths.into_iter().map(Into::into).collect(), format),
        )
    }

    /// Dices what a job of one part keeps, on a grid over that. In `pattern`, `{x}`, `{y}` and `{z}` stand for a cell's
    /// numbers. The rest is as for [`parts`](Self::parts).
    pub fn tiles(job: Job, tiling: Tiling, pattern: &str, format: Format) -> Self {
        Self::to(job, Outputs::Tiles(tiling, Pattern(pattern.into()), format))
    }

    fn to(job: Job, outputs: Outputs) -> Self {
        Self {
            job,
            outputs,
            earlier: None,
            bounds: None,
            is_verified: false,
        }
    }

    /// Lays the grid over this box instead. Runs on different files then have the same cells.
    pub fn over(self, low: impl Into<DVec3>, high: impl Into<DVec3>) -> Self {
        Self {
            bounds: Some([low.into(), high.into()]),
            ..self
        }
    }

    /// Runs a job of one part first, and then this one on what that keeps.
    pub fn after(self, earlier: Job) -> Self {
        Self {
            earlier: Some(earlier),
            ..self
        }
    }

    /// Checks each part with [`Job::verify`], and writes nothing if one fails.
    pub fn verified(self) -> Self {
        Self {
            is_verified: true,
            ..self
        }
    }

    /// That there is a place for each part.
    pub(super) fn check(&self) -> Result<(), Error> {
        let places = match &self.outputs {
            Outputs::Each(all) => all.len(),
            Outputs::Parts(all, _) => all.len(),
            Outputs::Tiles(..) => 1,
        };
        let fits = self.job.part_count() == Some(places)
            && self.earlier.iter().all(|job| job.part_count() == Some(1));
        let cause = "a job on files needs one output for each of its parts, and no grid of its own";
        fits.then_some(())
            .ok_or_else(|| Error::invalid_input(Failure::new(cause)))
    }

    /// The earlier job, if there is one, and the main one.
    pub(super) fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.earlier.iter().chain([&self.job])
    }

    pub(super) fn formats(&self) -> Vec<Format> {
        match &self.outputs {
            Outputs::Each(all) => all.iter().map(Destination::format).collect(),
            Outputs::Parts(_, format) | Outputs::Tiles(.., format) => vec![*format],
        }
    }

    /// Whether a file is written only for a part that has something.
    pub(super) fn has_many(&self) -> bool {
        !matches!(self.outputs, Outputs::Each(_))
    }

    pub(super) fn format_of(&self, number: usize) -> Format {
        match &self.outputs {
            Outputs::Each(all) => all[number].format(),
            Outputs::Parts(_, format) | Outputs::Tiles(.., format) => *format,
        }
    }

    pub(super) fn destination(&self, (number, cell): Key) -> Destination {
        match &self.outputs {
            Outputs::Each(all) => all[number].clone(),
            Outputs::Parts(all, format) => Destination::File(all[number].clone(), *format),
            Outputs::Tiles(_, pattern, format) => {
                Destination::File(pattern.name(cell).into(), *format)
            }
        }
    }
}

/// A part's number and its cell.
pub(super) type Key = (usize, [i64; 3]);
