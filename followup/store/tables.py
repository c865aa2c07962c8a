"""The schema. Only the migrations create it; a test holds the two together.

Every change to a plant is an entry in its journal, and nothing is edited afterwards. The state
of a plant at any time is therefore named by one number, its last entry, which a run records.
"""

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Date,
    DateTime,
    Float,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    UniqueConstraint,
)

from followup.plant.logs import LOGS, Log

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True)


def _link(name: str, table: str, **options: Any) -> Column[int]:
    return Column(name, Integer, ForeignKey(f"{table}.id"), nullable=False, **options)


def _text(name: str, **options: Any) -> Column[str]:
    return Column(name, Text, nullable=False, **options)


def _count(name: str, **options: Any) -> Column[int]:
    return Column(name, Integer, nullable=False, **options)


plants = Table("plants", metadata, _id(), _text("name"), UniqueConstraint("name"))

# `at` is in UTC here and in `runs`. The logs' own times are the plant's wall clock.
journal = Table(
    "journal",
    metadata,
    _id(),
    _link("plant_id", "plants", index=True),
    _text("action"),
    Column("at", DateTime, nullable=False),
    _text("by"),
    _text("reason"),
)

# Compressed JSON under a digest of its content, so that what does not change is stored once.
blobs = Table(
    "blobs", metadata, Column("digest", String(24), primary_key=True), Column("data", LargeBinary, nullable=False)
)

register_tables = Table(
    "register_tables",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("kind", primary_key=True),
    _text("files"),
    _count("entries"),
    Column("digest", String(24), ForeignKey("blobs.digest"), nullable=False),
    # The day from which the change holds. With none it is a correction of all time.
    Column("effective", Date),
)

# One log table of one imported file. `confirmed` packs the numbers of older records that it repeated.
sources = Table(
    "sources",
    metadata,
    _id(),
    _link("entry_id", "journal", index=True),
    _text("log"),
    _text("file"),
    _text("digest"),
    Column("fields", JSON, nullable=False),
    Column("observed_from", Date),
    Column("observed_to", Date),
    *map(_count, ("added", "revised", "unchanged", "rejected")),
    Column("confirmed", LargeBinary, nullable=False),
    # Of the records that it stored. Release 1.0.0 kept none.
    Column("checksum", BigInteger),
)

