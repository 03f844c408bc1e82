#![no_main]

use std::panic::{set_hook, take_hook};

use outcode::formats::{Format, fuzz};

libfuzzer_sys::fuzz_target!(
    init: {
        // A panic of the LAZ codec's is caught and becomes an error. One that is not caught still ends the run.
        let abort = take_hook();
        set_hook(Box::new(move |panic| {
            if !panic.location().is_some_and(|at| at.file().contains("laz-")) {
                abort(panic);
            }
        }));
    },
    |bytes: &[u8]| fuzz::model(Format::Las, bytes)
);
