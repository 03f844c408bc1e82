#![no_main]

use outcode::formats::fuzz;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fuzz::three_mf(bytes));
