"""The relaxations. Each gives a lower bound together with the argument that a certificate carries."""
