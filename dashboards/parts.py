"""What pages are made of. Streamlit reads labels and messages as Markdown, so users' text only goes through here."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import streamlit as st
from markupsafe import Markup

from followup.plant.errors import FollowupError
from followup.reports import charts
from followup.reports.fields import tone

_SIGNS = {"bad": "■", "warn": "▲", "good": "●", "plain": "○"}


_IN_THE_BROWSER = {
    r" See &#39;followup (?:review|show \w+|explain (?:(?!&#39;).){1,300})&#39;\.": "",
    r"in &#39;followup compare&#39; and on": "on",
    r"with --observed-from and --observed-to": "when you upload it",
    r"with --observed-to": "with the date up to which it is complete",
    r": followup review-trips --at .{1,60} --reason TEXT": " on the page Demand watch.",
    r"Add &#39;.{1,60}?&#39; to tag_prefixes in the settings": "Match it on the Data page, under Rejects",
    r"translate it in a --mapping file": "say what it means, under Change how it is read",
    r" In a mapping file:[^<]*": " Say what they mean, under Change how it is read.",
    r"give --effective": "give it that date",
    r": followup dismiss --import NUMBER --reason TEXT": ": confirm the import on the Data page.",
    r": followup dismiss --import (\d+) --reason TEXT": r": confirm import \1 on the Data page.",
}


def html(template: str, *texts: object) -> None:
    """Each {} in the template takes one of the texts, escaped."""
    st.html(str(Markup(template).format(*texts)))


def title(text: str, under: str, status: str = "") -> None:
    html(
        '<div class="blocks lead"><h1>{} <span class="{}">{}</span></h1><p>{}</p></div>',
        *(text, tone(status), status, under),
    )


def heading(text: str, status: str = "") -> None:
    html('<div class="blocks"><h2>{} <span class="{}">{}</span></h2></div>', text, tone(status), status)


def caption(text: str) -> None:
    html('<div class="blocks"><p class="small">{}</p></div>', text)


def banner(text: str, mood: str = "plain") -> None:
    html('<div class="blocks banner is-{}" role="status"><b class="{}">{}</b> {}</div>', mood, mood, _SIGNS[mood], text)


def link(text: str, address: str) -> None:
    html('<div class="blocks"><a href="{}">{}</a></div>', address, text)


def chart(drawn: charts.Chart, description: str) -> None:
    st.vega_lite_chart(spec=charts.vega_lite(drawn), theme=None, width="stretch")
    caption(description)


def paged(frame: pd.DataFrame, key: str, rows: int, draw: Callable[[pd.DataFrame], None]) -> None:
    """Draw a long table a page at a time, under a box that searches all of it."""
    if len(frame) <= rows:
        draw(frame)
        return
    sought = st.text_input(
        "Search", key=f"{key}-search", placeholder=f"Search {len(frame):,} rows", label_visibility="collapsed"
    ).strip()
    if sought:
        texts = (frame[name].str.contains(sought, case=False, regex=False) for name in frame.select_dtypes("str"))
        frame = frame[pd.concat(texts, axis="columns").any(axis="columns")]
    place = st.container()
    pages = ceil(len(frame) / rows)
    page = st.pagination(pages, key=f"{key}-page-{sought}-{pages}", max_visible_pages=5) if pages > 1 else 1
    with place:
        draw(frame.iloc[(page - 1) * rows : page * rows])


def chosen(label: str, name: str, options: Sequence[str], describe: Callable[[str], str] = str) -> str:
    """A choice that the page's address keeps, so that a link to it can be shared."""
    asked = st.query_params.get(name)
    spellings = {option.casefold(): option for option in options}
    if asked and asked not in options and asked.casefold() not in spellings:
        banner(f"There is no {label} '{asked}' here. The first one is shown.", "warn")
    key = f"chosen-{name}"
    st.session_state[key] = asked if asked in options else spellings.get((asked or "").casefold(), options[0])

    def keep() -> None:
        # A run's number, or a SIF, means nothing in another plant.
        kept = {} if name == "plant" else {each: st.query_params.get(each) for each in ("plant", "run")}
        st.query_params.from_dict(
            {each: value for each, value in kept.items() if value} | {name: st.session_state[key]}
        )

    picked = st.selectbox(label[0].upper() + label[1:], options, key=key, format_func=describe, on_change=keep)
    st.query_params[name] = picked
    return picked


@contextmanager
def explained() -> Iterator[None]:
    """Show an error that the user can mend, and go on with the page."""
    try:
        yield
    except FollowupError as error:
        banner(str(error), "bad")


def done(message: str, mood: str = "good") -> None:
    """After a change, draw the page anew with the message at its top."""
    st.session_state["done"] = message, mood
    st.rerun()


@contextmanager
def on_disk(files: Sequence[Any]) -> Iterator[list[Path]]:
    with TemporaryDirectory() as folder:
        paths = []
        for number, file in enumerate(files):
            # The name comes from the browser, so only its last part is used, whichever slash it has.
            paths.append(Path(folder, str(number), PureWindowsPath(file.name).name.strip(". ")[-120:] or "upload"))
            paths[-1].parent.mkdir()
            paths[-1].write_bytes(file.getvalue())
        yield paths


def without_commands(drawn: str) -> str:
    """A message is written once, for the terminal too. Here its commands give way to the pages' own words."""
    for pattern, words in _IN_THE_BROWSER.items():
        drawn = re.sub(pattern, words, drawn)
    return drawn
