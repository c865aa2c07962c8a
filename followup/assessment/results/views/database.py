"""The views about the database itself."""

from typing import get_args

from followup.assessment.results.declaration import Field, Type, View
from followup.assessment.results.views.common import (
    AT,
    BY,
    CLASS,
    GROUP,
    ID,
    LOG,
    MARK,
    REASON,
    REJECTED,
    SIF,
    TAG,
)
from followup.assessment.results.views.sifs import RULING
from followup.plant.logs import LOGS
from followup.plant.register import TABLES
from followup.plant.states import (
    Grade,
    Sampling,
)
from followup.plant.wording import spoken

RUN = Field("run", Type.SERIAL, "Run", "The run's number.")

RUN_COUNTS = (
    Field("sifs", Type.COUNT, "SIFs", "SIFs in the register."),
    Field("failing", Type.COUNT, "Failing", "Those whose status is failing."),
    Field("at_risk", Type.COUNT, "At risk", "Those whose status is at risk."),
    Field("ok", Type.COUNT, "Ok", "Those whose status is ok."),
    Field("high", Type.COUNT, "High demand", "Those in high demand."),
    Field("drifting", Type.COUNT, "Drifting", "Those that drift toward it."),
    Field("alerts", Type.COUNT, "Alerts", "Alerts that have not cleared."),
    Field("awaiting_review", Type.COUNT, "To review", "Records that await review."),
    *(
        Field(f"verdict_{grade}", Type.COUNT, spoken(grade).capitalize(), f"SIFs whose verdict is {spoken(grade)}.")
        for grade in get_args(Grade)
    ),
    Field("findings", Type.COUNT, "Findings", "Findings that have not cleared."),
)

RUNS = View(
    "runs",
    "The plant's runs, oldest first.",
    (
        RUN,
        Field("as_of", Type.DAY, "As of", "The day that it is about."),
        AT,
        BY,
        Field("version", Type.TEXT, "Version", "The version of followup that made it."),
        Field(
            "sampling",
            Type.TEXT,
            "Sampling",
            "Whether it sampled, reused earlier samples, or did without.",
            values=get_args(Sampling),
        ),
        Field("register_version", Type.SERIAL, "Register version", "The version of the register that it saw."),
        *RUN_COUNTS,
    ),
    brief="run as_of at by sampling register_version "
    + " ".join(f"verdict_{grade}" for grade in get_args(Grade))
    + " high drifting findings",
)

REJECTS = View(
    "rejects",
    "The rows that could not be read, and are neither mended nor dismissed.",
    (
        Field("reject", Type.SERIAL, "Reject", "Its number."),
        LOG,
        Field("file", Type.TEXT, "File", "Its file."),
        Field("row", Type.SERIAL, "Row", "Its row."),
        Field("cause", Type.TEXT, "Cause", "What is wrong, and what to do."),
        Field("content", Type.TEXT, "Content", "Its cells."),
    ),
    brief="reject log file row cause",
)

_IMPORT = Field("import", Type.SERIAL, "Import", "The import's number.")
_SHEET = Field("file", Type.TEXT, "File", "The file, and its sheet.")

IMPORTS = View(
    "imports",
    "Each table that has been imported.",
    (
        _IMPORT,
        AT,
        BY,
        Field("table", Type.TEXT, "Table", "The kind of table.", values=(*TABLES, *LOGS), growing=True),
        Field("file", Type.TEXT, "File", "Its file."),
        Field("added", Type.COUNT, "Added", "New records; for the register, all its rows."),
        Field("revised", Type.COUNT, "Revised", "Records that it changed."),
        Field("unchanged", Type.COUNT, "Unchanged", "Rows that were on record already."),
        REJECTED,
        Field("observed_from", Type.DAY, "Observed from", "The day from which it was declared complete."),
        Field("observed_to", Type.DAY, "Observed to", "The day up to which it was."),
        Field(
            "effective", Type.DAY, "Effective", "The day from which a change of the register holds. Null for all time."
        ),
        REASON.meaning_here("Why it was imported, if a reason was given."),
        Field("withdrawn", Type.FLAG, "Withdrawn", "Whether the import has been taken back."),
    ),
)

RECEIPTS = View(
    "receipts",
    "What each import did with each sheet. The rows add up.",
    (
        _IMPORT,
        _SHEET,
        Field("table", Type.TEXT, "Table", "What it was read as. Null if it was passed over."),
        Field("rows", Type.COUNT, "Rows", "Its rows below the header. One with several tests or tags counts for each."),
        Field("added", Type.COUNT, "Added", "New records."),
        Field("unchanged", Type.COUNT, "Unchanged", "Rows that were on record already."),
        Field("revised", Type.COUNT, "Revised", "Records that it changed."),
        Field("left_out", Type.COUNT, "Left out", "Rows that a rule left out."),
        REJECTED,
        Field("columns_used", Type.TEXT, "Columns used", "Each header, with its field."),
        Field("columns_unused", Type.TEXT, "Columns not used", "The other headers."),
        Field("remarks", Type.TEXT, "Remarks", "The rules that left rows out, unknown words, and notices."),
    ),
    "import file table rows added unchanged revised left_out rejected",
    "remarks",
)

