//! Runs one frame of the app and draws it, into a window or a screenshot alike.

use anyhow::Result;
use outcode::gpu::DeviceClipper;
use outcode::wgpu;

use super::app::App;
use super::canvas::{Frame, Painter};
use super::host::Start;
use super::palette;

pub struct Gui {
    pub context: egui::Context,
    pub gpu: DeviceClipper,
    pub app: App,
    painter: Painter,
    renderer: egui_wgpu::Renderer,
    /// To be pressed, one in each frame.
    keys: std::vec::IntoIter<egui::Key>,
}

impl Gui {
    pub fn new(gpu: DeviceClipper, format: wgpu::TextureFormat, start: Start) -> Result<Self> {
        let context = egui::Context::default();
        context.set_theme(egui::Theme::Dark);
        context.global_style_mut(|style| {
            style.visuals.panel_fill = palette::PANEL;
            style.visuals.widgets.noninteractive.fg_stroke.color = palette::GREY;
            style.spacing.item_spacing = egui::vec2(6.0, 5.0);
            style.spacing.button_padding.x = 6.0;
            style.interaction.selectable_labels = false;
        });
        // A second pass would record every clip and draw again.
        context.options_mut(|options| options.max_passes = std::num::NonZeroUsize::MIN);
        let mut app = App::new(&gpu, start.host)?;
        start.input.inspect(|input| app.open(input));
        Ok(Self {
            context,
            app,
            painter: Painter::new(gpu.device()),
            renderer: egui_wgpu::Renderer::new(gpu.device(), format, Default::default()),
            keys: start.keys.into_iter(),
            gpu,
        })
    }

    /// Submits the frame. Returns what egui asks of the window.
    pub fn frame(&mut self, mut input: egui::RawInput, target: &wgpu::Texture) -> egui::FullOutput {
        if let Some(key) = self.keys.next() {
            input
                .events
                .extend([true, false].map(|pressed| egui::Event::Key {
                    key,
                    physical_key: None,
                    pressed,
                    repeat: false,
                    modifiers: egui::Modifiers::NONE,
                }));
            self.context.request_repaint();
        }
        let (device, queue) = (self.gpu.device(), self.gpu.queue());
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut frame = Frame {
            gpu: &self.gpu,
            encoder: &mut encoder,
            painter: &self.painter,
            textures: &mut self.renderer,
        };
        let mut output = self
            .context
            .run_ui(input, |ui| self.app.show(ui, &mut frame));

        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [target.width(), target.height()],
            pixels_per_point: output.pixels_per_point,
        };
        let shapes = self
            .context
            .tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas
                .iter()
                .for_each(|delta| self.renderer.update_texture(device, queue, id, delta));
        }
        let uploads = self
            .renderer
            .update_buffers(device, queue, &mut encoder, &shapes, &screen);
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: &target.create_view(&Default::default()),
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color::BLACK),
                    store: wgpu::StoreOp::Store,
                },
            })],
            ..Default::default()
        });
        self.renderer
            .render(&mut pass.forget_lifetime(), &shapes, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));
        output
            .textures_delta
            .free
            .drain()
            .for_each(|id| self.renderer.free_texture(&id));
        output
    }
}
