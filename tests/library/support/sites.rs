//! Meshes that stand somewhere on a map, in either precision, and what jobs make of them.

use outcode::glam::{DVec3, Vec3};
use outcode::samples::Sample;
use outcode::{Clipper, Job, Primitive, Shifted, Source};

/// Near zero, where no origin is chosen; a little too far for singles; and in map coordinates.
pub const PLACES: [DVec3; 3] = [
    DVec3::ZERO,
    DVec3::new(1_200.1, -1_300.7, 0.3),
    DVec3::new(512_345.678, 5_432_109.876, 321.0),
];

#[derive(Clone, Debug, Default)]
pub struct Site {
    pub positions: Vec<[f64; 3]>,
    pub triangles: Vec<[u32; 3]>,
    /// Whether it is given to a job as singles.
    pub is_single: bool,
}

/// One kind of primitive in one part of a job.
#[derive(Debug, PartialEq)]
pub struct Piece {
    /// The part's number and cell.
    pub key: (usize, [i64; 3]),
    pub positions: Vec<[f64; 3]>,
    pub indices: Vec<u32>,
    pub sources: Vec<u32>,
    pub kept: usize,
}

impl Piece {
    pub fn triangles(&self) -> &[[u32; 3]] {
        self.indices.as_chunks().0
    }

    pub fn made(&self) -> &[[f64; 3]] {
        &self.positions[self.kept..]
    }

    /// The volume that its triangles enclose.
    pub fn volume(&self) -> f64 {
        let at = |vertex: u32| {
            DVec3::from(self.positions[vertex as usize]) - DVec3::from(self.positions[0])
        };
        let share = |&[a, b, c]: &[u32; 3]| at(a).dot(at(b).cross(at(c))) / 6.0;
        self.triangles().iter().map(share).sum()
    }
}

impl Site {
    /// A sample in doubles, with each position moved.
    pub fn new(sample: &Sample, place: impl Fn(DVec3) -> DVec3) -> Self {
        let placed = |&position: &[f32; 3]| place(Vec3::from(position).as_dvec3()).into();
        Self {
            positions: sample.positions.iter().map(placed).collect(),
            triangles: sample.triangles.clone(),
            is_single: false,
        }
    }

    /// With another after it.
    pub fn and(mut self, other: &Self) -> Self {
        let first = self.positions.len() as u32;
        let moved = other
            .triangles
            .iter()
            .map(|corners| corners.map(|vertex| first + vertex));
        self.triangles.extend(moved);
        self.positions.extend(&other.positions);
        self
    }

    /// Some of its triangles, as a soup.
    pub fn only(&self, triangles: &[u32]) -> Self {
        let corners = triangles
            .iter()
            .flat_map(|&triangle| self.triangles[triangle as usize]);
        Self {
            positions: corners
                .map(|vertex| self.positions[vertex as usize])
                .collect(),
            triangles: (0..triangles.len() as u32)
                .map(|k| [3 * k, 3 * k + 1, 3 * k + 2])
                .collect(),
            is_single: self.is_single,
        }
    }

    /// A line and a point take the first corners of each triangle.
    pub fn with_source<T>(&self, kind: Primitive, work: impl FnOnce(&Source<'_>) -> T) -> T {
        let singles = Vec::from_iter(
            self.positions
                .iter()
                .map(|position| position.map(|x| x as f32)),
        );
        let doubles = Shifted::new(&self.positions);
        let source = match self.is_single {
            true => Source::new(&singles),
            false => Source::from(&doubles),
        };
        let corners = self
            .triangles
            .iter()
            .flat_map(|corners| &corners[..kind.corners()]);
        work(
            &source
                .with(kind, &Vec::from_iter(corners.copied()))
                .unwrap(),
        )
    }

    pub fn run(&self, clipper: &Clipper, kind: Primitive, job: &Job) -> Vec<Piece> {
        self.with_source(kind, |source| {
            let piece = |part: Result<outcode::Part, _>| {
                let part = part.unwrap();
                let key = (part.number(), part.cell());
                let arrays = part.into_arrays(source).unwrap().remove(0);
                assert_eq!(arrays.doubles.is_none(), self.is_single);
                let widened = || {
                    arrays
                        .positions
                        .iter()
                        .map(|position| position.map(f64::from))
                        .collect()
                };
                Piece {
                    key,
                    positions: arrays.doubles.unwrap_or_else(widened),
                    indices: arrays.indices,
                    sources: arrays.sources,
                    kept: arrays.kept_vertices.len(),
                }
            };
            clipper.run(source, job).map(piece).collect()
        })
    }

    /// The part of a job that has just one.
    pub fn cut(&self, clipper: &Clipper, job: &Job) -> Piece {
        self.run(clipper, Primitive::Triangles, job).remove(0)
    }

    #[track_caller]
    pub fn assert_verified(&self, clipper: &Clipper, job: &Job, case: &str) {
        let found = self.with_source(Primitive::Triangles, |source| {
            let verdicts = |part: Result<_, _>| job.verify(source, &part.unwrap()).unwrap();
            Vec::from_iter(clipper.run(source, job).flat_map(verdicts))
        });
        for found in found {
            assert!(found.passed(), "{case}: {found}");
        }
    }
}
