//! The `outcode` command, run as people run it.

mod clip;
mod clip2d;
#[cfg(feature = "demo")]
mod demo;
#[path = "../common/folder.rs"]
mod folder;
mod footprints;
mod jobs;
#[cfg(target_os = "linux")]
mod large;
#[path = "../common/manifold.rs"]
mod manifold;
#[cfg(all(feature = "demo", target_os = "linux"))]
mod manual;
mod outputs;
mod pipes;

use std::process::{Command, Output};

use self::folder::Folder;

/// The command runs in it.
impl Folder {
    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_outcode"));
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    /// Its stdout and stderr.
    #[track_caller]
    fn run(&self, arguments: &str) -> (String, String) {
        expect(0, self.command(arguments).output().unwrap())
    }

    #[track_caller]
    fn refuse(&self, arguments: &str, code: i32, cause: &str) {
        let (stdout, stderr) = expect(code, self.command(arguments).output().unwrap());
        assert!(
            stdout.is_empty() && stderr.contains(cause),
            "{arguments}: {stderr}"
        );
    }
}

#[track_caller]
fn expect(code: i32, output: Output) -> (String, String) {
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(code), "{stderr}");
    (stdout, stderr)
}
