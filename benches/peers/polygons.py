"""GEOS, through shapely."""

from pathlib import Path

import numpy as np
import shapely

from scene import check
from timing import median_time


def time_geos(stars: Path) -> float:
    """GEOS's clip_by_rect on the exported stars, whose last number is the area that Clipper2 keeps."""
    numbers = np.fromfile(stars, np.float64)
    polygons = shapely.polygons(numbers[:-1].reshape(-1, 16, 2))
    kept = shapely.area(shapely.clip_by_rect(polygons, -1, -1, 1, 1)).sum()
    check("stars/geos", kept, numbers[-1], share=1e-6)
    return median_time(lambda _: shapely.clip_by_rect(polygons, -1, -1, 1, 1))
