"""From a notification to its class, the rule that gave it, and the reason."""
