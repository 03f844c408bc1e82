//! The picture on one painted triangle: a tree of smaller triangles, each of one colour.
//!
//! Its code is read from the last digit to the first. A digit's two low bits say how many sides are halved. With none,
//! its high bits are the colour, or 3 if the next digits have that. Otherwise they name the corner to count
//! from, and the codes of the smaller triangles follow, the last first.
//!
//! ```text
//!        one side        two sides      three sides
//!           a                a               a
//!          /|\              /0\             /0\
//!         / | \            /---\           /---\
//!        / 0|1 \          /1 _/ \         /\ 3 /\
//!       /   |   \        /_/   2 \       /1 \ / 2\
//!      b---------c      b---------c     b----v----c
//! ```

use glam::DVec2;

type Corners = [DVec2; 3];

/// The code of a triangle that has no paint.
pub const BARE: &str = "0";

/// Halving this often leaves nothing of a single's digits.
const DEEPEST: usize = 64;

/// A border that a piece cannot follow exactly is followed to this share of the whole triangle's size, or to half
/// of the smallest triangle beside it if that is finer.
const COARSEST: f64 = 1.0 / 128.0;

/// Triangles that overlap by less than this share of the smaller one's size only touch, but for rounding.
const TOUCHING: f64 = 1e-4;

pub struct Patch<'a> {
    corners: Corners,
    fill: Fill<'a>,
}

