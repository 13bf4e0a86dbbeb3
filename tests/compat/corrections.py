"""Every result of a release that was wrong, and is different on purpose. Nothing else may differ."""

import re
from dataclasses import dataclass
from typing import Callable


@dataclass(frozen=True)
class Correction:
    reason: str
    releases: tuple[str, ...]  # those that had it wrong
    case: str                  # a pattern for the whole name of the comparisons that it concerns
    # Whether a row is one that the release left out.
    added: Callable[[dict], bool] = lambda row: False
    # Whether a cell that differs is right, given its column, the release's row and today's.
    changed: Callable[[str, dict, dict], bool] = lambda column, old, new: False


CORRECTIONS = [
]


def corrections(release, case):
    return [c for c in CORRECTIONS if release.version in c.releases and re.fullmatch(c.case, case)]
