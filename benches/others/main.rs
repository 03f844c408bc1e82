//! The benchmarks that cut no mesh by a volume.

mod bsp;
mod polygons;
mod segments;

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(1));
    targets = polygons::bench, segments::bench, bsp::bench
}
criterion_main!(benches);
