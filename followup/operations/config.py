"""The settings file, and the rules and mapping files that it names."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from followup.classify.rulebook import load_rulebook
from followup.ingest.formats.encoding import decode
from followup.ingest.layout.site_mapping import SiteMapping, parse_mapping
from followup.operations.services import Nightly, Services
from followup.plant.errors import FollowupError, about, describe_invalid
from followup.plant.settings import Settings

DEFAULT_FILE = Path("followup.toml")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(path.read_bytes())[0])
    except OSError as error:
        raise FollowupError(f"{path} cannot be read ({error.strerror}).") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise FollowupError(f"{path}: {error}. Text goes in quotes, and a Windows path in single quotes.") from None


def read_mapping(path: Path) -> SiteMapping:
    data = read_toml(path)
    with about(str(path)):
        return parse_mapping(data)


@dataclass(frozen=True)
class PlantConfig:
    settings: Settings = field(default_factory=Settings)
    mapping: SiteMapping = field(default_factory=SiteMapping)


@dataclass(frozen=True)
class Config:
    """`plants` has the plants that override something, by their folded name."""

    common: PlantConfig = field(default_factory=PlantConfig)
    plants: dict[str, PlantConfig] = field(default_factory=dict)
    services: Services = field(default_factory=Services)

    def of(self, plant: str) -> PlantConfig:
        return self.plants.get(plant.casefold(), self.common)


def load_config(path: Path | None = None) -> Config:
    if path is None and not DEFAULT_FILE.exists():
        return Config()
    path = path or DEFAULT_FILE
    data = read_toml(path)
    plants = data.pop("plants", {})
    if not isinstance(plants, dict) or not all(isinstance(own, dict) for own in plants.values()):
        raise FollowupError(f"{path}: Each plant's own settings go in a table, as in [plants.north].")
    sources = data.get("sources")
    for source in sources.values() if isinstance(sources, dict) else ():
        if isinstance(source, dict) and isinstance(source.get("mapping"), str):
            source["mapping"] = read_toml(path.parent / source["mapping"])
    try:
        services = Services.model_validate({name: data.pop(name) for name in Services.model_fields if name in data})
    except ValidationError as error:
        raise FollowupError(f"{path}: {describe_invalid(error)}") from None
    overridden = {name.casefold(): _plant_config(data | own, path) for name, own in plants.items()}
    return Config(_plant_config(data, path), overridden, services)


def destinations_only(path: Path | None) -> Nightly:
    """Where notices go, as far as a faulty settings file still says it."""
    try:
        return Nightly(notify=read_toml(path or DEFAULT_FILE)["nightly"]["notify"])
    except (FollowupError, ValidationError, KeyError, TypeError):
        return Nightly()


def _plant_config(data: dict[str, Any], path: Path) -> PlantConfig:
    """Other files are named relative to the settings file. The rules' content is kept, so that a run stores it."""
    data = dict(data)
    mapping = read_mapping(path.parent / str(data.pop("mapping"))) if "mapping" in data else SiteMapping()
    if isinstance(data.get("rules"), str):
        data["rules"] = read_toml(path.parent / data["rules"])
    try:
        settings = Settings.model_validate(data)
    except ValidationError as error:
        raise FollowupError(f"{path}: {describe_invalid(error, [*Settings.model_fields, 'mapping'])}") from None
    if settings.rules:
        load_rulebook(settings.rules)
    return PlantConfig(settings, mapping)
