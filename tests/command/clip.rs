//! `outcode clip`, `adapters` and `completions`.

use outcode::formats::Model;
use serde_json::Value;

use crate::manifold::is_manifold;
use crate::{Folder, expect};

const HALF_A_KNOT: &str = "clip sample:knot -o cut.ply --plane 1,0,0,0";

#[test]
fn every_engine_clips_a_sample_and_verifies_it() {
    let folder = Folder::new();
    for engine in ["gpu", "cpu", "reference"] {
        let (summary, _) = folder.run(&format!("{HALF_A_KNOT} --engine {engine} --verify --json"));
        let summary: Value = serde_json::from_str(&summary).unwrap();
        assert!(summary["engine"] == engine && summary["verified"] == true);
        let (model, _) = Model::read(folder.path("cut.ply"), |_| {}).unwrap();
        assert_eq!(summary["triangles"]["output"], model.triangles().len());
        assert_eq!(
            model
                .positions()
                .iter()
                .map(|position| position[0])
                .reduce(f32::min),
            Some(0.0)
        );
    }
}

#[test]
fn the_examples_in_the_help_work() {
    let folder = Folder::new();
    for command in ["info", "clip", "tile", "slice"] {
        let help = folder.run(&format!("{command} --help")).0.replace('\'', "");
        let examples = Vec::from_iter(
            help.lines()
                .filter_map(|line| line.strip_prefix("  outcode ")),
        );
        assert!(!examples.is_empty());
        examples
            .iter()
            .for_each(|example| assert!(!folder.run(example).1.contains("warning"), "{example}"));
    }
}

#[test]
fn each_volume_flag_keeps_its_region() {
    let folder = Folder::new();
    folder.put(
        "cloud.obj",
        "v 0 0 -2\nv 1.2 0 -2\nv 0.9 0.9 -2\nv 0 0 2\nv 0 0 -9\n",
    );
    for (flags, kept) in [
        ("--box -1,-1,-3,1,1,0", [0, 2].as_slice()),
        ("--box -1,-1,-3,1,1,0 --rotate 0,0,45", &[0, 1]),
        (
            "--box -1,-1,-3,1,1,0 --plane -1,0,0,0.5 --keep outside",
            &[1, 2, 3, 4],
        ),
        ("--eye 0,0,0 --target 0,0,-1 --fov 53.2", &[0, 2, 4]),
        (
            "--eye 0,0,0 --target 0,0,-1 --fov 40 --aspect 2 --far 5",
            &[0, 1],
        ),
        ("--frustum 1,0,0,0,0,1,0,0,0,0,0.4,0,0,0,0,1", &[3]),
        (
            "--frustum 1,0,0,0,0,1,0,0,0,0,0.4,0,0,0,0,1 --depth minus-one-to-one",
            &[0, 2, 3],
        ),
    ] {
        folder.run(&format!("clip cloud.obj -o kept.ply --engine cpu {flags}"));
        let [all, found] =
            ["cloud.obj", "kept.ply"].map(|name| Model::read(folder.path(name), |_| {}).unwrap().0);
        assert_eq!(
            found.positions(),
            Vec::from_iter(kept.iter().map(|&vertex: &usize| all.positions()[vertex])),
            "{flags}"
        );
    }
}

#[test]
fn faces_lines_and_points_are_clipped_together() {
    let folder = Folder::new();
    folder.put(
        "mixed.obj",
        "v -1 0 0\nv 1 0 0\nv 1 2 0\nv -1 2 0\nf 1 2 3\nl 3 4\np 1 2\n",
    );
    folder.run("clip mixed.obj -o out.obj --plane 1,0,0,0 --engine gpu --verify");
    let (model, _) = Model::read(folder.path("out.obj"), |_| {}).unwrap();
    assert_eq!(
        [
            model.triangles().len(),
            model.lines().len(),
            model.points().len()
        ],
        [2, 1, 1]
    );
}

#[test]
fn a_capped_file_is_closed_by_index_and_an_open_one_is_warned_of() {
    let folder = Folder::new();
    folder.run("clip sample:torus -o solid.ply --box 0,-2,0.5,2,1,2 --keep outside --cap --verify");
    let (model, _) = Model::read(folder.path("solid.ply"), |_| {}).unwrap();
    assert!(is_manifold(model.triangles()));

    let (_, warnings) = folder.run("clip sample:terrain -o sheet.ply --plane 1,0,0,0.01 --cap");
    assert!(warnings.contains("not closed there: 1"), "{warnings}");
}

