"""What to do about a finding, in a sentence."""

from followup.assessment.alerts.kinds import AlertKind

_FIND_THE_CAUSE = "Find out why they fail. Until that is mended, follow the advised test interval."
_FEWER_DEMANDS = "Find out why the process trips it. If the demands cannot be cut, allocate the SIF anew."
_TEST = "Do the test, or have a deferral approved."
_REVIEW = "Review the records, those that could change a verdict first."
_IMPORT = "Import the missing records, and say which period they cover."
_CHECK_DATES = "Check the dates in the log and in the register."
_MEND_FILE = "Mend it and import it again, or dismiss it."

# In the order in which they are preferred, where a finding has several.
_OF_KIND = {
    AlertKind.PLANT_TRIP: "Decide which of the trips were real demands.",
    AlertKind.LONG_BYPASS: "End the bypass if it is still on. While it lasts, protect the process in another way.",
    AlertKind.OPEN_FAILURE: "Repair it, and record the repair. Until then, protect the process in another way.",
    AlertKind.OUT_OF_ACTION: "Restore it. Until then, protect the process in another way.",
    AlertKind.BAD_ACTOR_TAG: "Find out why this one fails, and replace it if need be.",
    AlertKind.BAD_ACTOR_MODEL: "Ask the vendor about this model, and consider another.",
    AlertKind.FAILED_ON_DEMAND: "Investigate it as an incident.",
    AlertKind.REPAIR_NOT_RECORDED: "Confirm that it works, and record the repair or the retest.",
    AlertKind.POSSIBLE_COMMON_CAUSE: "Find what the channels share, and remove it.",
    AlertKind.RISING_DU_RATE: "Look for wear, and plan an overhaul or replacement.",
    **dict.fromkeys((AlertKind.EXCESS_DU_FAILURES, AlertKind.FAILURE_FRACTION), _FIND_THE_CAUSE),
    AlertKind.PRIOR_CONFLICT: "Check the design rate and its unit, and that failures are being reported.",
    AlertKind.RECENT_DU_FAILURE: "See that it is repaired, and look for its cause.",
    **dict.fromkeys(
        (
            AlertKind.HIGH_DEMAND,
            AlertKind.DEMAND_DRIFTING,
            AlertKind.DEMAND_ABOVE_DESIGN,
            AlertKind.DEMAND_BURST,
            AlertKind.REPEATED_TRIPS,
        ),
        _FEWER_DEMANDS,
    ),
    AlertKind.DEMANDS_CEASED: "If the plant stood idle, log that period.",
    **dict.fromkeys(
        (AlertKind.LOG_MISSING, AlertKind.LOG_STALE, AlertKind.LOG_GAP, AlertKind.LOG_SPANS_DIFFER), _IMPORT
    ),
    AlertKind.DEMANDS_MISSING: _IMPORT,
    **dict.fromkeys((AlertKind.TEST_OVERDUE, AlertKind.NEVER_TESTED), _TEST),
    AlertKind.FIRST_TEST_AWAITED: "Test these tags now.",
    AlertKind.STILL_IDLE: "If it is running again, give the idle period its end.",
    AlertKind.PARTIAL_TEST_OVERDUE: "Do the partial tests, or take their credit out of the register.",
    AlertKind.DEFERRED_TOO_FAR: "Bring the test forward, or protect the process in another way until it is done.",
    AlertKind.ACTION_OVERDUE: "Ask its owner, and close it or give it a new date.",
    AlertKind.ACTION_INEFFECTIVE: "Open it again, or add another action.",
    AlertKind.REGISTER_BEHIND: "Change the interval where the register is kept, and in the maintenance plan.",
    AlertKind.PAST_USEFUL_LIFE: "Plan its replacement, or show that its rates still hold.",
    AlertKind.TAG_OUT_OF_SERVICE: "Update the SIF's structure in the register.",
    **dict.fromkeys((AlertKind.AWAITING_REVIEW, AlertKind.SIF_UNDECIDED, AlertKind.CLASS_DISPUTED), _REVIEW),
    AlertKind.RECORDS_MOVED: "Give the change its date, or confirm that it corrects a mistake.",
    **dict.fromkeys(
        (
            AlertKind.FAILURES_OUTSIDE,
            AlertKind.TRIPS_WHILE_IDLE,
            AlertKind.LOG_PERIOD_DOUBTED,
            AlertKind.LOG_STRAY_RECORD,
        ),
        _CHECK_DATES,
    ),
    **dict.fromkeys((AlertKind.FILE_REFUSED, AlertKind.REJECTED_ROWS), _MEND_FILE),
    AlertKind.IMPORT_DOUBTED: "Look at those rows. Mend them and import the file again, or say that all is in order: "
    "followup dismiss --import NUMBER --reason TEXT",
    AlertKind.SOURCE_FAILED: "Have the source or its query mended. The next pull fetches what was missed.",
    AlertKind.UNMATCHED_RECORDS: "Match the names to the register's, add them to it, or dismiss them.",
    AlertKind.SIF_UNVERIFIED: _IMPORT,
    AlertKind.APPROXIMATION: "Use the exact method for this SIF.",
    AlertKind.SAMPLING_FAILED: "Nothing is lost. If it goes on, tell whoever installed followup.",
    AlertKind.RATE_MODEL_FALLBACK: "Nothing, until the plant has more evidence.",
    AlertKind.INTERVAL_TOO_LONG: "Put the advised test interval into force.",
    AlertKind.OPERATED_OVER_LIMIT: "Keep its bypasses and repairs shorter.",
    AlertKind.SIF_NEAR_LIMIT: "Keep its tests on time.",
}
# By how a cause begins, for the findings that have only verdicts.
_OF_CAUSE = {
    "Late tests": "Test at the registered interval.",
    "Tests in": "Stagger the tests as the register has them.",
    "Slow repairs": "Repair sooner, or put the real repair time into the design.",
    "The demands": _FEWER_DEMANDS,
    "The DU rate": _FIND_THE_CAUSE,
    "Bypass of": _OF_KIND[AlertKind.OPERATED_OVER_LIMIT],
    "Failure of": "Find out why it fails. See that it is repaired, and that the repair is on record.",
    "Overhauls that": "Import them as tests of the kind 'overhaul'. If none is done, correct the overhaul interval.",
    "The register's entry": "Put the register right, log the replacement, or confirm the import.",
    "Trouble that": "Put it into the log that lacks it, or review or close the notification.",
    "Imports that wait": "Read those texts, and put right what they tell of. See 'followup show unread'. "
    "If all is in order: followup dismiss --import NUMBER --reason TEXT",
    "Common cause": _OF_KIND[AlertKind.POSSIBLE_COMMON_CAUSE],
}
_SAY_LESS_THAN_A_CAUSE = AlertKind.INTERVAL_TOO_LONG, AlertKind.SIF_UNVERIFIED, AlertKind.IMPORT_DOUBTED
_REDESIGN = "Change the design or the test interval. The advice on test intervals shows what would be enough."


def remedy(cause: str, kinds: set[str]) -> str:
    by_cause = next((text for start, text in _OF_CAUSE.items() if cause.startswith(start)), None)
    own = (
        text for kind, text in _OF_KIND.items() if kind in kinds and not (by_cause and kind in _SAY_LESS_THAN_A_CAUSE)
    )
    return next(own, by_cause or _REDESIGN)
