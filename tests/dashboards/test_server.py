import socket

import pytest

from followup.dashboards.server import is_loopback

SIGN_IN = """
[sign_in]
server_metadata_url = "http://127.0.0.1:1/.well-known/openid-configuration"
redirect_uri = "http://127.0.0.1:2/oauth2callback"
client_id = "followup"
client_secret = "hunter2"
"""


def test_another_address_needs_sign_in_or_read_only(followup):
    assert "--read-only" in followup("dashboard", "--host", "0.0.0.0", status=1).err


def test_only_this_machines_own_addresses_count_as_local():
    hosts = ["127.0.0.1", "localhost", "::1", "0.0.0.0", "::", "", None, "10.0.0.7", "127.0.0.1.example.com"]
    assert [host for host in hosts if is_loopback(host)] == hosts[:3]


def test_a_port_in_use_is_named(followup):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "another --port" in followup("dashboard", "--port", taken.getsockname()[1], status=1).err


@pytest.mark.parametrize(
    ("more", "says"),
    [("", "cookie_secret"), ('cookie_secret = "hunter2"', "32 random"), ('cookie_secret = "${NOT_SET}"', "NOT_SET")],
)
def test_a_weak_or_missing_secret_stops_the_start_and_is_not_printed(followup, more, says):
    followup.write("followup.toml", SIGN_IN + more)
    error = followup("dashboard", status=1).err
    assert says in error
    assert "hunter2" not in error