enum Fill<'a> {
    /// Its digits, as they stand in the code.
    Colour(&'a str),
    /// Two halves or four quarters. Three pieces are two halves, with one of them halved again.
    Divided(Vec<Patch<'a>>),
}

impl<'a> Patch<'a> {
    /// None if it is no such code.
    pub fn read(mut code: &'a str, corners: Corners) -> Option<Self> {
        Self::take(&mut code, corners, 0).filter(|_| code.is_empty())
    }

    fn take(code: &mut &'a str, corners: Corners, depth: usize) -> Option<Self> {
        let whole = *code;
        let mut digit = || {
            let (rest, last) = code.split_at_checked(code.len().checked_sub(1)?)?;
            *code = rest;
            usize::from_str_radix(last, 16).ok()
        };
        let first = digit().filter(|_| depth < DEEPEST)?;
        let (sides, start) = (first % 4, first / 4);
        if sides == 0 {
            while start == 3 && digit()? == 15 {}
            return Some(Self {
                corners,
                fill: Fill::Colour(&whole[code.len()..]),
            });
        }
        let mut children = Vec::new();
        for child in divided(corners, sides, start).into_iter().rev() {
            children.insert(0, Self::take(code, child, depth + 1)?);
        }
        if sides == 2 {
            let [first, second] = [0, 1].map(|child| children[child].corners);
            let half = Self {
                corners: [first[0], second[1], first[2]],
                fill: Fill::Divided(children.drain(..2).collect()),
            };
            children.push(half);
        }
        Some(Self {
            corners,
            fill: Fill::Divided(children),
        })
    }

    /// The code of a triangle that lies within this one, and whether it has the very same picture.
    pub fn code_for(&self, corners: Corners) -> (String, bool) {
        let mut backwards = Vec::new();
        let is_exact = self.encode(corners, COARSEST * size(self.corners), &mut backwards);
        (backwards.into_iter().rev().collect(), is_exact)
    }

    fn encode(&self, corners: Corners, coarsest: f64, backwards: &mut Vec<&'a str>) -> bool {
        let mut met = Vec::new();
        self.colours_under(corners, &mut met);
        let centre = corners.iter().sum::<DVec2>() / 3.0;
        let is_plain = met.iter().all(|&(colour, _)| colour == met[0].0);
        let finest = met
            .iter()
            .map(|(_, size)| size / 2.0)
            .fold(coarsest, f64::min);
        if is_plain || size(corners) <= finest.max(TOUCHING * coarsest) {
            let plain = met.first().filter(|_| is_plain).map(|met| met.0);
            backwards.push(plain.unwrap_or_else(|| self.colour_at(centre)));
            return is_plain;
        }

        // Where it is one of the picture's own triangles, it is divided as that is. Otherwise across its longest side.
        let facing = |corner: usize| [1, 2].map(|next| corners[(corner + next) % 3]);
        let length = |&corner: &usize| facing(corner)[0].distance(facing(corner)[1]);
        let longest = (0..3)
            .max_by(|a, b| length(a).total_cmp(&length(b)))
            .unwrap_or(0);
        let (sides, start) = match self.children_of(corners) {
            [one, other] => {
                let is_shared = |&corner: &usize| {
                    [one, other]
                        .iter()
                        .all(|half| half.corners.contains(&corners[corner]))
                };
                (1, (0..3).find(is_shared).unwrap_or(longest))
            }
            [_, _, _, _] => (3, 0),
            _ => (1, longest),
        };
        let digit = 4 * start + sides;
        backwards.push(&"0123456789AB"[digit..=digit]);
        let children = divided(corners, sides, start).into_iter().rev();
        children
            .filter(|&child| !self.encode(child, coarsest, backwards))
            .count()
            == 0
    }

    fn children(&self) -> &[Self] {
        match &self.fill {
            Fill::Divided(children) => children,
            Fill::Colour(_) => &[],
        }
    }

    /// Those of the triangle in the tree that has these corners, in any order.
    fn children_of(&self, corners: Corners) -> &[Self] {
        if corners.iter().all(|corner| self.corners.contains(corner)) {
            return self.children();
        }
        let child = self.child_at(corners.iter().sum::<DVec2>() / 3.0);
        child.map_or(&[], |child| child.children_of(corners))
    }

    fn child_at(&self, point: DVec2) -> Option<&Self> {
        let outside = |child: &Self| clearance(child.corners, [point; 3]);
        self.children()
            .iter()
            .min_by(|a, b| outside(a).total_cmp(&outside(b)))
    }

    fn colour_at(&self, point: DVec2) -> &'a str {
        match &self.fill {
            Fill::Colour(colour) => colour,
            Fill::Divided(_) => self
                .child_at(point)
                .map_or(BARE, |child| child.colour_at(point)),
        }
    }

    /// Adds the colour and the size of each plain triangle that overlaps this one.
    fn colours_under(&self, corners: Corners, met: &mut Vec<(&'a str, f64)>) {
        let apart = clearance(self.corners, corners).max(clearance(corners, self.corners));
        let overlaps = apart < -TOUCHING * size(corners).min(size(self.corners));
        match &self.fill {
            Fill::Colour(colour) if overlaps => met.push((colour, size(self.corners))),
            Fill::Divided(children) if apart < 0.0 => children
                .iter()
                .for_each(|child| child.colours_under(corners, met)),
            _ => {}
        }
    }
}

/// The smaller triangles, as the picture above numbers them.
fn divided(corners: Corners, sides: usize, start: usize) -> Vec<Corners> {
    let [a, b, c] = [0, 1, 2].map(|corner| corners[(start + corner) % 3]);
    let [ab, bc, ca] = [a.midpoint(b), b.midpoint(c), c.midpoint(a)];
    match sides {
        1 => vec![[a, b, bc], [bc, c, a]],
        2 => vec![[a, ab, ca], [ab, b, ca], [b, c, ca]],
        _ => vec![[a, ab, ca], [ab, b, bc], [bc, c, ca], [ab, bc, ca]],
    }
}

/// The longest side.
fn size([a, b, c]: Corners) -> f64 {
    a.distance(b).max(b.distance(c)).max(c.distance(a))
}

/// How far all of `points` are beyond some one side of a triangle. It is negative if no side parts them from it.
fn clearance([a, b, c]: Corners, points: Corners) -> f64 {
    let turn = (b - a).perp_dot(c - a).signum();
    let beyond = |(from, to): (DVec2, DVec2)| {
        let outwards = (from - to).perp().normalize_or_zero() * turn;
        points
            .iter()
            .map(|&point| outwards.dot(point - from))
            .fold(f64::MAX, f64::min)
    };
    [(a, b), (b, c), (c, a)]
        .into_iter()
        .map(beyond)
        .fold(f64::MIN, f64::max)
}