packed_records = Table(
    "packed_records",
    metadata,
    _link("source_id", "sources", primary_key=True),
    Column("checksum", BigInteger, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

# One sheet of one import. `doubted` says that it raises a finding.
receipts = Table(
    "receipts",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _count("position", primary_key=True),
    _text("layout", index=True),
    Column("doubted", Boolean, nullable=False),
    Column("content", JSON, nullable=False),
)

# How someone has said that sheets with this header are to be read. With no `kind`, they are passed over.
layouts = Table(
    "layouts",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("layout", primary_key=True),
    Column("header", JSON, nullable=False),
    Column("kind", Text),
    Column("mapping", JSON, nullable=False),
)


def _records(log: Log) -> Table:
    """A row for each revision. Revisions of one record share a `key`."""
    return Table(
        log.name,
        metadata,
        _link("source_id", "sources", primary_key=True),
        _count("position", primary_key=True),
        _count("row"),
        Column("key", BigInteger, nullable=False),
        *(
            Column(name, DateTime, nullable=name != log.when) if name in log.times else _text(name)
            for name in log.columns
        ),
        _text("extra"),
        sqlite_with_rowid=False,
    )


records = {name: _records(log) for name, log in LOGS.items()}

# The two JSON texts keep their order: `cells` is the row as written, `readable` what was understood of it.
rejects = Table(
    "rejects",
    metadata,
    _id(),
    _link("source_id", "sources", index=True),
    _count("row"),
    _text("cause"),
    _text("cells"),
    _text("readable"),
)

# A later file had the same faulty row, so the reject stays if its first import is withdrawn.
repeated_rejects = Table(
    "repeated_rejects",
    metadata,
    _link("source_id", "sources", primary_key=True),
    _link("reject_id", "rejects", primary_key=True),
)

# A reject is settled by the import that mends it, or by a dismissal.
settled_rejects = Table(
    "settled_rejects",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _link("reject_id", "rejects", primary_key=True),
)

dismissed_names = Table(
    "dismissed_names", metadata, _link("entry_id", "journal", primary_key=True), _text("name", primary_key=True)
)

matched_names = Table(
    "matched_names",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("name", primary_key=True),
    _text("meant"),
)

# A file that the nightly job could not read, and where it put it. A row with no cause says that it has been dealt with.
refused_files = Table(
    "refused_files",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("path", primary_key=True),
    _text("name"),
    Column("cause", Text),
)

withdrawals = Table(
    "withdrawals", metadata, _link("entry_id", "journal", primary_key=True), _link("withdrawn_id", "journal")
)

decisions = Table(
    "decisions",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("failure"),
    _text("tag"),
    _text("fingerprint"),
    _text("class"),
    Column("mark", Text),
)

# With no `tag` it is the group's interval. A tag with no `hours` follows its group again.
accepted_intervals = Table(
    "accepted_intervals",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("group", primary_key=True),
    _text("tag", primary_key=True),
    Column("effective", Date, nullable=False),
    Column("hours_before", Float, nullable=False),
    Column("hours", Float),
    _text("reference"),
    _link("run_id", "runs"),
)

standing_rules = Table(
    "standing_rules",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("words"),
    Column("anywhere", Boolean, nullable=False),
    _text("equipment_class"),
    _text("class"),
)

# `sample` has the id, tag and fingerprint of each record that was drawn from the `cleared` ones.
spot_checks = Table(
    "spot_checks",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _count("cleared"),
    Column("sample", JSON, nullable=False),
)

# A test, a demand, a bypass or a repair. `content` has its columns, with times as text.
hand_records = Table(
    "hand_records",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _count("position", primary_key=True),
    _text("log"),
    Column("content", JSON, nullable=False),
)

deferrals = Table(
    "deferrals",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("tag", primary_key=True),
    Column("last_test", Date),
    Column("until", Date, nullable=False),
    _text("approver"),
)

# A row for each change of an action, with all of it as it then stood. Each plant numbers its own.
actions = Table(
    "actions",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _count("number"),
    _text("subject"),
    _text("text"),
    _text("owner"),
    Column("due", Date, nullable=False),
    Column("closed", Boolean, nullable=False),
)

pulls = Table(
    "pulls",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("source", primary_key=True),
    _text("digest"),
    Column("day", Date, nullable=False),
    Column("since", Date),
    Column("rows", Integer),
    Column("import_id", Integer, ForeignKey("journal.id")),
    _text("failure"),
)

trip_decisions = Table(
    "trip_decisions",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("sif", primary_key=True),
    Column("time", DateTime, primary_key=True),
    _text("ruling"),
)

# Someone has said that an import is in order: its doubts are none, and the tags that it moved had always belonged
# there.
confirmed_imports = Table(
    "confirmed_imports", metadata, _link("entry_id", "journal", primary_key=True), _link("import_id", "journal")
)

acknowledgements = Table(
    "acknowledgements",
    metadata,
    _link("entry_id", "journal", primary_key=True),
    _text("kind", primary_key=True),
    _text("subject", primary_key=True),
    Column("first_seen", Date, nullable=False),
    _text("severity"),
)

# `contents` is the digest of a blob that lists the blobs of each view.
runs = Table(
    "runs",
    metadata,
    _id(),
    _link("plant_id", "plants", index=True),
    _link("entry_id", "journal"),
    Column("previous_id", Integer, ForeignKey("runs.id")),
    Column("as_of", Date, nullable=False),
    Column("at", DateTime, nullable=False),
    _text("by"),
    _text("version"),
    _text("sampling"),
    _count("register_version"),
    Column("settings", JSON, nullable=False),
    Column("counts", JSON, nullable=False),
    Column("contents", String(24), ForeignKey("blobs.digest"), nullable=False),
)

# Sampled posteriors under a digest of their inputs, so that nothing is fitted twice.
fits = Table(
    "fits",
    metadata,
    Column("request", String(64), primary_key=True),
    Column("digest", String(24), ForeignKey("blobs.digest"), nullable=False),
)

# The nightly job's own bookkeeping, and the only rows that are updated. `plant` is a name, as a night can fail for
# want of such a plant. `archived` has the size of each file that it put away.
nights = Table(
    "nights",
    metadata,
    _id(),
    _text("plant", index=True),
    Column("started", DateTime, nullable=False),
    Column("finished", DateTime),
    Column("run_id", Integer, ForeignKey("runs.id")),
    _text("failure"),
    Column("archived", JSON, nullable=False),
    Column("notified", Boolean, nullable=False),
)

# `reached` lists the destinations that have had the notice, under keys that hold no password.
notices = Table(
    "notices",
    metadata,
    _id(),
    _link("night_id", "nights"),
    _text("title"),
    _text("body"),
    _text("level"),
    Column("reached", JSON, nullable=False),
    Column("sent", DateTime),
)
