//! Finding an adapter, and opening a device on it.

use super::waiting::{IN_BROWSER, blocking};
use crate::error::{Error, Result};

/// What a browser has in place of the calls that wait for an adapter.
pub(super) const OPEN_ASYNC: &str = "DeviceClipper::open_async";

/// Every adapter that wgpu can use here, within what `WGPU_BACKEND` allows. A browser lists none.
pub fn adapters() -> Vec<wgpu::AdapterInfo> {
    let all = blocking(OPEN_ASYNC, async { Ok(list(&instance().await?).await) });
    all.iter().flatten().map(wgpu::Adapter::get_info).collect()
}

async fn instance() -> Result<wgpu::Instance> {
    if wgpu::Instance::enabled_backend_features().is_empty() {
        return Err(Error::NoAdapter(
            "wgpu has no back end for this system".into(),
        ));
    }
    // wgpu panics where there is neither a window nor a worker, as in Node.
    if IN_BROWSER && !wgpu::util::is_browser_webgpu_supported().await {
        return Err(Error::NoAdapter("WebGPU is not available here".into()));
    }
    let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    Ok(wgpu::Instance::new(descriptor))
}

async fn list(instance: &wgpu::Instance) -> Vec<wgpu::Adapter> {
    instance.enumerate_adapters(wgpu::Backends::all()).await
}

/// The adapter that `WGPU_ADAPTER_NAME` or `WGPU_POWER_PREF` selects, or else the most powerful,
/// among those that can draw to `surface`. wgpu's own helper panics when no name matches.
///
/// # Errors
/// [`Error::NoAdapter`]; or in a browser, [`Error::Unsupported`].
pub fn choose_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter> {
    blocking(OPEN_ASYNC, choose(instance, surface))
}

/// As [`choose_adapter`], with no surface to draw to.
pub(super) async fn best() -> Result<wgpu::Adapter> {
    choose(&instance().await?, None).await
}

async fn choose(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter> {
    if let Ok(name) = std::env::var("WGPU_ADAPTER_NAME") {
        let suits = |adapter: &wgpu::Adapter| {
            adapter
                .get_info()
                .name
                .to_lowercase()
                .contains(&name.to_lowercase())
                && surface.is_none_or(|surface| adapter.is_surface_supported(surface))
        };
        let found = list(instance).await.into_iter().find(suits);
        return found.ok_or_else(|| Error::NoAdapter(format!("none is named {name:?}")));
    }
    let preference = wgpu::PowerPreference::from_env();
    let options = wgpu::RequestAdapterOptions {
        power_preference: preference.unwrap_or(wgpu::PowerPreference::HighPerformance),
        compatible_surface: surface,
        ..Default::default()
    };
    let adapter = instance.request_adapter(&options).await;
    adapter.map_err(|_| Error::NoAdapter("no driver answered".into()))
}

/// A device with all that the adapter allows, and with the optional features that we can use.
pub(super) async fn open(adapter: &wgpu::Adapter) -> Result<(wgpu::Device, wgpu::Queue)> {
    let descriptor = wgpu::DeviceDescriptor {
        label: Some("outcode"),
        required_features: adapter.features()
            & (wgpu::Features::TIMESTAMP_QUERY
                | wgpu::Features::INDIRECT_FIRST_INSTANCE
                | wgpu::Features::MULTI_DRAW_INDIRECT_COUNT),
        required_limits: adapter.limits(),
        ..Default::default()
    };
    let opened = adapter.request_device(&descriptor).await;
    opened.map_err(|error| Error::Device(error.to_string()))
}
