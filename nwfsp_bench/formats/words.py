"""What the titles of columns, sections and arrays mean. Every reader asks here."""

import re
import unicodedata
from collections.abc import Sequence

_JOB = "job|order|task|product|part|item|batch|lot|sku|tarefa|tarea|trabajo|auftrag|zadanie|tache|lavoro"
_MACHINE = "machine|mach|mch|mac|stage|station|workstation|workcenter|resource|maquina|maschine|maszyna|macchina"
_ID = "s|name|id|no|nr|num|number|code|index|idx|ref"
_WHEN = "(date|time|at|from|day|by)?s?"
_MEANINGS = {
    "job": rf"#|({_JOB})({_ID})?|(?!s$)({_ID})|unnamed[0-9]*",
    "machine": rf"({_MACHINE})({_ID})?",
    "release": rf"r[ijdt]?|rel|est|(job)?(released?|ready|arrival|available|availability|earliest(start)?|notbefore)"
    rf"{_WHEN}|freigabe\w*|(data|fecha|tempo)?(de)?(liberacao|liberacion|llegada|chegada)",
    "skipped": rf"d[ijd]|w[ij]|edd|(job)?(due|deadline|delivery|promised?|latest(finish|end)){_WHEN}"
    r"|(job|tardiness|earliness)?(weights?|priority|priorities|prio|penalty|penalties)"
    rf"|(total|sum)(s|times?)?|(customer|client|serial|article|po)({_ID})?"
    r"|(note|comment|remark|description)s?|(liefer)?termin|prazo|peso|gewicht|(data|fecha)(de)?entrega",
    # Neither machines nor harmless.
    "unclear": r"(quantity|qty|start|begin|end|finish|completion|cost|profit|price)(date|time)?s?"
    r"|(release|due|setup|changeover)\w*",
    "time": r"p|p[ti]j?|dur|(op|proc|process|processing|job|task)?(time|duration)s?|processing",
}
_SERIES = {"jobs": rf"(j|{_JOB})[0-9]+", "machines": rf"(m|p|op|operation|{_MACHINE})[0-9]+"}
_COUNT = "(number|numberof|num|no|noof|nb|nr|n|total)?"
_SIZES = {"jobs": rf"n|{_COUNT}({_JOB})s?(count|number)?", "machines": rf"m|{_COUNT}({_MACHINE})s?(count|number)?"}


def title_key(cell: str) -> str:
    """A title without case, accents, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\s_.:={}$\u0300-\u036f-]", "", unicodedata.normalize("NFKD", cell.lower()))


def meaning(title: str) -> str | None:
    """`job`, `machine`, `release`, `skipped`, `unclear`, `time`, or None for any other name."""
    key = title_key(title)
    return next((name for name, pattern in _MEANINGS.items() if re.fullmatch(pattern, key)), None)


def series(labels: Sequence[str]) -> str | None:
    """`jobs` if all read like J1, J2, ..., and `machines` if like M1, M2, ..."""
    keys = list(map(title_key, labels))
    return next((kind for kind, one in _SERIES.items() if keys and all(re.fullmatch(one, key) for key in keys)), None)


def counted(title: str) -> str | None:
    """`jobs` or `machines` if this names their number, as `nbJobs` does."""
    return next((kind for kind, pattern in _SIZES.items() if re.fullmatch(pattern, title_key(title))), None)


def is_index(values: Sequence[object]) -> bool:
    """Whether they count up from 0 or from 1."""
    texts = list(map(str, values))
    return any(texts == list(map(str, range(first, first + len(texts)))) for first in (0, 1))
