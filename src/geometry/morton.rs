//! Notices a scattered mesh, and sorts its primitives along a Z-order curve (Morton, 1966).
//! The twin of `shaders/sort.wgsl`, though the two need not agree: no result depends on the order.

use glam::{DVec3, Vec3, Vec4};
use rayon::prelude::*;

use super::{CLUSTER, MeshData};

/// A smaller mesh is never worth sorting: at worst a volume looks at 128 clusters.
pub(crate) const LEAST_TO_SORT: usize = 4096;

/// Clusters to judge a mesh by.
const SAMPLE: usize = 1024;

/// A mesh is scattered if its clusters' boxes have this many times the area that sorting would leave
/// them. Sorted clusters make a clip about twice as slow, since they are read in no order.
const SCATTERED: f64 = 4.0;

/// Where most of a mesh is. Strays, such as a scanner's "no data", must not decide the curve's scale.
struct Bulk {
    low: DVec3,
    size: DVec3,
}

impl Bulk {
    /// The box of a sample's first corners, without the outermost hundredth on each side.
    fn of(mesh: &MeshData<'_>) -> Self {
        let sample = (0..mesh.len()).step_by(mesh.len().div_ceil(SAMPLE).max(1));
        let points =
            Vec::from_iter(sample.filter_map(|primitive| place(mesh, mesh.vertices(primitive)[0])));
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let mut sorted = Vec::from_iter(points.iter().map(|point| point[axis]));
            sorted.sort_unstable_by(f32::total_cmp);
            let ends = [
                sorted.get(sorted.len() / 100),
                sorted.iter().nth_back(sorted.len() / 100),
            ];
            ends.map(|end| end.map_or(0.0, |&end| f64::from(end)))
        });
        let [low, high] = [0, 1].map(|end| DVec3::new(x[end], y[end], z[end]));
        Self {
            low,
            size: high - low,
        }
    }
}

#[inline(always)]
fn place(mesh: &MeshData<'_>, vertex: u32) -> Option<Vec3> {
    mesh.points
        .get(vertex)
        .map(Vec4::truncate)
        .filter(|point| point.is_finite())
}

/// Half the area of a box. A small volume meets a box about that often.
fn area(size: DVec3) -> f64 {
    size.x * size.y + size.y * size.z + size.z * size.x
}

/// Whether neighbours in the index list are so far apart that boxes around them would cull little.
pub(super) fn is_scattered(mesh: &MeshData<'_>) -> bool {
    if mesh.len() < LEAST_TO_SORT {
        return false;
    }
    let (clusters, bulk) = (mesh.len() / CLUSTER, Bulk::of(mesh).size);
    // A mesh along one axis has no area, so every box gets a little thickness.
    let thick = |size: DVec3| area(size + size.max_element() / 1024.0);
    let area_around = |primitives: &[usize]| {
        let points = primitives
            .iter()
            .flat_map(|&primitive| mesh.vertices(primitive))
            .filter_map(|vertex| place(mesh, vertex));
        let (low, high) = points.fold((Vec3::MAX, Vec3::MIN), |(low, high), point| {
            (low.min(point), high.max(point))
        });
        thick((high.as_dvec3() - low.as_dvec3()).max(DVec3::ZERO))
    };
    // Sorted, a cluster is no smaller than its primitives together, or than its share of the bulk.
    let (whole, mut now, mut sorted) = (thick(bulk), 0.0, 0.0);
    let share = whole / (clusters as f64).powf(2.0 / 3.0);
    for cluster in (0..clusters).step_by(clusters.div_ceil(SAMPLE)) {
        let first = cluster * CLUSTER;
        now += area_around(&[first, first + 10, first + 21, first + 31]).min(whole);
        sorted += (CLUSTER as f64 * area_around(&[first]))
            .max(share)
            .min(whole);
    }
    now > SCATTERED * sorted
}

/// The primitives in the curve's order, each by its first corner. Unsound ones come last.
pub(super) fn order(mesh: &MeshData<'_>) -> Vec<u32> {
    /// How many primitives ahead to ask for a position.
    const LATER: usize = 16;
    // A key has the primitive's number in its low bits, and its cell in the rest but for the highest.
    let number_bits = mesh.len().next_power_of_two().trailing_zeros();
    let cells = f64::from(1 << ((63 - number_bits) / 3));
    // The grid is twice as wide as the bulk. What is still outside it goes to the nearest cell.
    let Bulk { low, size } = Bulk::of(mesh);
    let side = 2.0 * size.max_element().max(f64::MIN_POSITIVE);
    let (low, cells_per_unit) = (low - side / 4.0, (cells / side).min(f64::MAX));

    let cell = |point: Vec3| {
        let cell = ((point.as_dvec3() - low) * cells_per_unit)
            .clamp(DVec3::ZERO, DVec3::splat(cells - 1.0));
        let [x, y, z] = cell.as_uvec3().to_array().map(spread);
        x | y << 1 | z << 2
    };
    let key = |primitive: usize| {
        if primitive + LATER < mesh.len() {
            mesh.points
                .prefetch(mesh.indices.at((primitive + LATER) * mesh.corners()));
        }
        let corner = place(mesh, mesh.indices.at(primitive * mesh.corners()));
        corner.map_or(u64::MAX, cell) << number_bits | primitive as u64
    };
    let mut keys: Vec<u64> = (0..mesh.len())
        .into_par_iter()
        .with_min_len(LEAST_TO_SORT)
        .map(key)
        .collect();
    let share = keys.len() / rayon::current_num_threads();
    sort(&mut keys, share.max(LEAST_TO_SORT));
    let number = |key: u64| (key & ((1 << number_bits) - 1)) as u32;
    keys.into_par_iter()
        .with_min_len(16 * LEAST_TO_SORT)
        .map(number)
        .collect()
}

/// Halves the keys until each thread has a `share`, since the standard sort is twice as quick as rayon's.
fn sort(keys: &mut [u64], share: usize) {
    if keys.len() <= share {
        return keys.sort_unstable();
    }
    let (low, _, high) = keys.select_nth_unstable(keys.len() / 2);
    rayon::join(|| sort(low, share), || sort(high, share));
}

/// Puts two zeros after each of 21 bits.
#[inline(always)]
fn spread(bits: u32) -> u64 {
    const STEPS: [(u32, u64); 5] = [
        (32, 0x001f_0000_0000_ffff),
        (16, 0x001f_0000_ff00_00ff),
        (8, 0x100f_00f0_0f00_f00f),
        (4, 0x10c3_0c30_c30c_30c3),
        (2, 0x1249_2492_4924_9249),
    ];
    STEPS.iter().fold(bits.into(), |bits: u64, (shift, mask)| {
        (bits | bits << shift) & mask
    })
}
