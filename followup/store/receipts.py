"""The receipts of imports, and the layouts that a plant remembers."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from sqlalchemy import Row, insert, select

from followup.plant.history import DoubtedImport
from followup.plant.logs import LOGS
from followup.plant.receipt import Receipt, Unread
from followup.store import tables
from followup.store.journal import State


def save_receipts(state: State, receipts: Iterable[Receipt], unattended: bool) -> None:
    rows = [
        {
            "entry_id": state.entry,
            "position": position,
            "layout": receipt.layout,
            "doubted": bool(
                receipt.partial or receipt.questioned or receipt.unread or (unattended and receipt.concerns)
            ),
            "content": asdict(receipt),
        }
        for position, receipt in enumerate(receipts)
    ]
    if rows:
        state.connection.execute(insert(tables.receipts), rows)


def _receipt(content: dict[str, Any]) -> Receipt:
    return Receipt(**content | {"unread": [Unread(*each) for each in content.get("unread", ())]})


def load_receipts(state: State) -> list[tuple[int, Receipt]]:
    """Each with its import's number, withdrawn ones included."""
    receipts, journal = tables.receipts.c, tables.journal.c
    query = select(receipts.entry_id, receipts.content).order_by(receipts.entry_id, receipts.position)
    query = query.where(receipts.entry_id == journal.id, journal.plant_id == state.plant_id, journal.id <= state.entry)
    return [(number, _receipt(content)) for number, content in state.connection.execute(query)]


def doubted_imports(state: State) -> list[DoubtedImport]:
    """Those that nobody has dismissed, with the doubts that still stand.

    A later import of the same layout supersedes a doubt, but one about a record stands until that record is revised.
    One about a note beside a log stands, as the next export may well be of other years. So does what is unread.
    """
    receipts, confirmed = tables.receipts.c, tables.confirmed_imports.c
    later = tables.receipts.alias().c
    superseded = select(later.entry_id).where(
        later.layout == receipts.layout, later.entry_id > receipts.entry_id, state.covers(later.entry_id)
    )
    dismissed = select(confirmed.import_id).where(state.covers(confirmed.entry_id))
    query = select(receipts.entry_id, receipts.content, superseded.exists())
    query = query.where(receipts.doubted, state.covers(receipts.entry_id), receipts.entry_id.not_in(dismissed))
    found = []
    for number, content, is_old in state.connection.execute(query.order_by(receipts.entry_id, receipts.position)).all():
        receipt = _receipt(content)
        revised = _revised_since(state, number, receipt)
        lasting = not is_old or receipt.table in (None, *LOGS)
        standing = [each for each in receipt.questioned if (set(each[2]) - revised if each[2] else lasting)]
        receipt = receipt.narrowed(standing, alone=is_old)
        found += [DoubtedImport(number, receipt)] if receipt.concerns else []
    return found


def _revised_since(state: State, number: int, receipt: Receipt) -> set[int]:
    """Of the keys that the receipt questions."""
    if not (keys := {key for _, _, own in receipt.questioned for key in own}):
        return set()
    records, sources = tables.records[receipt.table or ""].c, tables.sources.c
    later = select(sources.id).where(sources.entry_id > number, state.covers(sources.entry_id))
    return keys.intersection(state.connection.scalars(select(records.key).where(records.source_id.in_(later))))


def save_layouts(state: State, layouts: Iterable[dict[str, Any]]) -> None:
    if rows := [{"entry_id": state.entry, **layout} for layout in layouts]:
        state.connection.execute(insert(tables.layouts), rows)


def load_layouts(state: State) -> list[Row[Any]]:
    """Oldest first. Withdrawing an import forgets its answers."""
    layouts = tables.layouts.c
    query = select(layouts.header, layouts.kind, layouts.mapping).where(state.covers(layouts.entry_id))
    return list(state.connection.execute(query.order_by(layouts.entry_id)))
