"""A SIF's reliability block diagram, as SVG."""

import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from followup.plant.register import Plant, Sif
from followup.plant.structure import Series, Structure, Vote
from followup.plant.wording import shortened

_BOX_HEIGHT, _LINK, _ROW_GAP, _VOTE_WIDTH, _HEADING = 38, 14, 7, 46, 24
_LETTER, _LONGEST = 6.6, 32
_WIRE = 'stroke="#55606e" stroke-width="1.3" fill="none"'


class _Drawing(NamedTuple):
    """It is entered and left at half its height."""

    width: float
    height: float
    svg: str

    def at(self, x: float, y: float) -> str:
        return f'<g transform="translate({x:g} {y:g})">{self.svg}</g>'


def _text(words: str, x: float, y: float, style: str) -> str:
    words = re.sub(r"[\x00-\x1f]", " ", shortened(words, _LONGEST))
    return f'<text x="{x:g}" y="{y:g}" text-anchor="middle" {style}>{escape(words)}</text>'


def _box(tag: str, group: str) -> _Drawing:
    width = 16 + _LETTER * min(max(1.15 * len(tag), 0.85 * len(group)), 1.15 * _LONGEST)
    return _Drawing(
        width,
        _BOX_HEIGHT,
        f'<rect width="{width:g}" height="{_BOX_HEIGHT}" rx="4" fill="#eef3fa" stroke="#1f5fa8"/>'
        + _text(tag, width / 2, 16, 'font-size="12" font-weight="bold" fill="#1c2430"')
        + _text(group, width / 2, 30, 'font-size="10.5" fill="#55606e"'),
    )


def _in_series(parts: Sequence[_Drawing], link: float = _LINK) -> _Drawing:
    height, x, svg = max(part.height for part in parts), 0.0, ""
    for part in parts:
        if x:
            svg += f'<path d="M{x:g} {height / 2:g}h{link}" {_WIRE}/>'
            x += link
        svg += part.at(x, (height - part.height) / 2)
        x += part.width
    return _Drawing(x, height, svg)


def _in_parallel(parts: Sequence[_Drawing], vote: str) -> _Drawing:
    inner = max(part.width for part in parts) + 2 * _LINK
    height = sum(part.height + _ROW_GAP for part in parts) - _ROW_GAP
    middle, y, svg = height / 2, 0.0, ""
    for part in parts:
        left, level = _LINK + (inner - part.width) / 2, y + part.height / 2
        wires = f"M0 {middle:g}H{_LINK}V{level:g}H{left:g}m{part.width:g} 0H{_LINK + inner:g}V{middle:g}h{_LINK / 2}"
        svg += f'<path d="{wires}" {_WIRE}/>{part.at(left, y)}'
        y += part.height + _ROW_GAP
    x = inner + 1.5 * _LINK
    svg += f'<rect x="{x:g}" y="{middle - 11:g}" width="{_VOTE_WIDTH}" height="22" rx="11" fill="#1f5fa8"/>'
    svg += _text(vote, x + _VOTE_WIDTH / 2, middle + 4, 'font-size="11" font-weight="bold" fill="#fff"')
    return _Drawing(x + _VOTE_WIDTH, height, svg)


def _drawn(structure: Structure, plant: Plant) -> _Drawing:
    if isinstance(structure, str):
        return _box(structure, plant.tags[structure].group)
    parts = [_drawn(part, plant) for part in structure.parts]
    if isinstance(structure, Series):
        return _in_series(parts)
    return _in_parallel(parts, structure.name if isinstance(structure, Vote) else "cgate")


def block_diagram(plant: Plant, sif: Sif) -> str:
    parts = {name: _drawn(structure, plant) for name, structure in sif.subsystems.items()}
    whole, x, headings = _in_series(list(parts.values()), 2 * _LINK), 1.0, ""
    for name, part in parts.items():
        headings += _text(name.replace("_", " ").capitalize(), x + part.width / 2, 13, 'font-size="12" fill="#55606e"')
        x += part.width + 2 * _LINK
    width, height = whole.width + 2, whole.height + _HEADING + 1
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}" height="{height:g}" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="Liberation Sans, Arial, sans-serif">'
        f"{headings}{whole.at(1, _HEADING)}</svg>"
    )
