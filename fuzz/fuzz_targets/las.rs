#![no_main]

use outcode::formats::{Format, fuzz};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fuzz::model(Format::Las, bytes));
