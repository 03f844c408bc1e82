//! Packed attributes interpolated on the device, against the same sums in f64.

use fastrand::Rng;
use outcode::glam::{Mat4, Vec3};
use outcode::gpu::{Capacity, DeviceMesh, DeviceOutput, OutputOptions, VertexLayout};
use outcode::wgpu::{VertexAttribute, VertexFormat as Format, vertex_attr_array};
use outcode::{Keep, Primitive};

use crate::support::*;

const OLD: usize = 300;

/// A soup cut by a box; and for each new vertex its position, its three sources and their weights.
struct Cut {
    output: DeviceOutput,
    corners: Vec<[f32; 3]>,
    blends: Vec<([f32; 3], [usize; 3], [f64; 3])>,
}

impl Cut {
    fn new(random: &mut Rng) -> Self {
        let corners = Vec::from_iter((0..OLD).map(|_| point(random, 1.0)));
        let mesh = DeviceMesh::new(Primitive::Triangles, &upload(gpu(), &corners), OLD as u32);
        let mut output = gpu()
            .create_output(OutputOptions::new(
                Primitive::Triangles,
                Capacity::new(900, 900),
            ))
            .unwrap();
        let count = clip_on_device(gpu(), &mesh, &[cube(0.5)], Keep::Inside, &mut output)
            .needed()
            .vertices;
        assert!(count > 100);
        let blend = |words: [u32; 10]| {
            let floats = words.map(f32::from_bits);
            (
                [0, 1, 2].map(|k| floats[k]),
                [4, 5, 6].map(|k| words[k] as usize),
                [7, 8, 9].map(|k| f64::from(floats[k])),
            )
        };
        let blends = download(gpu(), output.new_vertices(), count as usize)
            .into_iter()
            .map(blend)
            .collect();
        Self {
            output,
            corners,
            blends,
        }
    }

    /// Gives the old vertices, of one word each, followed by the new.
    fn interpolate(
        &mut self,
        mut words: Vec<u32>,
        layout: &VertexLayout,
    ) -> Result<Vec<u32>, outcode::Error> {
        words.resize(OLD + 900, 0);
        let buffer = upload(gpu(), &words);
        submit(gpu(), |encoder| {
            gpu().interpolate_vertices(encoder, &mut self.output, &buffer, layout)
        })?;
        Ok(download(gpu(), &buffer, words.len()))
    }
}

fn one(format: Format) -> VertexLayout {
    VertexLayout::new(
        4,
        &[VertexAttribute {
            format,
            offset: 0,
            shader_location: 0,
        }],
    )
}

fn unsigned(bits: u32, _: u32) -> f64 {
    bits.into()
}

/// The two lowest values both stand for -1.
fn signed(bits: u32, width: u32) -> f64 {
    ((bits << (32 - width)) as i32 >> (32 - width))
        .max(1 - (1 << (width - 1)))
        .into()
}

fn half(bits: u32, _: u32) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, f64::from(bits & 1023) / 1024.0);
    let size = if exponent == 0 {
        2.0 * fraction
    } else {
        1.0 + fraction
    } * 2f64.powi(exponent - 15);
    if bits >> 15 == 1 { -size } else { size }
}

#[test]
fn each_component_is_the_nearest_to_the_true_mix() {
    let mut random = Rng::with_seed(1);
    let mut cut = Cut::new(&mut random);
    type Value = fn(u32, u32) -> f64;
    for (format, widths, value) in [
        (Format::Unorm8x4, &[8; 4][..], unsigned as Value),
        (Format::Snorm8x4, &[8; 4], signed),
        (Format::Unorm16x2, &[16; 2], unsigned),
        (Format::Snorm16x2, &[16; 2], signed),
        (Format::Unorm10_10_10_2, &[10, 10, 10, 2], unsigned),
        (Format::Float16x2, &[16; 2], half),
    ] {
        let is_half = format == Format::Float16x2;
        // Halves below 2, some of them subnormal.
        let mask = if is_half { 0xbfff_87ff } else { u32::MAX };
        let words = cut
            .interpolate(
                (0..OLD).map(|_| random.u32(..) & mask).collect(),
                &one(format),
            )
            .unwrap();
        for (new, (_, sources, weights)) in cut.blends.iter().enumerate() {
            let mut shift = 0;
            for &width in widths {
                let read =
                    |vertex: usize| value(words[vertex] >> shift & ((1 << width) - 1), width);
                let right: f64 = (0..3).map(|k| weights[k] * read(sources[k])).sum();
                let largest = sources
                    .map(|vertex| read(vertex).abs())
                    .into_iter()
                    .fold(0.0, f64::max);
                let step = if is_half {
                    (right.abs() / 1024.0).max(2f64.powi(-24))
                } else {
                    1.0
                };
                // The sum is made in f32.
                let allowed = step / 2.0 + 4.0 * f64::from(f32::EPSILON) * largest;
                assert!(
                    (read(OLD + new) - right).abs() <= allowed,
                    "{format:?}: {} for {right}",
                    read(OLD + new)
                );
                shift += width;
            }
        }
    }
}

#[test]
fn integers_and_joint_weights_come_from_the_nearest_vertex() {
    let mut random = Rng::with_seed(2);
    let mut cut = Cut::new(&mut random);
    for layout in [
        one(Format::Uint8x4),
        one(Format::Sint32),
        one(Format::Unorm8x4).nearest(0),
        VertexLayout::new(4, &[]),
    ] {
        let words = cut
            .interpolate((0..OLD).map(|_| random.u32(..)).collect(), &layout)
            .unwrap();
        for (new, (_, sources, weights)) in cut.blends.iter().enumerate() {
            let heaviest = weights.iter().copied().fold(0.0, f64::max);
            assert!(
                (0..3).any(|k| weights[k] == heaviest && words[sources[k]] == words[OLD + new]),
                "{layout:?}"
            );
        }
    }
}

#[test]
fn a_screen_linear_attribute_follows_the_screen() {
    let mut cut = Cut::new(&mut Rng::with_seed(3));
    let mut camera = Mat4::IDENTITY;
    (camera.z_axis.w, camera.w_axis.w) = (1.0, 2.0);
    let screen_x = |position: [f32; 3]| camera.project_point3(Vec3::from(position)).x;
    let old = Vec::from_iter(cut.corners.iter().map(|&corner| screen_x(corner).to_bits()));
    let mut worst = |layout: VertexLayout| {
        let words = cut.interpolate(old.clone(), &layout).unwrap();
        let errors = cut
            .blends
            .iter()
            .zip(&words[OLD..])
            .map(|(blend, &word)| (f32::from_bits(word) - screen_x(blend.0)).abs());
        errors.fold(0.0, f32::max)
    };
    assert!(worst(one(Format::Float32).screen_linear(0).camera(camera)) < 1e-6);
    assert!(worst(one(Format::Float32)) > 1e-2);
}

#[test]
fn a_layout_that_makes_no_sense_is_refused() {
    let mut cut = Cut::new(&mut Rng::with_seed(4));
    for (layout, cause) in [
        (one(Format::Float64), "doubles"),
        (one(Format::Float32x2), "past the stride"),
        (one(Format::Float32).nearest(7), "location 7"),
        (one(Format::Float32).screen_linear(0), "camera"),
        (one(Format::Float32).offset(u64::MAX - 3), "vertices"),
        (
            VertexLayout::new(6, &vertex_attr_array![0 => Float32]),
            "wide",
        ),
        (VertexLayout::new(1 << 60, &[]), "vertices"),
    ] {
        let error = cut.interpolate(Vec::new(), &layout).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
