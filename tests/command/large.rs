//! Files that are larger than the memory which the command may take.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, Output};

use super::{Folder, expect};

impl Folder {
    /// Runs a line of shell with 200 MB for its data, and 40 open files.
    fn within_limits(&self, line: &str) -> Output {
        let line = line.replace("outcode", env!("CARGO_BIN_EXE_outcode"));
        let mut shell = Command::new("bash");
        shell.args([
            "-o",
            "pipefail",
            "-c",
            &format!("ulimit -d 200000 -n 40; {line}"),
        ]);
        shell
            .env("RAYON_NUM_THREADS", "2")
            .current_dir(self.path(""))
            .output()
            .unwrap()
    }

    /// 256 MB of points on a lattice of 100 by 100, each with 29 further numbers.
    fn put_cloud(&self) {
        let names = ["x", "y", "z"]
            .map(String::from)
            .into_iter()
            .chain((0..29).map(|n| format!("f{n}")));
        let properties = String::from_iter(names.map(|name| format!("property float {name}\n")));
        let mut file = File::create(self.path("in.ply")).unwrap();
        write!(
            file,
            "ply\nformat binary_little_endian 1.0\nelement vertex 2000000\n{properties}end_header\n"
        )
        .unwrap();
        let mut rows = vec![[0.0_f32; 32]; 10_000];
        for (row, number) in rows.iter_mut().zip(0_u16..) {
            (row[0], row[1]) = ((number % 100).into(), (number / 100).into());
        }
        (0..200).for_each(|_| file.write_all(bytemuck::cast_slice(&rows)).unwrap());
    }
}

#[test]
fn a_cloud_passes_through_less_memory_than_its_size_and_few_open_files() {
    let folder = Folder::new();
    folder.put_cloud();
    let piped = "cat in.ply | outcode clip - -o - --where 'x<=89' | outcode info -";
    let (stdout, _) = expect(0, folder.within_limits(piped));
    assert!(
        stdout.contains("points     1,800,000") && stdout.contains("0,0,0 to 89,99,0"),
        "{stdout}"
    );

    expect(
        0,
        folder.within_limits("outcode tile in.ply -o 'tiles/{x}_{y}.ply' --size 2,4"),
    );
    assert_eq!(fs::read_dir(folder.path("tiles")).unwrap().count(), 50 * 25);
    let (stdout, _) = folder.run("info tiles/7_3.ply");
    assert!(
        stdout.contains("points     1,600") && stdout.contains("14,12,0 to 15,15,0"),
        "{stdout}"
    );

    let (_, stderr) = expect(
        1,
        folder.within_limits("outcode clip in.ply -o out.glb --plane 1,0,0,0"),
    );
    assert!(
        stderr.contains("there is memory for 195.3 MiB. A file of up to 108.5 MiB might fit"),
        "{stderr}"
    );
}

#[test]
fn many_inputs_go_onto_one_grid_and_none_is_replaced() {
    let folder = Folder::new();
    folder.put("a.obj", "v 0 0 0\nv 0.95 1 70\n");
    folder.put("b.obj", "v 2 1 -70\n");
    let (stdout, _) = folder.run("tile a.obj b.obj -o {x}.ply --count 2,1 --overlap 0.1");
    assert!(stdout.contains("2 × 1 × 1"));
    assert!(folder.run("info 1.ply").0.contains("0.95,1,-70 to 2,1,70"));
    folder.refuse(
        "tile 0.ply 1.ply -o {x}.ply --count 2,1",
        1,
        "it would replace the input",
    );
    folder.refuse(
        "tile a.obj a.obj -o {x}.ply --count 2,1",
        1,
        "a.obj: it is given twice",
    );
    folder.refuse(
        "tile a.obj -o {x}.ply --size 2",
        2,
        "it takes 2 or 3 numbers",
    );
    folder.refuse(
        "tile a.obj -o {x}.ply --size 2,2 --overlap -1",
        2,
        "below zero",
    );
}
