//! The manual's commands work, and print what it says they do. Its links lead somewhere.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Folder, expect};

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = [root.into(), root.join("docs")].map(|folder: PathBuf| folder.read_dir().unwrap());
    let paths = files.into_iter().flatten().map(|file| file.unwrap().path());
    let pages = paths.filter(|path| path.extension() == Some("md".as_ref()));
    pages
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// Times differ from run to run.
fn without_times(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.ends_with(" ms")).collect()
}

#[test]
fn every_command_runs_and_prints_what_is_shown() {
    let binary = Path::new(env!("CARGO_BIN_EXE_outcode"));
    let path = format!(
        "{}:{}",
        binary.parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    // `adapters --check` is slow, and has a test of its own.
    let is_ours = |line: &&str| {
        ["outcode ", "echo "]
            .iter()
            .any(|start| line.starts_with(start))
            && !line.contains("--check")
    };
    let mut compared = 0;
    for (_, page) in pages() {
        let (folder, mut printed) = (Folder::new(), None);
        for block in page.split("```").skip(1).step_by(2) {
            match (block.split_once('\n').unwrap(), printed.take()) {
                (("sh", lines), _) => {
                    for line in lines.lines().filter(is_ours) {
                        let mut shell = Command::new("bash");
                        shell
                            .args(["-o", "pipefail", "-c", line])
                            .env("PATH", &path)
                            .current_dir(folder.path(""));
                        printed = Some(expect(0, shell.output().unwrap()).0);
                    }
                }
                (("text", shown), Some(printed)) => {
                    assert_eq!(without_times(shown), without_times(&printed));
                    compared += 1;
                }
                _ => {}
            }
        }
    }
    assert!(compared >= 5);
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let words = heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-");
        words.replace(
            |letter: char| !letter.is_alphanumeric() && letter != '-',
            "",
        )
    };
    for (path, page) in pages() {
        let prose = String::from_iter(page.split("```").step_by(2));
        for link in prose
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.starts_with("https://"))
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                path.clone()
            } else {
                path.with_file_name(file)
            };
            let has_heading = || {
                let text = std::fs::read_to_string(&target).unwrap();
                text.lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(
                target.exists() && (heading.is_empty() || has_heading()),
                "{}: {link}",
                path.display()
            );
        }
    }
}
