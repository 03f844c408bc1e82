"""A bar chart of times, as SVG."""

import math
from xml.sax.saxutils import escape

WIDTH, LEFT, RIGHT, ROW = 720, 190, 90, 22
OURS, THEIRS, INK = "#0072b2", "#a8aeb6", "#24292f"


def chart(groups: dict[str, list[tuple[str, float, bool]]]) -> str:
    """Each group's bars are a label, a time in milliseconds, and whether it is ours."""
    slowest = max(time for bars in groups.values() for _, time, _ in bars)
    decades = math.ceil(math.log10(slowest))
    shapes, y = [], 8

    def place(time: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * max(math.log10(time), 0.01) / decades

    def text(x: float, words: str, style: str = "") -> None:
        shapes.append(f'<text x="{x:.0f}" y="{y + 15}" {style}>{escape(words)}</text>')

    for title, bars in groups.items():
        text(12, title, 'font-weight="bold"')
        y += ROW
        for label, time, ours in bars:
            text(LEFT - 8, label, 'text-anchor="end"')
            shapes.append(
                f'<rect x="{LEFT}" y="{y + 2}" width="{place(time) - LEFT:.0f}" '
                f'height="{ROW - 5}" fill="{OURS if ours else THEIRS}"/>'
            )
            text(place(time) + 6, f"{time:,.1f} ms" if time < 100 else f"{time:,.0f} ms")
            y += ROW
        y += 8
    text(12, "logarithmic scale", 'fill="#6e7781"')
    for decade in range(decades + 1):
        text(place(10**decade), f"{10**decade:,} ms", 'text-anchor="middle" fill="#6e7781"')
    height = y + ROW + 6
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        f'font-family="sans-serif" font-size="13" fill="{INK}">\n'
        f'<rect width="{WIDTH}" height="{height}" fill="white"/>\n'
        + "\n".join(shapes)
        + "\n</svg>\n"
    )
