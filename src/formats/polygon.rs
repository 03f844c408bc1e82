//! Splits faces into triangles.

use earcut::Earcut;
use glam::DVec3;

use crate::geometry::undirected_edges;
use crate::model::coordinates::Coordinates;

/// Scratch space for triangulating one face after another.
#[derive(Default)]
pub(super) struct Triangulator {
    points: Vec<DVec3>,
    earcut: Earcut<f64>,
    ears: Vec<u32>,
    /// The edges of the ears, as sorted pairs of corners.
    chords: Vec<[u32; 2]>,
    pending: Vec<(u32, u32)>,
}

impl Triangulator {
    /// Appends exactly `face.len() - 2` triangles with the face's winding, and leaves none of its
    /// edges out, so a closed mesh stays closed. A face of fewer than three corners gives nothing.
    pub fn triangulate(&mut self, positions: &Coordinates, face: &[u32], indices: &mut Vec<u32>) {
        if face.len() > 3 && self.find_chords(positions, face) {
            self.follow_chords(face, indices);
        } else {
            indices.extend(fan(face).flatten());
        }
    }

    /// Clips ears. Returns false where a fan will do.
    fn find_chords(&mut self, positions: &Coordinates, face: &[u32]) -> bool {
        let point = |vertex: u32| positions.to_cut(vertex);
        self.points.clear();
        self.points
            .extend(face.iter().map(|&vertex| point(vertex) - point(face[0])));
        let (points, n) = (&self.points, face.len());

        let normal: DVec3 = points.windows(2).map(|edge| edge[0].cross(edge[1])).sum();
        let turns_left = |i: usize| {
            let [a, b, c] = [i, (i + 1) % n, (i + 2) % n].map(|corner| points[corner]);
            (b - a).cross(c - b).dot(normal) > 0.0
        };
        if !normal.is_finite() || normal == DVec3::ZERO || (0..n).all(turns_left) {
            return false;
        }

        // Dropping an axis projects without rounding, so collinear corners stay collinear.
        let axis = normal.abs().max_position();
        let flat = points
            .iter()
            .map(|p| [p[(axis + 1) % 3], p[(axis + 2) % 3]]);
        self.earcut.earcut(flat, &[], &mut self.ears);
        self.chords.clear();
        for &ear in self.ears.as_chunks().0 {
            self.chords.extend(undirected_edges(ear));
        }
        self.chords.sort_unstable();
        true
    }

    /// Rebuilds the triangles from their edges, which fills in the corners that ear clipping skips
    /// for being collinear or repeated.
    fn follow_chords(&mut self, face: &[u32], indices: &mut Vec<u32>) {
        self.pending.push((0, face.len() as u32 - 1));
        while let Some((first, last)) = self.pending.pop() {
            if last - first < 2 {
                continue;
            }
            let shorter =
                &self.chords[..self.chords.partition_point(|&chord| chord < [first, last])];
            let longest = shorter.last().filter(|chord| chord[0] == first);
            let apex = longest.map_or(first + 1, |chord| chord[1]);
            indices.extend([first, apex, last].map(|corner| face[corner as usize]));
            self.pending.extend([(apex, last), (first, apex)]);
        }
    }
}

/// The triangles that share the first corner.
pub(super) fn fan(corners: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    (2..corners.len()).map(|last| [corners[0], corners[last - 1], corners[last]])
}

/// The triangles of a strip, all wound like the first, without those that only stitch strips together.
pub(super) fn strip(indices: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    let wound =
        |(i, &[a, b, c]): (usize, &[u32; 3])| if i % 2 == 0 { [a, b, c] } else { [a, c, b] };
    let triangles = indices.array_windows().enumerate().map(wound);
    triangles.filter(|[a, b, c]| a != b && b != c && c != a)
}
