"""Settings of the dashboard and the nightly job. They can hold passwords, so no run stores them."""

import os
import re
from fnmatch import fnmatchcase

from pydantic import BaseModel, ConfigDict, Field, SecretStr

from followup.plant.errors import FollowupError


def revealed(secret: SecretStr) -> str:
    """The secret's text, with each ${NAME} taken from the environment."""

    def value(found: re.Match[str]) -> str:
        if found[1] not in os.environ:
            raise FollowupError(f"The settings use the environment variable {found[1]}, which is not set.")
        return os.environ[found[1]]

    return re.sub(r"\$\{(\w+)\}", value, secret.get_secret_value())


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class SignIn(_Table):
    """An OpenID Connect provider, in Streamlit's terms, and who gets in."""

    server_metadata_url: str = Field(pattern=r"^https?://")
    redirect_uri: str = Field(pattern=r"^https?://.+/oauth2callback$")
    client_id: str
    client_secret: SecretStr
    cookie_secret: SecretStr
    claim: str = "email"
    editors: tuple[str, ...] = ()
    viewers: tuple[str, ...] = ("*",)

    def may_edit(self, user: str) -> bool:
        return _among(user, self.editors)

    def may_view(self, user: str) -> bool:
        return _among(user, self.viewers + self.editors)


def _among(user: str, patterns: tuple[str, ...]) -> bool:
    return bool(user) and any(fnmatchcase(user.casefold(), pattern.casefold()) for pattern in patterns)


class Nightly(_Table):
    notify: tuple[SecretStr, ...] = Field(
        default=(), description="Where notices go, as Apprise URLs. ${NAME} is taken from the environment."
    )
    dashboard_url: str = Field(default="", description="The dashboard's address, for the notices to link to.")
    settle_seconds: float = Field(
        default=3, ge=0, le=600, description="A file is taken in once it has not changed for this long."
    )
    complete_logs: bool = Field(
        default=False, description="Whether each log in the inbox is complete up to the day its file was written."
    )


class Services(_Table):
    sign_in: SignIn | None = None
    nightly: Nightly = Nightly()
