//! Fills a face, with its holes, in one sweep from left to right: the monotone method of Garey,
//! Johnson, Preparata and Tarjan, "Triangulating a Simple Polygon" (1978).
//!
//! The sweep line crosses the face in *regions*, each between a lower side and an upper one. Behind the
//! line, a region's *front* is the chain of corners that still lack triangles. Each new corner takes
//! every side of the front that it can see.
//!
//! Whatever the geometry, the triangles have the outlines as their border. If they all run
//! anticlockwise too, they are right. If not, the outlines touch or cross, and the sweep gives up.

use glam::DVec2;

use super::flat::Flat;
use super::flips;
use crate::geometry::orient;

type Triangles = Vec<[u32; 3]>;

/// The triangles of a face whose first outline runs anticlockwise, and whose others are holes.
pub(super) fn fill(flat: Flat<'_>, outlines: &[&[u32]], rounding: f64) -> Option<Triangles> {
    let (mut corners, mut ears) = (Vec::new(), Vec::new());
    for outline in outlines {
        add_outline(flat, outline, &mut corners, &mut ears)?;
    }
    let key = |DVec2 { x, y }| [sortable(x), sortable(y)];
    let mut order = Vec::from_iter(
        corners
            .iter()
            .zip(0..)
            .map(|(corner, index)| (key(corner.point), index)),
    );
    order.sort();
    for (rank, &(_, corner)) in order.iter().enumerate() {
        corners[corner as usize].rank = rank as u32;
    }

    // A straight edge of the model is a row of corners with rounding noise. First try to make no
    // sliver of that noise, which could face any way at all.
    let mut triangles = [rounding, 0.0].into_iter().find_map(|noise| {
        let mut sweep = Sweep {
            corners: &corners,
            noise,
            links: Vec::with_capacity(corners.len() + outlines.len()),
            regions: Vec::new(),
            upwards: Vec::new(),
            region_of_side: vec![0; corners.len()],
            triangles: Vec::with_capacity(corners.len() + 2 * outlines.len()),
        };
        order
            .iter()
            .try_for_each(|&(_, corner)| sweep.pass(corner))?;
        Some(sweep.triangles)
    })?;

    let corner = |number: u32| &corners[number as usize];
    let is_border = |from, to| corner(from).after == to;
    flips::improve(&mut triangles, |number| corner(number).point, is_border);
    for number in triangles.as_flattened_mut() {
        *number = corner(*number).vertex;
    }
    triangles.append(&mut ears);
    Some(triangles)
}

/// The bits of a number, changed so that they sort as it does.
fn sortable(coordinate: f64) -> u64 {
    let bits = coordinate.to_bits();
    bits ^ ((bits.cast_signed() >> 63).cast_unsigned() | 1 << 63)
}

struct SweptCorner {
    point: DVec2,
    vertex: u32,
    before: u32,
    after: u32,
    /// Its place in the sweep's order.
    rank: u32,
}

/// A side of no length, or one that doubles back on the last, would stop the sweep. So a triangle of
/// no area takes each such corner off first.
fn add_outline(
    flat: Flat<'_>,
    outline: &[u32],
    corners: &mut Vec<SweptCorner>,
    ears: &mut Triangles,
) -> Option<()> {
    let is_spike = |ear: [u32; 3]| {
        let [a, b, c] = ear.map(|vertex| flat.at(vertex));
        (b - a).dot(c - b) <= 0.0 && orient(a, b, c) == 0.0
    };
    let mut kept = Vec::with_capacity(outline.len());
    for &vertex in outline {
        while let [.., a, b] = kept[..]
            && is_spike([a, b, vertex])
        {
            ears.push([a, b, vertex]);
            kept.pop();
        }
        kept.push(vertex);
    }
    let mut kept = &kept[..];
    while let [first, second, .., before_last, last] = *kept {
        if is_spike([before_last, last, first]) {
            ears.push([before_last, last, first]);
            kept = &kept[..kept.len() - 1];
        } else if is_spike([last, first, second]) {
            ears.push([last, first, second]);
            kept = &kept[1..];
        } else {
            break;
        }
    }

    let (first, count) = (corners.len() as u32, kept.len() as u32);
    corners.extend(kept.iter().zip(0..).map(|(&vertex, k)| SweptCorner {
        point: flat.at(vertex),
        vertex,
        before: first + if k == 0 { count - 1 } else { k - 1 },
        after: first + if k + 1 == count { 0 } else { k + 1 },
        rank: 0,
    }));
    (count >= 3).then_some(())
}

/// The two ends of a front, and the two ways along one.
const LOWER: usize = 0;
const UPPER: usize = 1;

/// A corner in a front.
#[derive(Clone, Copy)]
struct Link {
    corner: u32,
    /// The link below it and the link above it.
    neighbours: [u32; 2],
}

#[derive(Clone, Copy)]
struct Region {
    /// The links at the front's two ends, where the region's two sides start.
    ends: [u32; 2],
    /// The link of the latest corner, which a corner within the region can always see.
    latest: u32,
}

struct Sweep<'a> {
    corners: &'a [SweptCorner],
    noise: f64,
    links: Vec<Link>,
    regions: Vec<Region>,
    /// The regions that the line crosses now, from the bottom.
    upwards: Vec<u32>,
    /// A side has the number of the corner that it leaves.
    region_of_side: Vec<u32>,
    /// Of corners, not vertices.
    triangles: Triangles,
}

