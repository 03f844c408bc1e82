"""A bar chart on a logarithmic scale, as SVG."""

import math
from typing import NamedTuple
from xml.sax.saxutils import escape

WIDTH, LEFT, RIGHT, ROW = 810, 200, 220, 22
STRESSED, PLAIN, INK, FAINT = "#0072b2", "#a8aeb6", "#24292f", "#6e7781"


class Bar(NamedTuple):
    label: str
    value: float
    caption: str
    is_stressed: bool


def chart(groups: dict[str, list[Bar]], unit: str) -> str:
    """Bars start at 1, so a value below that points left."""
    values = [bar.value for bars in groups.values() for bar in bars]
    least, most = min([*values, 1]), max([*values, 10])
    shapes, y = [], 8

    def place(value: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * math.log(value / least) / math.log(most / least)

    def text(x: float, words: str, style: str = "") -> None:
        shapes.append(f'<text x="{x:.0f}" y="{y + 15}" {style}>{escape(words)}</text>')

    for title, bars in groups.items():
        text(12, title, 'font-weight="bold"')
        y += ROW
        for bar in bars:
            text(LEFT - 8, bar.label, 'text-anchor="end"')
            start, end = sorted([place(1), place(bar.value)])
            shapes.append(
                f'<rect x="{start:.0f}" y="{y + 2}" width="{max(end - start, 1):.0f}" '
                f'height="{ROW - 5}" fill="{STRESSED if bar.is_stressed else PLAIN}"/>'
            )
            text(end + 6, bar.caption)
            y += ROW
        y += 8
    text(12, "logarithmic scale", f'fill="{FAINT}"')
    for decade in range(math.floor(math.log10(most)) + 1):
        text(place(10**decade), f"{10**decade:,}{unit}", f'text-anchor="middle" fill="{FAINT}"')
    height = y + ROW + 6
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        f'font-family="sans-serif" font-size="13" fill="{INK}">\n'
        f'<rect width="{WIDTH}" height="{height}" fill="white"/>\n'
        + "\n".join(shapes)
        + "\n</svg>\n"
    )
