"""Search techniques that serve more than one objective."""
