//! Ctrl-C and its like, which must leave no temporary file behind.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use outcode::formats::Transaction;
use signal_hook::consts::signal;
use signal_hook::{flag, low_level};

/// Too short for a person to notice. Windows has no way to wait for a signal, so every system looks this often.
const PAUSE: Duration = Duration::from_millis(10);

/// From now on, a signal that ends the command first abandons the files that it is writing. Call what this returns
/// before reporting an error, which may be only that they were abandoned.
pub fn clean_up_after_them() -> impl Fn() {
    let (abandon_files, caught) = (Transaction::watch_all(), Arc::new(AtomicUsize::new(0)));
    let seen = Arc::clone(&caught);
    let watcher = std::thread::Builder::new().spawn(move || {
        while seen.load(SeqCst) == 0 {
            std::thread::sleep(PAUSE);
        }
        abandon_files();
        end_if_caught(&seen);
    });
    let endings = [
        signal::SIGINT,
        signal::SIGTERM,
        #[cfg(target_os = "linux")]
        signal::SIGHUP,
    ];
    for signal in endings
        .into_iter()
        .filter(|&signal| watcher.is_ok() && !is_ignored(signal))
    {
        flag::register_usize(signal, Arc::clone(&caught), signal as usize).ok();
    }
    // A write past the limit on a file's size then fails as any other does.
    #[cfg(unix)]
    flag::register(signal::SIGXFSZ, Arc::default()).ok();
    move || end_if_caught(&caught)
}

/// Ends as the signal would have, so that a shell knows to end its loop too.
fn end_if_caught(caught: &AtomicUsize) {
    if let signal @ 1.. = caught.load(SeqCst) {
        low_level::emulate_default_handler(signal as i32).ok();
    }
}

/// Whether the command was started so as to outlast this signal, as by `nohup`. Only Linux tells.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}
