//! The demo in a window of the desktop.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use outcode::gpu::DeviceClipper;
use outcode::wgpu;
use winit::dpi::LogicalSize;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::Window;

use super::SIZE;
use crate::demo::Start;
use crate::demo::window::{Demo, Screen};

const NO_DISPLAY: &str = "no display to open a window on: set DISPLAY or WAYLAND_DISPLAY, \
    or draw into a file with --screenshot FILE.png";

pub fn run(start: Start, frames: Option<u32>) -> Result<()> {
    let events = EventLoop::with_user_event().build().map_err(|error| {
        // winit's own message starts with a path in its source, so only its end is kept.
        let error = error.to_string();
        anyhow!(
            "{NO_DISPLAY} ({})",
            error.rsplit(": ").next().unwrap_or_default()
        )
    })?;
    let mut result = Ok(());
    events.run_app(&mut Demo::new(start, frames, connect, |error| {
        result = Err(error)
    }))?;
    result
}

fn connect(event_loop: &ActiveEventLoop) -> Result<Screen> {
    let attributes = Window::default_attributes()
        .with_title("outcode")
        .with_inner_size(LogicalSize::<u32>::from(SIZE));
    let window = Arc::new(
        event_loop
            .create_window(attributes)
            .context("cannot open a window")?,
    );
    let display = Box::new(event_loop.owned_display_handle());
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_with_display_handle_from_env(
        display,
    ));
    let no_adapter = |error: wgpu::CreateSurfaceError| outcode::Error::NoAdapter(error.to_string());
    let surface = instance
        .create_surface(Arc::clone(&window))
        .map_err(no_adapter)?;
    let adapter = outcode::gpu::choose_adapter(&instance, Some(&surface))?;

    Ok(Screen {
        gpu: DeviceClipper::open_on(&adapter)?,
        window,
        instance,
        surface,
        adapter,
    })
}
