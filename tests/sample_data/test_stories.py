from followup.sample_data.generate import generate
from tests.conftest import PLATFORM
from tests.support import near


def test_the_files_are_what_the_generator_makes(tmp_path):
    generate(tmp_path)
    for made in tmp_path.rglob("*.*"):
        assert made.read_bytes() == (PLATFORM.parent / made.relative_to(tmp_path)).read_bytes()


def test_each_planted_story_is_found_and_the_rest_is_healthy(sample, truth):
    sifs = {row["sif"]: row for row in sample.show("sifs")}
    actions = {row["group"]: row["action"] for row in sample.show("intervals")}
    alerts = sample.show("alerts")

    def named(kind):
        return sorted(alert["subject"] for alert in alerts if alert["kind"] == kind)

    assert (sifs[truth["hipps"]]["status"], sifs[truth["hipps"]]["pfd_design"]) == ("ok", near(3.177826e-4, 1e-3))
    assert named("demand_drifting") == named("sif_at_risk") == [truth["drifting_sif"]]
    assert (
        named("high_demand") == [name for name, row in sifs.items() if not row["hft_ok"]] == [truth["high_demand_sif"]]
    )
    assert truth["worse_group"] in named("excess_du_failures")
    assert (actions[truth["worse_group"]], actions[truth["good_group"]]) == ("shorten", "extend")
    assert named("bad_actor_tag") == [truth["bad_actor_tag"]]
    assert named("test_overdue") == truth["overdue_tags"]
    assert named("long_bypass") == [truth["bypassed_tag"]]
    assert sorted(row["id"] for row in sample.show("review")) == truth["unclear_notifications"]
    assert sum(row["status"] == "ok" for row in sifs.values()) > 0.9 * len(sifs)
