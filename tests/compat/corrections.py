"""Every result of a release that was wrong, and is different on purpose. Nothing else may differ."""

import json
import re
from dataclasses import dataclass
from typing import Callable

from unpausing import cut_out_pause


@dataclass(frozen=True)
class Correction:
    reason: str
    releases: tuple[str, ...]  # those that had it wrong
    case: str                  # a pattern for the whole name of the comparisons that it concerns
    # Whether a row is one that the release left out.
    added: Callable[[dict], bool] = lambda row: False
    # Whether a cell that differs is right, given its column, the release's row and today's.
    changed: Callable[[str, dict, dict], bool] = lambda column, old, new: False
    # Rewrites the release's copy of a library, so that the release gives the right result.
    rewrite: Callable[[str], None] = lambda library: None
    # What today's program must be given, for the release's result.
    options: tuple[str, ...] = ()


def only_adds_the_houselight(column, old, new):
    if column != "delivered":
        return False
    stimuli = json.loads(new[column])
    return json.loads(old[column]) == [s for s in stimuli if not (s["line"] == "houselight" and s.get("already_on"))]


CORRECTIONS = [
    Correction("An input that nobody pressed had no row, so its zeros were missing from every mean.",
               ("0.1",), r"(one_lever|paused_operant): analyze --operant.*",
               added=lambda row: row["response"] == "lever2" and row["responses"] == "0"),
    Correction("The time of a pause and the presses in it were counted, although the manual said otherwise.",
               ("0.1",), r"paused_operant: analyze --operant.*", rewrite=cut_out_pause),
    Correction("A stimulus that was already on when a trial began was missing from `delivered`.",
               ("0.1",), r"protocol suppression: stored trials", changed=only_adds_the_houselight),
    Correction("A value that a trial sent was in the event log alone, and not in that trial's row.",
               ("0.1",), r"protocol suppression: stored trials",
               changed=lambda column, old, new: column == "extra" and list(json.loads(new[column])) == ["suppression-ratio"]),
    Correction("Subjects that were run one at a time were all dealt to the first group.",
               ("0.1",), r"subjects run singly",
               changed=lambda column, old, new: (column, new["name"], new[column]) == ("group_name", "b", "control")),
    Correction("`eyelid` took a creeping lid for the onset and rejected good baselines, `emg` took drift for a response, "
               "and both scored a dead channel.",
               ("0.1",), r"rule (eyelid|emg)|(?!other_rules).*: analyze --rule eyelid.*", options=("--set", "EDITION=1")),
]


def options_for(release, case):
    return [option for correction in corrections(release, case) for option in correction.options]


def corrections(release, case):
    return [c for c in CORRECTIONS if release.version in c.releases and re.fullmatch(c.case, case)]
