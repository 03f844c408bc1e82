//! A model's base colours and textures, on the device.

use image::imageops::{FilterType, resize};
use image::{Rgba, RgbaImage};
use outcode::formats::Model;
use outcode::gpu::DeviceClipper;
use outcode::wgpu::{self, util::DeviceExt};

use crate::demo::palette;

/// Every image is scaled to this, so that one array holds them all and one draw shows the model.
const SIDE: u32 = 1024;

/// With their mip levels, these come to a third of a gigabyte.
const MOST_IMAGES: usize = 64;

pub struct Paints {
    /// For each triangle, a factor in three bytes and a layer in the fourth. Layer 0 is white.
    pub triangles: Vec<[u8; 4]>,
    pub layers: wgpu::TextureView,
    pub sampler: wgpu::Sampler,
    pub warning: Option<String>,
}

impl Paints {
    pub fn new(gpu: &DeviceClipper, model: &Model) -> Self {
        let plain = if model.colours().is_some() {
            egui::Color32::WHITE
        } else {
            palette::GREY
        };
        let mut triangles = vec![[plain.r(), plain.g(), plain.b(), 0]; model.triangles().len()];
        let (mut files, mut images) = (Vec::<(&[u8], u8)>::new(), Vec::new());
        for run in model.base_colours() {
            let layer = run.image.map_or(0, |file| {
                if let Some(&(_, layer)) = files.iter().find(|known| std::ptr::eq(known.0, file)) {
                    return layer;
                }
                let image = (images.len() < MOST_IMAGES)
                    .then(|| image::load_from_memory(file).ok())
                    .flatten();
                let layer = image.map_or(0, |image| {
                    images.push(resize(
                        &image.into_rgba8(),
                        SIDE,
                        SIDE,
                        FilterType::Triangle,
                    ));
                    images.len() as u8
                });
                files.push((file, layer));
                layer
            });
            let [red, green, blue, _] = run.factor.map(egui::ecolor::gamma_u8_from_linear_f32);
            triangles[run.triangles].fill([red, green, blue, layer]);
        }
        let missing = files.len() - images.len();
        Self {
            triangles,
            warning: (missing > 0).then(|| format!("Textures left white: {missing}. The demo shows up to {MOST_IMAGES}, in PNG or JPEG.")),
            layers: layers(gpu, images),
            sampler: gpu.device().create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: wgpu::AddressMode::Repeat,
                address_mode_v: wgpu::AddressMode::Repeat,
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                mipmap_filter: wgpu::MipmapFilterMode::Linear,
                ..Default::default()
            }),
        }
    }
}

fn layers(gpu: &DeviceClipper, mut images: Vec<RgbaImage>) -> wgpu::TextureView {
    let side = if images.is_empty() { 1 } else { SIDE };
    let white = RgbaImage::from_pixel(side, side, Rgba([255; 4]));
    images.insert(0, white.clone());
    // OpenGL takes one layer for a plain texture, and six for a cube.
    if images.len() == 1 || images.len().is_multiple_of(6) {
        images.push(white);
    }
    let halved = |image: &RgbaImage| {
        (image.width() > 1)
            .then(|| image::imageops::thumbnail(image, image.width() / 2, image.height() / 2))
    };
    let descriptor = wgpu::TextureDescriptor {
        label: Some("base colours"),
        size: wgpu::Extent3d {
            width: side,
            height: side,
            depth_or_array_layers: images.len() as u32,
        },
        mip_level_count: side.ilog2() + 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    };
    let levels = images
        .into_iter()
        .flat_map(|image| std::iter::successors(Some(image), halved));
    let pixels = Vec::from_iter(levels.map(RgbaImage::into_raw)).concat();
    let order = wgpu::util::TextureDataOrder::LayerMajor;
    gpu.device()
        .create_texture_with_data(gpu.queue(), &descriptor, order, &pixels)
        .create_view(&Default::default())
}
