//! `outcode adapters`.

use anyhow::Result;
use outcode::wgpu::{AdapterInfo, DeviceType};

use crate::console;

pub fn run() -> Result<()> {
    let adapters = outcode::gpu::adapters();
    if adapters.is_empty() {
        console::warn(outcode::Error::NoAdapter("no driver answered".into()));
    }
    adapters.iter().try_for_each(|adapter| {
        let driver = format!("{} {}", adapter.driver, adapter.driver_info);
        console::print(format_args!(
            "{}, driver {}",
            describe(adapter),
            driver.trim()
        ))
    })
}

pub fn describe(adapter: &AdapterInfo) -> String {
    let kind = match adapter.device_type {
        DeviceType::DiscreteGpu => "discrete GPU",
        DeviceType::IntegratedGpu => "integrated GPU",
        DeviceType::VirtualGpu => "virtual GPU",
        DeviceType::Cpu => "software",
        DeviceType::Other => "unknown kind",
    };
    format!("{}, {:?}, {kind}", adapter.name, adapter.backend)
}
