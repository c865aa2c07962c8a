"""A document as one HTML file that needs nothing else."""

from base64 import b64encode
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from followup.reports.document import Document
from followup.reports.fields import COLOURS, tone


def render_html(document: Document) -> bytes:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "tone": tone,
        "base64": lambda text: b64encode(text.encode()).decode(),
    }
    template = environment.from_string(files(__package__).joinpath("report.html").read_text(encoding="utf-8"))
    return template.render(document=document, colours=COLOURS).encode()
