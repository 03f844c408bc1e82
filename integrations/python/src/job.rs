//! The ways to cut a subject, and the warnings that a cut earns.

use std::collections::BTreeMap;

use outcode::{Caps, Clipped, Clipper, Grid, Keep, Mesh, Primitive, Solid, Volume};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::errors::{Error, Result};
use crate::runtime::Runtime;
use crate::subject::{Subject, left_out};
use crate::volume::{Planes, volume_of};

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
        planes: Planes,
        keep: Option<String>,
    },
    Volumes {
        volumes: Vec<Planes>,
        keep: String,
    },
    Values {
        values: numpy::PyReadonlyArray1<'py, f32>,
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

enum Cutter {
    Volume(Box<Volume>, Option<Keep>),
    Volumes(Vec<Volume>, Keep),
    Values(Vec<f32>, Option<Keep>),
    Count([u32; 3]),
    Size([f64; 3], [f64; 3]),
}

/// What is left of one kind of primitive, in one result.
#[expect(clippy::large_enum_variant, reason = "each is moved once or twice")]
pub enum Piece {
    Open(Clipped),
    Capped(Solid),
}

/// A tile's cell. Other results are numbered along x.
pub type Key = [i64; 3];

/// Each result in order, and the warnings.
pub type Outcome<T> = (Vec<(Key, T)>, Vec<String>);

#[pymethods]
impl Job {
    #[new]
    fn new(cutter: Given<'_>, engine: String, cap: bool, gap_limit: Option<f64>) -> Result<Self> {
        let cutter = match cutter {
            Given::Volume { planes, keep } => {
                Cutter::Volume(volume_of(planes)?.into(), keep.map(side).transpose()?)
            }
            Given::Volumes { volumes, keep } => Cutter::Volumes(
                volumes.into_iter().map(volume_of).collect::<Result<_>>()?,
                side(keep)?,
            ),
            Given::Values { values, keep } => {
                Cutter::Values(values.as_slice()?.into(), keep.map(side).transpose()?)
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
    /// `finish` makes a result of its pieces, which are in the order of the subject's kinds.
    pub fn run<T: Send>(
        &self,
        runtime: &Runtime,
        subject: &Subject<'_>,
        finish: impl Fn(Vec<Piece>) -> Result<T> + Sync,
    ) -> Result<Outcome<T>> {
        let (mut results, mut warnings) = (BTreeMap::<Key, Vec<Piece>>::new(), Vec::new());
        let clipper = runtime.clipper(&self.engine, self.gap_limit, &mut warnings)?;
        let (mut dropped, mut unclosed, mut has_faces) = (0, 0, false);
        let grid = self.grid(subject)?;
        for mesh in subject.meshes()? {
            let cap = self.cap && mesh.primitive() == Primitive::Triangles;
            let pieces = self.cut(&clipper, subject, &mesh, cap, grid.as_ref())?;
            let counts = pieces
                .iter()
                .map(|(_, piece)| piece.surface().counts().dropped);
            // A mesh with primitives is in no tile only if none of them is finite.
            dropped += counts
                .max()
                .unwrap_or(if grid.is_some() { mesh.len() as u64 } else { 0 });
            has_faces |= cap && !mesh.is_empty();
            for (key, piece) in pieces {
                unclosed += piece.caps().map_or(0, Caps::unclosed);
                results.entry(key).or_default().push(piece);
            }
        }

        warnings.extend(left_out(dropped));
        if unclosed > 0 {
            warnings.push(format!(
                "outlines left without a cap, because the mesh is not closed there: {unclosed}"
            ));
        } else if self.cap && !has_faces {
            warnings.push("there are no faces, so nothing is capped".into());
        }
        let finished = results
            .into_par_iter()
            .map(|(key, pieces)| Ok((key, finish(pieces)?)));
        Ok((finished.collect::<Result<_>>()?, warnings))
    }

    /// The grid, if this job has one, relative to the subject's origin.
    fn grid(&self, subject: &Subject<'_>) -> Result<Option<Grid>> {
        let bounds = || subject.bounds().unwrap_or_default();
        let grid = match self.cutter {
            Cutter::Count(counts) => {
                let [low, high] = bounds();
                Grid::dividing(low, high, counts)?
            }
            Cutter::Size(size, origin) => {
                let [low, high] = bounds();
                Grid::covering(low, high, size, origin)?
            }
            _ => return Ok(None),
        };
        Ok(Some(grid.seen_from(subject.origin)))
    }

    fn cut(
        &self,
        clipper: &Clipper,
        subject: &Subject<'_>,
        mesh: &Mesh<'_>,
        cap: bool,
        grid: Option<&Grid>,
    ) -> Result<Vec<(Key, Piece)>> {
        Ok(match (&self.cutter, cap) {
            (Cutter::Volume(volume, keep), _) => {
                let volume = &subject.local(volume)?;
                match (*keep, cap) {
                    (Some(keep), false) => numbered([clipper.clip(mesh, volume, keep)?]),
                    (Some(keep), true) => numbered([clipper.clip_solid(mesh, volume, keep)?]),
                    (None, false) => numbered(<[_; 2]>::from(clipper.split(mesh, volume)?)),
                    (None, true) => numbered(<[_; 2]>::from(clipper.split_solid(mesh, volume)?)),
                }
            }
            (Cutter::Volumes(volumes, keep), _) => {
                let volumes = volumes.iter().map(|volume| subject.local(volume));
                let volumes = volumes.collect::<Result<Vec<_>>>()?;
                if cap {
                    let mesh = mesh.clone().prepared();
                    let solid = |volume| Ok(clipper.clip_solid(&mesh, volume, *keep)?);
                    numbered(volumes.par_iter().map(solid).collect::<Result<Vec<_>>>()?)
                } else {
                    numbered(clipper.clip_many(mesh, &volumes, *keep)?)
                }
            }
            (Cutter::Values(values, Some(keep)), _) => {
                numbered([clipper.clip_by_values(mesh, values, *keep)?])
            }
            (Cutter::Values(values, None), _) => {
                numbered(<[_; 2]>::from(clipper.split_by_values(mesh, values)?))
            }
            (Cutter::Count(_) | Cutter::Size(..), false) => {
                tiles(grid.into_iter().flat_map(|grid| clipper.tiles(mesh, grid)))?
            }
            (Cutter::Count(_) | Cutter::Size(..), true) => tiles(
                grid.into_iter()
                    .flat_map(|grid| clipper.solid_tiles(mesh, grid)),
            )?,
        })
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

fn numbered(pieces: impl IntoIterator<Item: Into<Piece>>) -> Vec<(Key, Piece)> {
    Vec::from_iter(
        (0..)
            .zip(pieces)
            .map(|(number, piece)| ([number, 0, 0], piece.into())),
    )
}

fn tiles<T: Into<Piece>>(
    tiles: impl Iterator<Item = std::result::Result<(Key, T), outcode::Error>>,
) -> Result<Vec<(Key, Piece)>> {
    tiles
        .map(|tile| Ok(tile.map(|(cell, piece)| (cell, piece.into()))?))
        .collect()
}

impl Piece {
    pub fn surface(&self) -> &Clipped {
        match self {
            Self::Open(clipped) => clipped,
            Self::Capped(solid) => solid.surface(),
        }
    }

    pub fn caps(&self) -> Option<&Caps> {
        match self {
            Self::Open(_) => None,
            Self::Capped(solid) => Some(solid.caps()),
        }
    }
}

impl From<Clipped> for Piece {
    fn from(clipped: Clipped) -> Self {
        Self::Open(clipped)
    }
}

impl From<Solid> for Piece {
    fn from(solid: Solid) -> Self {
        Self::Capped(solid)
    }
}
