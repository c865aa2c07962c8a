import json

import pytest

from tests.conftest import REGISTER


class Site:
    """An inbox with a register waiting for the plant north."""

    def __init__(self, followup):
        self.followup, self.inbox = followup, followup.folder / "inbox"
        self.configure()
        for name, text in REGISTER.items():
            self.drop(name, text)

    def configure(self, **nightly):
        lines = (f"{name} = {json.dumps(value)}\n" for name, value in ({"settle_seconds": 0} | nightly).items())
        self.followup.write("followup.toml", "[nightly]\n" + "".join(lines))

    def drop(self, name, content, plant="north"):
        return self.followup.write(f"inbox/{plant}/{name}", content)

    def night(self, *options, status=0):
        return self.followup("nightly", "--inbox", "inbox", "--quick", *options, status=status)

    def files(self, folder):
        return sorted(path.name for path in (self.inbox / folder).rglob("*") if path.is_file())

    def alerts(self, kind):
        return [alert for alert in self.followup.show("alerts") if alert["kind"] == kind]


@pytest.fixture
def site(followup, monkeypatch):
    # Drawing three reports takes most of a small night's time. `test_a_night_...` and the schedule's test draw them.
    monkeypatch.setattr("followup.reports.formats.FORMATS", ())
    return Site(followup)