impl Sweep<'_> {
    /// The face is on the left of its sides, so a lower side runs rightwards, and an upper one leftwards.
    fn pass(&mut self, corner: u32) -> Option<()> {
        let SweptCorner {
            point,
            before,
            after,
            rank,
            ..
        } = self.corners[corner as usize];
        let [from, to] = [before, after].map(|other| &self.corners[other as usize]);
        let [arriving, leaving] = [before, corner].map(|side| self.region_of_side[side as usize]);
        match (from.rank < rank, to.rank < rank) {
            (true, false) => self.advance(arriving, LOWER, corner, self.noise),
            (false, true) => self.advance(leaving, UPPER, corner, self.noise),
            (true, true) if arriving == leaving => return self.close(arriving, corner),
            (true, true) => return self.merge(leaving, arriving, corner),
            (false, false) if orient(from.point, point, to.point) > 0.0 => self.open(corner),
            (false, false) => return self.split(corner),
        }
        Some(())
    }

    /// Puts a corner at one end of a region's front, with a triangle on each side of it that it sees.
    fn advance(&mut self, number: u32, end: usize, corner: u32, noise: f64) {
        let Region { ends, latest } = self.regions[number as usize];
        let inwards = 1 - end;
        // Noise matters only along the region's own side.
        let noise = if latest == ends[end] { noise } else { 0.0 };
        let mut near = ends[end];
        while near != ends[inwards] {
            let far = self.links[near as usize].neighbours[inwards];
            let [b, a] = [near, far].map(|link| self.links[link as usize].corner);
            let triangle = if end == LOWER {
                [a, b, corner]
            } else {
                [corner, b, a]
            };
            let [a, b, c] = triangle.map(|corner| self.corners[corner as usize].point);
            let (area, first, second) = (orient(a, b, c), b - a, c - b);
            let is_noise =
                area <= noise * (first + second).abs().element_sum() && area < first.dot(second);
            if area <= 0.0 || is_noise {
                break;
            }
            self.triangles.push(triangle);
            near = far;
        }

        let link = self.add_link(Link {
            corner,
            neighbours: [near; 2],
        });
        self.links[near as usize].neighbours[end] = link;
        let region = &mut self.regions[number as usize];
        (region.ends[end], region.latest) = (link, link);
        self.claim(number, end);
    }

    fn add_link(&mut self, link: Link) -> u32 {
        self.links.push(link);
        self.links.len() as u32 - 1
    }

    fn corner_at(&self, region: u32, end: usize) -> u32 {
        self.links[self.regions[region as usize].ends[end] as usize].corner
    }

    /// Notes that the side which starts at one end of a region's front belongs to that region.
    fn claim(&mut self, region: u32, end: usize) {
        let corner = self.corner_at(region, end);
        let side = if end == LOWER {
            corner
        } else {
            self.corners[corner as usize].before
        };
        self.region_of_side[side as usize] = region;
    }

    /// How many regions have their lower side below a corner.
    fn regions_below(&self, corner: u32) -> usize {
        self.upwards.partition_point(|&region| {
            let from = &self.corners[self.corner_at(region, LOWER) as usize];
            let [to, corner] =
                [from.after, corner].map(|corner| self.corners[corner as usize].point);
            orient(from.point, to, corner) > 0.0
        })
    }

    fn add_region(&mut self, place: usize, region: Region) -> u32 {
        let number = self.regions.len() as u32;
        self.regions.push(region);
        self.upwards.insert(place, number);
        number
    }

    /// Takes out a region whose lower side is just below a corner, or ends at it.
    fn remove_region(&mut self, region: u32, place: usize) -> Option<()> {
        (self.upwards.get(place) == Some(&region)).then(|| _ = self.upwards.remove(place))
    }

    fn open(&mut self, corner: u32) {
        let link = self.add_link(Link {
            corner,
            neighbours: [0; 2],
        });
        let region = self.add_region(
            self.regions_below(corner),
            Region {
                ends: [link; 2],
                latest: link,
            },
        );
        self.claim(region, LOWER);
        self.claim(region, UPPER);
    }

    fn close(&mut self, region: u32, corner: u32) -> Option<()> {
        self.remove_region(region, self.regions_below(corner))?;
        self.advance(region, LOWER, corner, 0.0);
        let [lower, upper] = self.regions[region as usize].ends;
        (self.links[lower as usize].neighbours[UPPER] == upper).then_some(())
    }

    /// A hole or a notch starts within a region, and parts its front at the latest corner.
    fn split(&mut self, corner: u32) -> Option<()> {
        let place = self.regions_below(corner);
        let lower = self.upwards[place.checked_sub(1)?];
        let Region { ends, latest } = self.regions[lower as usize];
        let copy = self.add_link(self.links[latest as usize]);
        let mut top = copy;
        if latest != ends[UPPER] {
            let above = self.links[latest as usize].neighbours[UPPER];
            self.links[above as usize].neighbours[LOWER] = copy;
            top = ends[UPPER];
        }
        let upper = self.add_region(
            place,
            Region {
                ends: [copy, top],
                latest: copy,
            },
        );
        self.claim(upper, UPPER);
        self.regions[lower as usize].ends[UPPER] = latest;
        self.advance(lower, UPPER, corner, 0.0);
        self.advance(upper, LOWER, corner, 0.0);
        Some(())
    }

    /// A hole or a notch ends, and the fronts on either side of it become one.
    fn merge(&mut self, lower: u32, upper: u32, corner: u32) -> Option<()> {
        self.remove_region(upper, self.regions_below(corner))?;
        self.advance(lower, UPPER, corner, 0.0);
        self.advance(upper, LOWER, corner, 0.0);
        let (joint, [copy, top]) = (
            self.regions[lower as usize].ends[UPPER],
            self.regions[upper as usize].ends,
        );
        let above = self.links[copy as usize].neighbours[UPPER];
        self.links[joint as usize].neighbours[UPPER] = above;
        self.links[above as usize].neighbours[LOWER] = joint;
        self.regions[lower as usize].ends[UPPER] = top;
        self.claim(lower, UPPER);
        Some(())
    }
}
