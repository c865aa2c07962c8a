"""What needs attention. An alert is known by its kind and subject, and keeps that identity from run to run."""
