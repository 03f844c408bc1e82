//! A run writes all of its files, or changes nothing.

use super::Folder;

impl Folder {
    #[track_caller]
    fn changes_nothing(&self, arguments: &str, cause: &str) {
        let before = self.contents();
        self.refuse(arguments, 1, cause);
        assert!(self.contents() == before, "{arguments}");
    }
}

#[test]
fn a_run_that_fails_leaves_every_file_as_it_was() {
    let folder = Folder::new();
    folder.run("clip sample:torus -o 0.stl --plane 0,0,1,9");
    folder.put("t/2/a.stl/x", "");
    folder.put("t/0/a.stl", "an earlier tile");
    for (arguments, cause) in [
        (
            "clip 0.stl -o 0.stl --rest missing/r.stl --plane 1,0,0,0",
            "missing",
        ),
        (
            "clip 0.stl -o - --rest missing/r.stl --plane 1,0,0,0",
            "missing",
        ),
        (
            "clip 0.stl -o t/a.ply --rest t/../t/a.ply --plane 1,0,0,0",
            "two of the outputs",
        ),
        ("tile 0.stl -o {x}.stl --count 2,1,1", "replace the input"),
        (
            "tile 0.stl -o t/{x}/a.stl --count 3,1,1",
            "not a regular file",
        ),
    ] {
        folder.changes_nothing(arguments, cause);
    }
}

#[test]
fn tiles_of_an_earlier_grid_are_kept_and_named() {
    let folder = Folder::new();
    let tile = |grid: &str| {
        folder
            .run(&format!("tile sample:terrain -o t/{{x}}/a{{y}}.ply {grid}"))
            .1
    };
    folder.put("t/0/a07.ply", "no cell has this name");
    assert_eq!(tile("--size 9,2,9 --origin -5,1,-5"), "");
    assert_eq!(tile("--size 9,2,9 --origin -5,1,-5"), "");
    let warning = tile("--count 2,1,1");
    assert!(
        warning.contains("no part of this grid: 2, such as") && warning.contains("a-2.ply"),
        "{warning}"
    );
    assert!(folder.path("t/0/a-2.ply").exists());
}

#[test]
fn tiles_on_both_sides_of_zero_each_keep_their_own_materials() {
    let folder = Folder::new();
    let model = |names: [&str; 2]| {
        let face =
            |(x, name)| format!("usemtl {name}\nv {x} 0 0\nv {x} 1 0\nv {x} 0 1\nf -3 -2 -1\n");
        String::from_iter([-0.5, 1.5].into_iter().zip(names).map(face))
    };
    // In the second run, tile -1 finds its very library under the name that tile 1 is about to want.
    for names in [["red", "blue"], ["red", "green"]] {
        folder.put("in.obj", model(names));
        folder.run("tile in.obj -o t/{x}.obj --size 1,9,9 --origin 0,0,0");
        for (tile, name) in ["t/-1.obj", "t/1.obj"].into_iter().zip(names) {
            let (stdout, stderr) = folder.run(&format!("info {tile}"));
            assert!(
                stdout.contains(name) && stderr.is_empty(),
                "{tile}: {stderr}"
            );
        }
    }
}

#[test]
fn what_a_region_keeps_can_be_tiled() {
    let folder = Folder::new();
    folder.run("tile sample:torus -o {x}.stl --count 1,1,1 --where x>=0.5");
    assert!(folder.run("info 0.stl").0.contains("0.5,"));
    folder.run("tile sample:torus -o c{x}.stl --count 2,1,1 --plane 1,0,0,-0.6 --cap");
    for (name, low) in [("c0.stl", 0.6), ("c1.stl", 1.0)] {
        let found: serde_json::Value =
            serde_json::from_str(&folder.run(&format!("info {name} --json")).0).unwrap();
        let first = found["bounds"]["low"][0].as_f64().unwrap();
        assert!(
            found["closed"] == true && (first - low).abs() < 1e-6,
            "{found}"
        );
    }
    folder.refuse(
        "tile sample:torus -o {x}.stl --count 2,1,1 --sphere 0,0,0,1 --cap",
        2,
        "not flat",
    );
}

#[cfg(unix)]
mod unix {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;

    use super::Folder;
    use crate::expect;

    #[test]
    fn an_interrupt_clears_up() {
        let folder = Folder::new();
        folder.put("t/0_0.ply", "an earlier tile");
        let before = folder.contents();
        let mut tiling = folder
            .command("tile sample:terrain -o t/{x}_{y}.ply --count 1000,1000,1")
            .spawn()
            .unwrap();
        while folder.path("t").read_dir().unwrap().count() < 10 {
            assert!(tiling.try_wait().unwrap().is_none());
        }
        // A background job may ignore SIGINT, and both take one path.
        let kill = format!("kill -TERM {}", tiling.id());
        assert!(
            Command::new("sh")
                .args(["-c", &kill])
                .status()
                .unwrap()
                .success()
        );
        let status = tiling.wait().unwrap();
        assert_eq!(status.signal(), Some(15));
        assert!(folder.contents() == before);
    }

    #[test]
    fn a_file_that_cannot_grow_changes_nothing() {
        let folder = Folder::new();
        folder.put("small.stl", "an earlier cut");
        let before = folder.contents();
        let limited = "ulimit -f 400; exec \"$0\" clip sample:torus -o small.stl --rest large.stl --plane 1,0,0,-1.39";
        let mut shell = Command::new("sh");
        shell
            .args(["-c", limited, env!("CARGO_BIN_EXE_outcode")])
            .current_dir(folder.path(""));
        let (_, stderr) = expect(1, shell.output().unwrap());
        assert!(
            stderr.contains("large.stl") && folder.contents() == before,
            "{stderr}"
        );
    }
}
