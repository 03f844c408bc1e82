//! `outcode demo`: its screenshots, and its real window on a virtual display.

use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::process::{Child, Command, Stdio};

use crate::{Folder, expect};

#[derive(PartialEq)]
struct Picture {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

/// The 3D view at the first size, without the panel, the inset, a notice or the hint.
const VIEW: [Range<usize>; 2] = [310..990, 120..740];

impl Picture {
    fn within(&self, [columns, rows]: [Range<usize>; 2]) -> impl Iterator<Item = [i32; 3]> {
        rows.flat_map(move |row| {
            columns
                .clone()
                .map(move |column| self.pixels[row * self.width + column].map(i32::from))
        })
    }

    /// How many pixels of the view are the blue of accepted triangles, and the orange of cut ones.
    fn blue_and_orange(&self) -> (usize, usize) {
        let blue = self
            .within(VIEW)
            .filter(|&[red, _, blue]| blue > red + 60)
            .count();
        (
            blue,
            self.within(VIEW)
                .filter(|&[red, _, blue]| red > blue + 90)
                .count(),
        )
    }

    fn has_notice(&self, border: [i32; 3]) -> bool {
        self.within([300..400, 10..30])
            .any(|pixel| (0..3).all(|k| (pixel[k] - border[k]).abs() < 4))
    }
}

fn screenshot(folder: &Folder, arguments: &str) -> Picture {
    let mut command = folder.command(&format!(
        "demo --screenshot shot.png --frames 3 {arguments}"
    ));
    expect(
        0,
        command
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .output()
            .unwrap(),
    );
    let file = BufReader::new(std::fs::File::open(folder.path("shot.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut pixels = vec![[0; 3]; 1280 * 800];
    reader.next_frame(pixels.as_flattened_mut()).unwrap();
    Picture {
        width: 1280,
        pixels,
    }
}

#[test]
fn a_screenshot_shows_both_fates_and_a_bad_file_keeps_the_scene() {
    let folder = Folder::new();
    folder.put("broken.obj", "f 1 2 3\n");
    let picture = screenshot(&folder, "broken.obj");
    let (blue, orange) = picture.blue_and_orange();
    assert!(blue > 20_000 && orange > 500, "{blue} and {orange}");
    assert!(picture.has_notice([213, 94, 0]));
}

#[test]
fn a_mesh_of_any_scale_is_framed_verified_and_exported() {
    let folder = Folder::new();
    folder.put(
        "speck.obj",
        "v 1e-9 0 0\nv -1e-9 0 0\nv 0 1e-9 0\nv 0 0 1e-9\nf 1 3 4\nf 3 2 4\nf 2 1 4\nf 1 2 3\n",
    );
    let picture = screenshot(&folder, "speck.obj --keys cey");
    assert!(picture.blue_and_orange().1 > 5000 && picture.has_notice([0, 158, 115]));
    assert!(
        !outcode::formats::Model::read(folder.path("clipped.glb"), |_| {})
            .unwrap()
            .0
            .triangles()
            .is_empty()
    );
}

#[test]
#[cfg(unix)]
fn a_footprints_export_is_what_its_command_writes() {
    let folder = Folder::new();
    folder.run("clip sample:torus -o ring.obj --plane 0,0,1,9");
    // A sample stands on z, and an OBJ file on y.
    for input in ["sample:torus", "ring.obj"] {
        let (_, said) = folder.run(&format!(
            "demo {input} --screenshot shot.png --frames 3 --keys uce"
        ));
        let (_, command) = said.split_once("the same cut: ").unwrap();
        let command = command.replacen("outcode", env!("CARGO_BIN_EXE_outcode"), 1);
        let exported = std::fs::read(folder.path("clipped.glb")).unwrap();
        std::fs::remove_file(folder.path("clipped.glb")).unwrap();
        let mut shell = Command::new("sh");
        expect(
            0,
            shell
                .args(["-c", &command])
                .current_dir(folder.path(""))
                .output()
                .unwrap(),
        );
        assert!(
            exported == std::fs::read(folder.path("clipped.glb")).unwrap(),
            "{command}"
        );
    }
    let picture = screenshot(&folder, "sample:torus --keys uy");
    let (blue, orange) = picture.blue_and_orange();
    assert!(
        blue > 10_000 && orange > 200 && picture.has_notice([0, 158, 115]),
        "{blue} and {orange}"
    );
}

#[test]
fn the_scene_page_shows_its_instances_cut() {
    let picture = screenshot(&Folder::new(), "--keys i");
    let (blue, orange) = picture.blue_and_orange();
    assert!(blue > 10_000 && orange > 10_000, "{blue} and {orange}");
}

#[test]
fn each_object_of_a_file_is_capped_in_a_colour_of_its_own() {
    let folder = Folder::new();
    let spike = |x: f32| {
        let corners = [(0.5, -1, 1), (-0.5, -1, 1), (0.0, 1, 1), (0.0, 0, -1)];
        let corners = corners.map(|(across, y, z)| format!("v {} {y} {z}\n", x + across));
        format!(
            "o at{x}\n{}f -4 -2 -3\nf -2 -4 -1\nf -3 -2 -1\nf -4 -3 -1\n",
            corners.concat()
        )
    };
    folder.put("pair.obj", spike(-0.3) + &spike(0.3));
    // Vermilion and purple, both with much white in them.
    let tints = |keys: &str| {
        let picture = screenshot(&folder, &format!("pair.obj --keys {keys}"));
        let reds = || {
            picture
                .within(VIEW)
                .filter(|&[red, green, _]| red > green + 30)
        };
        let purple = reds().filter(|&[_, green, blue]| blue > green + 15).count();
        [
            reds().filter(|&[_, green, blue]| blue + 30 < green).count(),
            purple,
        ]
    };
    let (capped, bare) = (tints("_2pg"), tints("_2pgc"));
    assert!(
        (0..2).all(|k| capped[k] > bare[k] + 2000),
        "{capped:?} and {bare:?}"
    );
}

#[test]
fn a_texture_is_shown_and_both_kinds_of_cap() {
    let folder = Folder::new();
    let mut image = png::Encoder::new(
        std::fs::File::create(folder.path("magenta.png")).unwrap(),
        1,
        1,
    );
    image.set_color(png::ColorType::Rgb);
    image
        .write_header()
        .unwrap()
        .write_image_data(&[255, 0, 255])
        .unwrap();
    folder.put("paint.mtl", "newmtl paint\nKd 1 1 1\nmap_Kd magenta.png\n");
    let closed = "mtllib paint.mtl\nusemtl paint\nvt 0 0\nv 1 -1 1\nv -1 -1 1\nv 0 1 1\nv 0 0 -1\n\
        f 1/1 3/1 2/1\nf 3/1 1/1 4/1\nf 2/1 3/1 4/1\nf 1/1 2/1 4/1\n";
    // A stray triangle opens the mesh, so that its caps are the host's.
    let open = format!("{closed}v 0 0 -0.99\nv 0.01 0 -1\nf 4/1 5/1 6/1\n");
    let [device, host] = [closed, &open].map(|text| {
        folder.put("spike.obj", text);
        let picture = screenshot(&folder, "spike.obj --keys _2pcg");
        assert!(
            picture
                .within(VIEW)
                .filter(|&[red, green, blue]| red.min(blue) > green + 60)
                .count()
                > 500
        );
        picture.blue_and_orange().1
    });
    assert!(
        host > 5000 && device.abs_diff(host) < host / 20,
        "{device} and {host}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_it_says_what_to_do() {
    let output = Folder::new()
        .command("demo")
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .output();
    assert!(expect(1, output.unwrap()).1.contains("--screenshot"));
}

/// A process that does not outlive the test.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

struct Display<'a> {
    name: String,
    folder: &'a Folder,
    _server: Running,
}

impl<'a> Display<'a> {
    const WIDTH: usize = 1500;

    fn start(folder: &'a Folder) -> Self {
        let mut command = Command::new("Xvfb");
        command
            .args(
                "-displayfd 1 -nolisten tcp -noreset -nocursor -screen 0 1500x900x24 -fbdir"
                    .split(' '),
            )
            .arg(folder.path(""));
        let mut server = Running(
            command
                .stdout(Stdio::piped())
                .spawn()
                .expect("Xvfb, which tests/run installs"),
        );
        let number = BufReader::new(server.0.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        Self {
            name: format!(":{number}"),
            folder,
            _server: server,
        }
    }

    fn demo(&self, arguments: &str) -> Command {
        let mut command = self.folder.command(&format!("demo {arguments}"));
        command
            .env("DISPLAY", &self.name)
            .env_remove("WAYLAND_DISPLAY")
            .env("WINIT_X11_SCALE_FACTOR", "1");
        command
    }

    /// The server keeps its screen in a file, whose last bytes are the pixels as BGRX.
    fn picture(&self) -> Picture {
        let file = std::fs::read(self.folder.path("Xvfb_screen0")).unwrap();
        let pixels = file[file.len() - 4 * Self::WIDTH * 900..].chunks(4);
        Picture {
            width: Self::WIDTH,
            pixels: pixels.map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect(),
        }
    }
}

#[test]
#[ignore = "needs Xvfb, which tests/run installs"]
fn the_window_opens_shows_the_cut_and_closes() {
    let folder = Folder::new();
    let display = Display::start(&folder);
    let mut demo = Running(display.demo("--frames 30").spawn().unwrap());
    let mut has_shown_it = false;
    let status = loop {
        has_shown_it = has_shown_it || display.picture().blue_and_orange().0 > 20_000;
        if let Some(status) = demo.0.try_wait().unwrap() {
            break status;
        }
    };
    assert!(status.success() && has_shown_it);
}
