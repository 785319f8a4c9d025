"""A bar chart in SVG, on a scale of ratios."""

import math

LEFT, WIDTH, ROW = 130, 600, 18
TICKS = (0.1, 0.3, 1, 3, 10, 30, 100)
COLOURS = {
    "bulk": "#2a78c2",
    "edits": "#7b5cb8",
    "stateful": "#d9822b",
    "files": "#3d9a5f",
    "hard": "#888888",
}


def x_of(ratio):
    share = math.log(ratio / TICKS[0]) / math.log(TICKS[-1] / TICKS[0])
    return round(LEFT + WIDTH * min(max(share, 0), 1))


def text(x, y, words, anchor, colour="#222222"):
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def chart(rows, title):
    """`rows` holds a name, a group and a ratio for each bar."""
    top, one = 48, x_of(1)
    bottom = top + ROW * len(rows)
    parts = [text(LEFT, 18, title, "start")]
    for place, (group, colour) in enumerate(COLOURS.items()):
        parts.append(text(LEFT + 90 * place, 36, f"■ {group}", "start", colour))
    for tick in TICKS:
        colour = "#222222" if tick == 1 else "#dddddd"
        parts.append(f'<path d="M{x_of(tick)} {top}V{bottom}" stroke="{colour}"/>')
        parts.append(text(x_of(tick), bottom + 16, f"{tick}×", "middle"))
    for place, (name, group, ratio) in enumerate(rows):
        y, end = top + ROW * place + ROW // 2, x_of(ratio)
        parts.append(f'<path d="M{one} {y}H{end}" stroke="{COLOURS[group]}" stroke-width="12"/>')
        parts.append(text(LEFT - 10, y + 4, name, "end"))
        parts.append(text(max(one, end) + 6, y + 4, f"{ratio:.2f}", "start"))
    size = f'width="{LEFT + WIDTH + 40}" height="{bottom + 26}"'
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    )
    return "\n".join([opening, f'<rect {size} fill="white"/>', *parts, "</svg>\n"])
