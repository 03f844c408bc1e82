//! Takes directed edges apart into loops and paths. An edge and its reverse cancel.

use rustc_hash::FxHashMap;

use super::vertices::NONE;

/// `count` copies of the edge from `from` to `to`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    pub count: i32,
}

/// A sum of edges, in which an edge and its reverse cancel.
#[derive(Clone, Default)]
pub(super) struct Chain(Vec<Edge>);

/// A chain taken apart.
#[derive(Default)]
pub(super) struct Walks {
    /// Each visits no vertex twice, and its first is not repeated at the end.
    pub loops: Vec<Vec<u32>>,
    /// What does not close.
    pub paths: Vec<Vec<u32>>,
}

/// The walks along some edges, whose vertices are numbered below `vertex_count`.
pub(super) fn walks(edges: &[[u32; 2]], vertex_count: usize) -> Walks {
    // Nearly every vertex has one edge in and one out. Loops of those need no searching.
    let (mut next, mut degrees) = (vec![NONE; vertex_count], vec![[0u8; 2]; vertex_count]);
    for &[from, to] in edges {
        next[from as usize] = to;
        for (end, vertex) in [from, to].into_iter().enumerate() {
            let degree = &mut degrees[vertex as usize][end];
            *degree = degree.saturating_add(1);
        }
    }
    let (mut loops, mut is_done, mut walk) = (Vec::new(), vec![false; vertex_count], Vec::new());
    for start in 0..vertex_count {
        let mut vertex = start;
        while degrees[vertex] == [1, 1] {
            degrees[vertex] = [0, 0];
            walk.push(vertex as u32);
            vertex = next[vertex] as usize;
        }
        if vertex == start && walk.len() > 2 {
            walk.iter()
                .for_each(|&vertex| is_done[vertex as usize] = true);
            loops.push(walk.clone());
        }
        walk.clear();
    }

    let mut rest = Chain::default();
    for &[from, to] in edges.iter().filter(|[from, _]| !is_done[*from as usize]) {
        rest.add(from, to, 1);
    }
    let mut walks = rest.walks();
    loops.append(&mut walks.loops);
    Walks { loops, ..walks }
}

impl Chain {
    pub fn of_loops<'a>(loops: impl IntoIterator<Item = &'a Vec<u32>>) -> Self {
        let mut chain = Self::default();
        let edges = loops.into_iter().flat_map(|closed| around(closed));
        edges.for_each(|(from, to)| chain.add(from, to, 1));
        chain
    }

    pub fn add(&mut self, from: u32, to: u32, count: i32) {
        if from != to && count != 0 {
            let (from, to, count) = if from < to {
                (from, to, count)
            } else {
                (to, from, -count)
            };
            self.0.push(Edge { from, to, count });
        }
    }

    /// What is left after cancelling, each with a positive count, in an order that never varies.
    pub fn edges(mut self) -> Vec<Edge> {
        self.0.sort_unstable_by_key(|edge| (edge.from, edge.to));
        let copies = self.0.chunk_by(|a, b| (a.from, a.to) == (b.from, b.to));
        let sum = |copies: &[Edge]| {
            let Edge { from, to, .. } = copies[0];
            let count: i32 = copies.iter().map(|edge| edge.count).sum();
            let (from, to) = if count > 0 { (from, to) } else { (to, from) };
            (count != 0).then_some(Edge {
                from,
                to,
                count: count.abs(),
            })
        };
        copies.filter_map(sum).collect()
    }

    pub fn walks(self) -> Walks {
        let mut edges = self.edges();
        edges.sort_by_key(|edge| edge.from);
        let mut vertices = FxHashMap::<u32, Stop>::default();
        for (index, edge) in edges.iter().enumerate().rev() {
            let start = vertices.entry(edge.from).or_default();
            start.next_edge = index;
            start.surplus += edge.count;
            vertices.entry(edge.to).or_default().surplus -= edge.count;
        }

        // First from where more edges leave than arrive. After that, every walk comes home.
        let mut walker = Walker {
            edges,
            vertices,
            walks: Walks::default(),
        };
        for index in 0..walker.edges.len() {
            let start = walker.edges[index].from;
            while walker.vertices[&start].surplus > 0 {
                walker.walk_from(start);
            }
        }
        for index in 0..walker.edges.len() {
            while walker.edges[index].count > 0 {
                walker.walk_from(walker.edges[index].from);
            }
        }
        walker.walks
    }
}

#[derive(Default)]
struct Stop {
    /// The first of its edges that may be unused.
    next_edge: usize,
    /// Unused edges that leave it, less those that arrive.
    surplus: i32,
    /// Where it is in the walk in hand.
    place: Option<usize>,
}

struct Walker {
    edges: Vec<Edge>,
    vertices: FxHashMap<u32, Stop>,
    walks: Walks,
}

impl Walker {
    fn stop(&mut self, vertex: u32) -> &mut Stop {
        self.vertices.entry(vertex).or_default()
    }

    /// Uses up an edge that leaves `vertex`, and returns its end.
    fn leave(&mut self, vertex: u32) -> Option<u32> {
        let first = self.stop(vertex).next_edge;
        let own = self.edges[first..]
            .iter_mut()
            .take_while(|edge| edge.from == vertex);
        let (skipped, edge) = own.enumerate().find(|(_, edge)| edge.count > 0)?;
        edge.count -= 1;
        let end = edge.to;
        self.stop(vertex).next_edge += skipped;
        Some(end)
    }

    /// Walks until it is stuck, setting each loop aside as it closes.
    fn walk_from(&mut self, start: u32) {
        let (mut path, mut next) = (Vec::new(), Some(start));
        while let Some(vertex) = next {
            if let Some(place) = self.stop(vertex).place {
                let closed = path.split_off(place);
                closed
                    .iter()
                    .for_each(|&passed| self.stop(passed).place = None);
                self.walks.loops.push(closed);
            }
            self.stop(vertex).place = Some(path.len());
            path.push(vertex);
            next = self.leave(vertex);
        }
        path.iter()
            .for_each(|&passed| self.stop(passed).place = None);
        if let [first, .., last] = path[..] {
            self.stop(first).surplus -= 1;
            self.stop(last).surplus += 1;
            self.walks.paths.push(path);
        }
    }
}

/// Each vertex of a loop, with the one after it.
pub(super) fn around<T: Copy>(vertices: &[T]) -> impl Iterator<Item = (T, T)> {
    let following = vertices.iter().cycle().skip(1);
    vertices.iter().copied().zip(following.copied())
}
