#!/usr/bin/env python3
"""Draws runs of `ferry-bench --targets --json` as SVG: chart.py RUN.json... > docs/images/targets.svg"""
import json
import math
import sys
from pathlib import Path

LEFT, WIDTH, TOP, ROW = 140, 520, 44, 22
LEAST, MOST = 0.005, 10.0
MET, MISSED, INK = "#1a7f64", "#c2410c", "#333"


def x_of(ratio: float) -> float:
    return LEFT + WIDTH * math.log(min(max(ratio, LEAST), MOST) / LEAST) / math.log(MOST / LEAST)


def draw(runs: list[dict[str, dict[str, float]]]) -> str:
    bottom = TOP + ROW * len(runs[0])
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + WIDTH + 20}" height="{bottom + 28}" '
        f'font-family="sans-serif" font-size="13" fill="{INK}">',
        '<rect width="100%" height="100%" fill="white"/>',
        '<text x="10" y="22">Ferry ÷ reference: lower is better. A dot is a run, orange if it missed. The bar is the limit.</text>',
    ]
    for tick in (0.01, 0.1, 1, 10):
        parts.append(f'<rect x="{x_of(tick):.1f}" y="{TOP}" width="1" height="{bottom - TOP}" fill="#ccc"/>')
        parts.append(f'<text x="{x_of(tick):.1f}" y="{bottom + 18}" text-anchor="middle">{tick}</text>')
    for row, (name, target) in enumerate(runs[0].items()):
        y = TOP + ROW * row + ROW // 2
        parts.append(f'<text x="10" y="{y + 4}">{name}</text>')
        parts.append(f'<rect x="{LEFT}" y="{y}" width="{WIDTH}" height="1" fill="#eee"/>')
        parts.append(f'<rect x="{x_of(target["limit"]) - 1:.1f}" y="{y - 8}" width="2" height="16"/>')
        for run in runs:
            colour = MET if run[name]["met"] else MISSED
            parts.append(f'<circle cx="{x_of(run[name]["ratio"]):.1f}" cy="{y}" r="4" fill="{colour}" fill-opacity="0.75"/>')
    return "\n".join([*parts, "</svg>"])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print(draw([json.loads(Path(name).read_text())["targets"] for name in sys.argv[1:]]))
