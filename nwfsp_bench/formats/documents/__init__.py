"""Our own JSON documents."""
