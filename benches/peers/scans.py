"""A crop of a laser scan from file to file: our command, and laspy's loop over chunks."""

import subprocess
from pathlib import Path

import laspy
import numpy as np

from timing import median_time

SUFFIXES = ["las", "laz"]
MILLIONS, CHUNK = 20, 1_000_000
OFFSET = np.array([500_000.0, 5_000_000.0, 0.0])
# About half of the square kilometre. laspy compares in whole steps, so its border is on those.
LOW, HIGH = OFFSET + [150, 150, -1000], OFFSET + [850, 850, 1000]


def fly(path: Path) -> None:
    """Lines of points over hills, 20 cm apart, in point format 6."""
    header, random = laspy.LasHeader(point_format=6, version="1.4"), np.random.default_rng(0)
    header.scales, header.offsets = np.full(3, 0.01), OFFSET
    with laspy.open(path, "w", header=header) as writer:
        for numbers in np.arange(MILLIONS * CHUNK).reshape(-1, CHUNK):
            points = laspy.ScaleAwarePointRecord.zeros(CHUNK, header=header)
            points.X = numbers % 5000 * 20 + random.integers(0, 9, CHUNK)
            points.Y = numbers // 5000 * 25 + random.integers(0, 9, CHUNK)
            points.Z = (900 * np.sin(points.X / 7000)).astype(int) + random.integers(0, 40, CHUNK)
            points.intensity, points.gps_time = random.integers(0, 900, CHUNK), 3e8 + numbers / 1e5
            points.return_number, points.classification = random.integers(1, 4, (2, CHUNK))
            writer.write_points(points)


def time_crop(folder: Path, suffix: str) -> dict[str, float]:
    """Both must keep the same records. laspy decompresses with lazrs, on every core."""
    source, ours, theirs = (folder / f"{name}.{suffix}" for name in ("in", "ours", "theirs"))
    fly(source)
    box = ",".join(map(str, [*LOW, *HIGH]))
    command = ["target/release/outcode", "clip", str(source), "-o", str(ours), "--box", box]

    def with_laspy(_: None) -> None:
        with laspy.open(source) as reader, laspy.open(theirs, "w", header=reader.header) as writer:
            for points in reader.chunk_iterator(CHUNK):
                x, y = points.x, points.y
                is_kept = (x >= LOW[0]) & (x <= HIGH[0]) & (y >= LOW[1]) & (y <= HIGH[1])
                writer.write_points(points[is_kept])

    times = {
        "outcode": median_time(
            lambda _: subprocess.run(command, check=True, capture_output=True),
            lambda: ours.unlink(missing_ok=True),
        ),
        "laspy": median_time(with_laspy, lambda: theirs.unlink(missing_ok=True)),
    }
    if laspy.read(ours).points.array.tobytes() != laspy.read(theirs).points.array.tobytes():
        raise SystemExit(f"{suffix}: outcode and laspy keep different points")
    for path in (source, ours, theirs):
        path.unlink()
    return times