UNREAD = View(
    "unread",
    "With the setting confirm_unread, what the imports that nobody has confirmed say, and no figure reads.",
    (
        _IMPORT,
        _SHEET,
        Field("column", Type.TEXT, "Column", "Its header, or what else the text stands in, such as a note."),
        Field("about", Type.TEXT, "About", "The tags or SIFs of its rows."),
        Field("in_rows", Type.TEXT, "In rows", "The first rows that have it. Null for a note or a whole row."),
        Field("says", Type.TEXT, "Says", "The text."),
    ),
    "import file column about in_rows says",
)

DECISIONS = View(
    "decisions",
    "What reviewers have decided about failures.",
    (
        ID,
        TAG,
        CLASS,
        MARK,
        REASON,
        BY,
        AT,
    ),
)

ACCEPTED = View(
    "accepted",
    "The advised intervals that have been put into force, less those withdrawn.",
    (
        Field("entry", Type.SERIAL, "Entry", "Its number."),
        GROUP,
        TAG.meaning_here("The tag, where the change is for it alone."),
        Field("months_before", Type.NUMBER, "Before (months)", "The interval until then.", "months"),
        Field(
            "interval_months",
            Type.NUMBER,
            "Interval (months)",
            "The accepted one. Null where a tag follows its group again.",
            "months",
        ),
        Field("effective", Type.DAY, "Effective", "The day from which it holds."),
        Field("change_reference", Type.TEXT, "Change reference", "Its number in the plant's management of change."),
        RUN.meaning_here("The run that advised it."),
        REASON,
        BY,
        AT,
    ),
)

RULES = View(
    "rules",
    "The standing rules, which settle unclear records by their words.",
    (
        Field("entry", Type.SERIAL, "Entry", "Its number."),
        Field("words", Type.TEXT, "Words", "The words that a record must have."),
        Field("anywhere", Type.FLAG, "Anywhere", "Whether they may be just a part of its text."),
        Field("equipment_class", Type.TEXT, "Equipment class", "The equipment that it holds for. Null for all."),
        CLASS,
        REASON,
        BY,
        AT,
    ),
)

SPOT_CHECKS = View(
    "spot-checks",
    "Each random sample of the records that rules have cleared, and what reviewers found in it.",
    (
        Field("entry", Type.SERIAL, "Entry", "Its number."),
        AT,
        BY,
        Field("cleared", Type.COUNT, "Cleared", "The cleared records that it was drawn from."),
        Field("drawn", Type.COUNT, "Drawn", "The size of the sample."),
        Field("checked", Type.COUNT, "Checked", "Those that a reviewer has decided."),
        Field("missed", Type.COUNT, "Found DU", "Those that were DU after all."),
        Field("miss_rate", Type.SHARE, "Miss rate", "That, over those checked."),
        Field("miss_rate_95", Type.SHARE, "At most", "Its one-sided 95% upper bound, by Clopper and Pearson."),
    ),
)

TRIP_DECISIONS = View(
    "trip-decisions",
    "What reviewers have decided about trips.",
    (SIF, Field("time", Type.TIME, "Time", "When it tripped."), RULING, REASON, BY, AT),
)

PULLS = View(
    "pulls",
    "Each reading of a source.",
    (
        AT,
        Field("source", Type.TEXT, "Source", "Its name in the settings."),
        Field("rows", Type.COUNT, "Rows", "The rows that it gave."),
        Field("since", Type.DAY, "Since", "The day from which changes were asked for. Null for everything."),
        Field("import", Type.SERIAL, "Import", "The import that stored them. Null if nothing was new."),
        Field("failure", Type.TEXT, "Failure", "What went wrong; empty if nothing did."),
    ),
    "source at rows since import",
    "failure",
)

JOURNAL = View(
    "journal",
    "Every change to the plant.",
    (
        Field("entry", Type.SERIAL, "Entry", "Its number."),
        Field("action", Type.TEXT, "Action", "The kind of change, such as an import or a decision."),
        AT,
        BY,
        REASON,
    ),
)

NIGHTS = View(
    "nights",
    "The nightly job's record.",
    (
        Field("started", Type.TIME, "Started (UTC)", "When the night began.", "UTC"),
        Field("finished", Type.TIME, "Finished (UTC)", "When it ended.", "UTC"),
        RUN.meaning_here("The run that it made."),
        Field("files", Type.COUNT, "Files", "Files that it archived."),
        Field("failure", Type.TEXT, "Failure", "Why it failed; empty if it did not."),
    ),
)

HEALTH = View(
    "status",
    "What `followup status` prints.",
    (
        Field("healthy", Type.FLAG, "Healthy", "Whether there is no problem."),
        Field("night_succeeded", Type.FLAG, "Night succeeded", "Whether the last night did."),
        Field("logs_fresh", Type.FLAG, "Logs fresh", "Whether no log is stale."),
        Field("started", Type.TIME, "Started (UTC)", "When the last night began.", "UTC"),
        RUN.meaning_here("The latest run."),
        Field("problems", Type.TEXT, "Problems", "What is wrong, in sentences."),
    ),
)
