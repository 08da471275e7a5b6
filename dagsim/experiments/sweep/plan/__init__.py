"""From a config to a plan: everything is checked here, once, before any work starts."""
