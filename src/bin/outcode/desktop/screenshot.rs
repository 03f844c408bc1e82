//! The demo's picture, with no display.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use outcode::gpu::DeviceClipper;
use outcode::wgpu;

use super::SIZE;
use crate::console::{self, WrongUsage};
use crate::demo::gui::Gui;
use crate::demo::{Start, canvas};

/// Enough for the layout to settle, an output to grow and the counts to arrive.
const FRAMES: u32 = 5;

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

pub fn run(start: Start, frames: Option<u32>, path: &Path) -> Result<()> {
    let is_png = path
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
    ensure!(
        is_png,
        WrongUsage(format!(
            "{}: a screenshot's name must end in .png",
            path.display()
        ))
    );

    let frames = start.keys.len() + frames.unwrap_or(FRAMES) as usize;
    let mut gui = Gui::new(DeviceClipper::open()?, FORMAT, start)?;
    let target = canvas::texture(
        gui.gpu.device(),
        SIZE,
        FORMAT,
        1,
        wgpu::TextureUsages::COPY_SRC,
    );
    let size = SIZE.map(|side| side as f32);
    for frame in 1..=frames {
        let input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, size.into())),
            time: Some(frame as f64 / 60.0),
            ..Default::default()
        };
        gui.frame(input, &target);
        gui.gpu.device().poll(wgpu::PollType::wait_indefinitely())?;
    }

    let picture = encode(&download(&gui.gpu, &target)?)?;
    outcode::formats::write_whole(path, |file| file.write_all(&picture))?;
    console::print(format_args!("wrote {}", path.display()))
}

/// The pixels as RGB.
fn download(gpu: &DeviceClipper, texture: &wgpu::Texture) -> Result<Vec<u8>> {
    const ROW: u32 = 4 * SIZE[0];
    const { assert!(ROW.is_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)) };
    let buffer = gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: Some("screenshot"),
        size: u64::from(ROW * SIZE[1]),
        usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout {
        bytes_per_row: Some(ROW),
        ..Default::default()
    };
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(
        texture.as_image_copy(),
        wgpu::TexelCopyBufferInfo {
            buffer: &buffer,
            layout,
        },
        texture.size(),
    );
    // A failure shows when the range is asked for.
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., drop);
    gpu.queue().submit([encoder.finish()]);
    gpu.device().poll(wgpu::PollType::wait_indefinitely())?;
    let pixels = buffer
        .get_mapped_range(..)
        .context("cannot read the picture back")?;
    Ok(pixels
        .chunks(4)
        .flat_map(|pixel| &pixel[..3])
        .copied()
        .collect())
}

fn encode(pixels: &[u8]) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, SIZE[0], SIZE[1]);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header()?.write_image_data(pixels)?;
    Ok(bytes)
}
