"""Follow-up of safety instrumented systems in operation."""

__version__ = "1.0.0"
