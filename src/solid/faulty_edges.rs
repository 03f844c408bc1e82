//! Finds the edges that keep some triangles from being a closed manifold, by a counting sort on each edge's lower end.

use rayon::prelude::*;

use crate::geometry::columns::TASK;
use crate::slices::set_length;

#[derive(Default)]
pub(super) struct FaultyEdges {
    /// Those that are not walked as often one way as the other, in order.
    pub open: Vec<[u32; 2]>,
    /// How many are on more than two faces.
    pub crowded: usize,
}

impl FaultyEdges {
    pub fn of(triangles: &[[u32; 3]], vertex_count: usize) -> Self {
        // Vertex `k` has the lists `2k` and `2k + 1`: the higher ends of the edges that leave it, and of those that arrive.
        let (mut ends, mut starts) = (Vec::<u32>::new(), Vec::<usize>::new());
        set_length(&mut starts, 2 * vertex_count + 2);
        for_each_edge(triangles, |list, _| starts[list + 2] += 1);
        (1..starts.len()).for_each(|list| starts[list] += starts[list - 1]);
        set_length(&mut ends, starts[starts.len() - 1]);
        for_each_edge(triangles, |list, end| {
            ends[starts[list + 1]] = end;
            starts[list + 1] += 1;
        });

        let task = |first: usize| {
            let mut faults = Self::default();
            for vertex in first..vertex_count.min(first + TASK) {
                let lists =
                    [0, 1].map(|way| &ends[starts[2 * vertex + way]..starts[2 * vertex + way + 1]]);
                if !plainly_pair_off(lists) {
                    faults.add(vertex as u32, lists);
                }
            }
            faults
        };
        let tasks = (0..vertex_count).into_par_iter().step_by(TASK);
        tasks.map(task).reduce(Self::default, |mut all, mut more| {
            all.open.append(&mut more.open);
            all.crowded += more.crowded;
            all
        })
    }

    fn add(&mut self, vertex: u32, [leaving, arriving]: [&[u32]; 2]) {
        let leaving = leaving.iter().map(|&end| (end, true));
        let mut all = Vec::from_iter(leaving.chain(arriving.iter().map(|&end| (end, false))));
        all.sort_unstable();
        for copies in all.chunk_by(|a, b| a.0 == b.0) {
            let is_open = 2 * copies.iter().filter(|copy| copy.1).count() != copies.len();
            self.open.extend(is_open.then_some([vertex, copies[0].0]));
            self.crowded += usize::from(copies.len() > 2);
        }
    }
}

/// Gives `visit` each edge's list and its higher end. A triangle with a repeated corner has no edges.
#[inline(always)]
fn for_each_edge(triangles: &[[u32; 3]], mut visit: impl FnMut(usize, u32)) {
    for &[a, b, c] in triangles {
        if a != b && b != c && c != a {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                visit(
                    2 * from.min(to) as usize + usize::from(from > to),
                    from.max(to),
                );
            }
        }
    }
}

/// Whether each end is once in both lists. It says no to long ones, which are quicker to sort.
#[inline(always)]
fn plainly_pair_off([leaving, arriving]: [&[u32]; 2]) -> bool {
    let mut matched = 0u32;
    let is_matched = |end: &u32| {
        let place = arriving.iter().position(|other| other == end);
        place.inspect(|place| matched |= 1 << place).is_some()
    };
    leaving.len() == arriving.len()
        && leaving.len() <= 16
        && leaving.iter().all(is_matched)
        && matched + 1 == 1 << leaving.len()
}
