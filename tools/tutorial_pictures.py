"""Draws what the tutorial's commands write. `tools/draw-tutorial` runs this."""

import json
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
from PIL import Image

DOCS = Path(__file__).resolve().parents[1] / "docs"

# The demo's palette.
BACKGROUND, GREY, SKY, ORANGE = "#14171e", "#c4c8d0", "#56b4e9", "#e69f00"
SHADE = "#27506a"

SIZE = (600, 450)

# A flat face in a plane of constant x, y or z. The torus has none, so it is a cap.
FLAT = 1 - 1e-6


class Picture:
    """A view of the torus from the front, above and to the right."""

    def __init__(self, distance: float = 5.6, height: float = 0.35, rise: float = 0.59) -> None:
        self.plotter = pyvista.Plotter(off_screen=True, window_size=[2 * side for side in SIZE])
        self.plotter.set_background(BACKGROUND)
        aim = np.array([0, 0, height])
        self.camera = [aim + distance * np.array([0.4, -0.7, rise]), aim, (0, 0, 1)]

    def solid(self, mesh: Any, shift: Any = (0, 0, 0), are_caps_upright: bool = False) -> "Picture":
        moved = mesh.translate(shift)
        is_cap = np.abs(mesh.face_normals).max(axis=1) > FLAT
        is_cap |= are_caps_upright & (np.abs(mesh.face_normals[:, 2]) < 1e-3)
        skin = self.plotter.add_mesh(
            moved.remove_cells(is_cap), color=SKY, smooth_shading=True, ambient=0.15, specular=0.2
        )
        skin.backface_prop.color = SHADE
        if is_cap.any():
            self.plotter.add_mesh(
                moved.remove_cells(~is_cap), color=ORANGE, ambient=0.45, diffuse=0.6
            )
        return self

    def lines(self, mesh: Any, colour: str) -> "Picture":
        self.plotter.add_mesh(mesh, color=colour, line_width=3, lighting=False)
        return self

    def image(self) -> Image.Image:
        self.plotter.camera_position = self.camera
        return Image.fromarray(self.plotter.screenshot()).resize(SIZE, Image.Resampling.LANCZOS)


def save(name: str, *images: Image.Image) -> None:
    """Side by side, in 256 colours to keep the repository small."""
    row = Image.fromarray(np.hstack([np.asarray(image) for image in images]))
    row.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=4).save(
        DOCS / "pictures" / name, optimize=True
    )


def draw_info(folder: Path) -> Image.Image:
    command = "outcode clip sample:torus -o whole.ply --plane 0,0,1,9"
    subprocess.run(command, shell=True, cwd=folder, check=True)
    torus = pyvista.read(folder / "whole.ply")
    picture = Picture(distance=7.4, height=0.2).solid(torus).lines(torus.outline(), GREY)
    picture.plotter.add_axes(color=GREY, line_width=5, viewport=(0, 0, 0.25, 0.3))
    return picture.image()


def draw_dovetail(folder: Path) -> Image.Image:
    picture = Picture(distance=6.2, height=0.7, rise=0.75)
    for name, lift in [("sockets.stl", 0), ("tails.stl", 0.9)]:
        picture.solid(pyvista.read(folder / name), (0, 0, lift), are_caps_upright=True)
    return picture.image()


def draw_tiles(folder: Path) -> Image.Image:
    picture = Picture(distance=7.0, height=0.25)
    for path in sorted(folder.glob("parts/*.stl")):
        x, y = map(int, path.stem.split("_"))
        picture.solid(pyvista.read(path), (0.5 * (x - 1), 0.7 * (y - 0.5), 0))
    return picture.image()


def draw_layers(folder: Path) -> Image.Image:
    picture = Picture(distance=8.2, height=1.45, rise=0.17)
    layers = json.loads((folder / "layers.geojson").read_text())["features"]
    colours = np.linspace(pyvista.Color(SHADE).float_rgb, pyvista.Color(SKY).float_rgb, len(layers))
    for layer, colour in zip(layers, colours, strict=True):
        geometry, height = layer["geometry"], 3 * layer["properties"]["height"]
        polygons = geometry["coordinates"]
        polygons = [polygons] if geometry["type"] == "Polygon" else polygons
        rings = (np.c_[ring, np.full(len(ring), height)] for rings in polygons for ring in rings)
        outlines = pyvista.merge([pyvista.lines_from_points(ring) for ring in rings])
        picture.plotter.add_mesh(outlines.triangulate_contours(), color=colour, lighting=False)
        picture.lines(outlines, ORANGE)
    return picture.image()


def main(folder: Path) -> None:
    for command in re.findall(r"(?m)^(?:outcode|echo) .*", (DOCS / "tutorial.md").read_text()):
        subprocess.run(command, shell=True, cwd=folder, check=True)
    opened, capped, notched = (
        pyvista.read(folder / name) for name in ["open.stl", "capped.stl", "notched.ply"]
    )
    save("info.png", draw_info(folder))
    save("caps.png", Picture().solid(opened).image(), Picture().solid(capped).image())
    save("cut-away.png", Picture().solid(notched).image())
    save("dovetail.png", draw_dovetail(folder))
    save("tiles.png", draw_tiles(folder))
    save("layers.png", draw_layers(folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