#[test]
fn a_solid_with_a_face_in_the_plane_verifies_and_its_json_has_the_warnings() {
    let folder = Folder::new();
    folder.put(
        "tip.obj",
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n",
    );
    let (summary, _) = folder.run("clip tip.obj -o a.ply --plane 0,0,-1,0 --cap --verify --json");
    let summary: Value = serde_json::from_str(&summary).unwrap();
    assert!(summary["verified"] == true && summary["file"] == "a.ply");
    assert!(summary["triangles"]["output"] == 0 && summary["lines"]["input"] == 0);
    assert!(summary["warnings"][0].as_str().unwrap().contains("empty"));
}

#[test]
fn an_empty_result_is_a_valid_file_and_a_warning() {
    let folder = Folder::new();
    assert!(
        folder
            .run("clip sample:torus -o none.glb --plane 1,0,0,-9")
            .1
            .contains("empty")
    );
    assert!(
        Model::read(folder.path("none.glb"), |_| {})
            .unwrap()
            .0
            .triangles()
            .is_empty()
    );
}

#[test]
fn wrong_usage_exits_with_two_and_a_failure_with_one() {
    let folder = Folder::new();
    folder.refuse("clip sample:knot -o a.ply", 2, "--plane");
    folder.refuse(
        &format!("{HALF_A_KNOT} --engine reference --cap"),
        2,
        "no caps",
    );
    folder.refuse(
        "clip sample:knot -o a.ply --plane 0,0,0,0",
        2,
        "not all zero",
    );
    folder.refuse(
        "clip sample:knot -o a.ply --box 1,1,1,0,0,0",
        2,
        "lower one first",
    );
    folder.refuse(
        "clip sample:knot -o a.ply --eye 0,0,0 --target 0,0,0 --fov 9",
        2,
        "same point",
    );
    folder.refuse(
        "clip sample:knot -o a.step --plane 1,0,0,0",
        2,
        "unknown format",
    );
    folder.refuse(
        "clip sample:teapot -o a.ply --plane 1,0,0,0",
        2,
        "knot, torus, terrain",
    );
    folder.refuse(
        &format!(
            "clip sample:knot -o a.ply {}",
            "--plane 1,0,0,0 ".repeat(33)
        ),
        2,
        "32 planes",
    );
    folder.refuse("clip gone.obj -o a.ply --plane 1,0,0,0", 1, "gone.obj");
    assert!(!folder.path("a.ply").exists());
}

#[test]
fn with_no_adapter_auto_goes_on_and_gpu_gives_advice() {
    let folder = Folder::new();
    let run = |code, arguments: &str| {
        expect(
            code,
            folder
                .command(arguments)
                .env("WGPU_BACKEND", "noop")
                .output()
                .unwrap(),
        )
    };
    assert!(run(0, HALF_A_KNOT).0.starts_with("engine     cpu"));
    assert!(
        run(1, &format!("{HALF_A_KNOT} --engine gpu"))
            .1
            .contains("mesa-vulkan-drivers")
    );
    assert!(run(0, "adapters").1.contains("no GPU adapter"));

    let misnamed = folder
        .command(&format!("{HALF_A_KNOT} --engine gpu"))
        .env("WGPU_ADAPTER_NAME", "abacus")
        .output();
    assert!(expect(1, misnamed.unwrap()).1.contains("abacus"));
    assert!(folder.run("adapters").0.contains("driver"));
}

#[test]
fn a_closed_pipe_is_a_message_and_not_a_panic() {
    let folder = Folder::new();
    assert!(folder.run("completions bash").0.contains("--plane"));
    for arguments in [HALF_A_KNOT, "completions zsh"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let (_, message) = expect(
            1,
            folder.command(arguments).stdout(writer).output().unwrap(),
        );
        assert!(message.contains("cannot write to standard output"));
    }
}

/// A limit on a file's size fails a write partway, as a full disk does.
#[test]
#[cfg(unix)]
fn a_full_disk_leaves_the_earlier_file_as_it_was() {
    let folder = Folder::new();
    folder.put("many.wkt", "POINT(0.5 0.5)\n".repeat(9999));
    for (arguments, name) in [
        (&*format!("{HALF_A_KNOT} --engine cpu"), "cut.ply"),
        ("clip2d many.wkt -o cut.wkt --rect 0,0,1,1", "cut.wkt"),
    ] {
        folder.put(name, "earlier work");
        let script = format!("trap '' XFSZ; ulimit -f 16; exec \"$0\" {arguments}");
        let mut shell = std::process::Command::new("sh");
        shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_outcode")])
            .current_dir(folder.path(""));
        assert!(expect(1, shell.output().unwrap()).1.contains(name));
        assert_eq!(folder.read(name), "earlier work");
    }
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 3);
}

