"""Reading a user's Python file without running it."""

import ast
from pathlib import Path

from nwfsp_bench.errors import UsageError
from nwfsp_bench.plugins.dependencies import is_file


def read_source(location: str | Path, function: str) -> tuple[bytes, ast.Module]:
    """The file's content and syntax tree. A syntax error or a misspelt name is caught here, before any work is done."""
    if not is_file(location):
        raise UsageError(f"{location}: no such file")
    source = Path(location).read_bytes()
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError) as error:
        raise UsageError(f"{location}: not valid Python: {error}") from None
    names = {getattr(node, key, None) for node in ast.walk(tree) for key in ("name", "id", "asname")}
    if function.partition(".")[0] not in names and "*" not in names:
        raise UsageError(f"{location}: defines no {function!r}")
    return source, tree
