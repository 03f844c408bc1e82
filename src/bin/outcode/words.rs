//! Values in words, for the command and the demo alike.

use outcode::wgpu::{AdapterInfo, DeviceType};

/// `1234567` as `1,234,567`.
pub fn grouped(count: u64) -> String {
    match count / 1000 {
        0 => count.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), count % 1000),
    }
}

pub fn describe_adapter(adapter: &AdapterInfo) -> String {
    let kind = match adapter.device_type {
        DeviceType::DiscreteGpu => "discrete GPU",
        DeviceType::IntegratedGpu => "integrated GPU",
        DeviceType::VirtualGpu => "virtual GPU",
        DeviceType::Cpu => "software",
        DeviceType::Other => "unknown kind",
    };
    // A browser may keep the name to itself.
    match adapter.name.as_str() {
        "" => format!("{:?}, {kind}", adapter.backend),
        name => format!("{name}, {:?}, {kind}", adapter.backend),
    }
}
