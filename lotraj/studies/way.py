"""The missions between two that differ only in their numbers."""

from collections.abc import Callable
from typing import Any

from lotraj.astro.timescales import parse_date, utc_text
from lotraj.mission import from_document

Document = dict[str, Any]


def way_between(first: Document, last: Document) -> Callable[[float], Any] | None:
    """The mission at each fraction of the way, which raises InputError where there is none.

    None if the two differ in a word or a count.
    """
    try:
        _blend(first, last, 0.5)
    except ValueError:
        return None
    return lambda fraction: from_document(_blend(first, last, fraction), "a mission on the way")


def _blend(first: Any, last: Any, fraction: float) -> Any:
    if first == last:
        return last
    if isinstance(first, dict) and isinstance(last, dict) and first.keys() == last.keys():
        return {key: _blend(first[key], last[key], fraction) for key in last}
    if isinstance(first, list | tuple) and isinstance(last, list | tuple):
        return [_blend(*pair, fraction) for pair in zip(first, last, strict=True)]
    if isinstance(first, float) and isinstance(last, float):
        return (1 - float(fraction)) * first + float(fraction) * last
    if isinstance(first, str) and isinstance(last, str):
        return utc_text(_blend(parse_date(first), parse_date(last), fraction))[0]
    raise ValueError("nothing lies between these values")