#[test]
fn an_adapter_is_checked_and_timed() {
    let folder = Folder::new();
    let (stdout, _) = folder.run("adapters --check");
    let count = |text: &str| stdout.matches(text).count();
    assert!(
        count("verdict    PASS") > 0 && count("verdict    PASS") == count("adapter    "),
        "{stdout}"
    );
    assert!(stdout.contains(" ms  on the native engine"), "{stdout}");

    let mut with_none = folder.command("adapters --check");
    let (_, stderr) = expect(1, with_none.env("WGPU_BACKEND", "noop").output().unwrap());
    assert!(stderr.contains("no GPU adapter"), "{stderr}");
}

#[test]
fn bridged_gaps_are_reported_and_can_be_refused() {
    let folder = Folder::new();
    // A cube with one triangle missing from a side.
    let corners = (0..8).map(|k| format!("v {} {} {}\n", k % 2 * 8, k / 2 % 2 * 8, k / 4 * 8));
    let faces = "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8\n";
    folder.put("torn.obj", String::from_iter(corners) + faces);
    let cut = "clip torn.obj -o a.ply --plane 0,0,1,-2 --cap --verify";
    assert!(
        folder
            .run(cut)
            .1
            .contains("holes on the cut: 1, the widest 2.000e0")
    );
    for other in [
        "slice torn.obj -o a.svg --axis z --at 2",
        "tile torn.obj -o {z}.ply --size 9,9,9 --origin 0,0,2 --cap",
    ] {
        assert!(
            folder.run(other).1.contains("the widest 2.000e0"),
            "{other}"
        );
    }
    let caps = |flags| {
        serde_json::from_str::<Value>(&folder.run(&format!("{cut} --json {flags}")).0).unwrap()["caps"].take()
    };
    let [bridged, refused] = ["", "--gap-limit 0.05"].map(caps);
    assert!(bridged["bridged"] == 1 && bridged["widest_gap"] == 2.0 && bridged["unclosed"] == 0);
    assert!(refused["bridged"] == 0 && refused["triangles"] == 0 && refused["unclosed"] == 1);
    folder.refuse(&format!("{HALF_A_KNOT} --gap-limit 0.1"), 2, "--cap");
}

#[test]
fn a_plane_may_be_given_by_points() {
    let folder = Folder::new();
    let cut = |planes: &str| {
        folder.run(&format!("clip sample:torus -o a.obj {planes}"));
        folder.read("a.obj")
    };
    let wanted = cut("--plane 0,0,-1,0.6 --plane 1,0,0,0.25");
    assert!(wanted == cut("--through 7,8,0.6 --normal 0,0,-1 --through -0.25,0,0 --normal 1,0,0"));
    assert!(
        wanted == cut("--points 0,0,0.6,0,3,0.6,7,0,0.6 --points -0.25,0,0,-0.25,1,0,-0.25,0,1")
    );
    for (planes, cause) in [
        ("--through 0,0,0", "--normal"),
        (
            "--through 0,0,0 --through 1,1,1 --normal 0,0,1",
            "one --normal",
        ),
        ("--through 0,0,0 --normal 0,0,0", "zero"),
        ("--points 0.1,0.1,0,0.2,0.4,0,0.3,0.7,0", "one line"),
    ] {
        folder.refuse(&format!("clip sample:torus -o a.obj {planes}"), 2, cause);
    }
}

#[test]
fn a_tile_of_no_thickness_is_left_out_of_a_print() {
    // A tetrahedron, and beside it two triangles back to back.
    let body = "v 1 1 1\nv 3 1 1\nv 1 3 1\nv 1 1 3\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
    let sheet = "v 6 1 1\nv 8 1 1\nv 6 3 1\nf 5 6 7\nf 7 6 5\n";
    let folder = Folder::new();
    std::fs::write(folder.path("a.obj"), [body, sheet].concat()).unwrap();
    let tile = |format| {
        let grid = "--size 5,5,5 --origin 0,0,0 --cap";
        let (_, warnings) = folder.run(&format!("tile a.obj -o {{x}}.{format} {grid}"));
        let written = [0, 1].map(|x| folder.path(&format!("{x}.{format}")).exists());
        (written, warnings.contains("no thickness"))
    };
    assert_eq!(tile("stl"), ([true, false], true));
    assert_eq!(tile("ply"), ([true, true], false));
}

#[test]
fn a_capped_stl_has_no_collapsed_facet_even_if_no_cap_was_needed() {
    let folder = Folder::new();
    // A tetrahedron whose last corner is two vertices, with a facet of no area on each side of their edge.
    let vertices = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nv 0 0 1\n";
    let faces = "f 1 3 2\nf 1 2 4\nf 2 3 5\nf 3 1 4\nf 2 5 4\nf 3 4 5\n";
    folder.put("part.obj", [vertices, faces].concat());
    for (flag, facets) in [("", 6), ("--cap", 4)] {
        folder.run(&format!(
            "clip part.obj -o out.stl --text --plane 0,0,1,9 {flag}"
        ));
        assert_eq!(folder.read("out.stl").matches("endfacet").count(), facets);
    }
}
