"""Keeping users' text as text in a terminal and in Markdown."""

import re


def printable(value: str) -> str:
    """On one line and without control characters."""
    return "".join(symbol if symbol.isprintable() else " " for symbol in value)


def escape_markdown(value: str) -> str:
    return re.sub(r"[\\`*_\[\]|$~]", r"\\\g<0>", printable(value)).replace("&", "&amp;").replace("<", "&lt;")
