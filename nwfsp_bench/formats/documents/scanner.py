"""Stepping through the outer levels of a JSON text, so that large lists can be sized and read piece by piece."""

import json
import re
from collections.abc import Iterator
from typing import Any

from nwfsp_bench.formats.documents.common import unique_keys

_BLANK = re.compile(r"\s*")
_TOKEN = re.compile(r'[][{}]|"[^"\\]*+(?:\\.[^"\\]*+)*+"')
_DECODER = json.JSONDecoder(object_pairs_hook=unique_keys)


class Scanner:
    """A position in a JSON text. Faults are raised as `json.JSONDecodeError`."""

    def __init__(self, text: str, position: int = 0) -> None:
        self.text, self.position = text, position

    def items(self, opening: str, closing: str) -> Iterator[int]:
        """Yield once per item of a list or object; the caller consumes the item."""
        self.expect(opening)
        index = 0
        while self.peek() != closing:
            if index:
                self.expect(",")
            yield index
            index += 1
        self.position += 1

    def value(self) -> Any:
        self.peek()
        value, self.position = _DECODER.raw_decode(self.text, self.position)
        return value

    def end_of_value(self) -> int:
        """Where the list or object that starts here ends, without building it. Other values count as empty."""
        if self.peek() not in ("[", "{"):
            return self.position
        depth = 0
        for token in _TOKEN.finditer(self.text, self.position):
            depth += (token[0] in "[{") - (token[0] in "]}")
            if depth == 0:
                return token.end()
        raise json.JSONDecodeError("this bracket is never closed", self.text, self.position)

    def peek(self) -> str:
        """The next character that is not blank; empty at the end."""
        blank = _BLANK.match(self.text, self.position)
        self.position = blank.end() if blank else self.position
        return self.text[self.position : self.position + 1]

    def expect(self, symbol: str) -> None:
        if self.peek() != symbol:
            expected = repr(symbol) if symbol else "the end of the file"
            raise json.JSONDecodeError(f"expected {expected}", self.text, self.position)
        self.position += 1
