"""EDF, EDF+ and BDF files, written here from the specification."""

import csv
import gzip
from pathlib import Path

import pytest

from continuous import CS_MS, EXPECTED, EYE, MARKS, PUFF, TONE, US_MS, as_advised, pulses, trials
from program import first, recordings, table

SECONDS = 7
EYE_CHANNEL = ("eye", [round(1000 * value) for value in EYE])
CHANNELS = [EYE_CHANNEL, ("tone", [1000 * level for level in TONE for _ in range(5)]), ("puff", [1000 * level for level in PUFF])]


def edf(channels, width=2, kind="", records=SECONDS, annotations=None, unit="mm", starts=range(SECONDS)):
    """A count of 1000 is 1 mm. Each record is a second."""
    def samples(values, second):
        count = len(values) // SECONDS
        return b"".join(value.to_bytes(width, "little", signed=True) for value in values[second * count:][:count])

    def notes(second):
        lists = [f"+{starts[second]}\x14\x14\0"] + [f"+{ms / 1000}\x14{text}\x14\0" for ms, text in annotations if ms // 1000 == second]
        return "".join(lists).encode().ljust(30 * width, b"\0")

    rows = [(name, "", unit, -32, 32, -32000, 32000, "", len(values) // SECONDS, "") for name, values in channels]
    rows = [row if row[0] != "Status" else (*row[:3], -8388608, 8388607, -8388608, 8388607, *row[7:]) for row in rows]
    rows += [("EDF Annotations", "", "", -1, 1, -32768, 32767, "HP:0Hz" * (kind == "EDF+D"), 30, "")] * bool(annotations)
    head = f"{'X X X X':<80}{'Startdate X X X X':<80}05.01.2609.30.00{256 * (len(rows) + 1):<8}{kind:<44}{records:<8}{1:<8}{len(rows):<4}"
    head += "".join(f"{row[i]:<{size}}" for i, size in enumerate([16, 80, 8, 8, 8, 8, 8, 80, 8, 32]) for row in rows)
    return (b"0       " if width == 2 else b"\xffBIOSEMI") + head.encode("latin-1") + b"".join(
        b"".join(samples(values, second) for _, values in channels) + (notes(second) if annotations else b"") for second in range(SECONDS))


def save(contents, path="x.edf"):
    Path(path).write_bytes(contents)
    return path


ANNOTATIONS = [(ms, "tone") for ms in CS_MS] + [(ms, "puff") for ms in US_MS]
# BioSemi keeps the amplifier's state in the upper bits.
STATUS = [tone + puff - (1 << 23) + (i // 90 % 2 << 16) for i, (tone, puff) in enumerate(zip(pulses(CS_MS, 11), pulses(US_MS, 3)))]
FORMS = {
    "two rates": (edf(CHANNELS), MARKS),
    "gzip": (gzip.compress(edf(CHANNELS), mtime=0), MARKS),
    "a slip in its header": (edf(CHANNELS, unit="\xb5V", records=-1) + b"rest", MARKS),
    "annotations": (edf([EYE_CHANNEL], kind="EDF+C", annotations=ANNOTATIONS), MARKS),
    "called discontinuous": (edf([EYE_CHANNEL], kind="EDF+D", annotations=ANNOTATIONS), ["--cs-mark", "annotations=tone", *MARKS[2:]]),
    "bdf": (edf([EYE_CHANNEL, ("Status", STATUS)], 3, "24BIT"), ["--cs-mark", "Status=11", "--us-mark", "Status=3"]),
    "bipolar": (edf([("a", [value + i % 9 * 500 for i, value in enumerate(EYE_CHANNEL[1])]), ("b", [i % 9 * 500 for i in range(len(EYE))]),
                     *CHANNELS[1:]]), ["--value", "a", "--minus", "b", *MARKS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_trials(form):
    assert trials(save(FORMS[form][0]), *FORMS[form][1]) == EXPECTED


def test_samples_keep_their_scale_and_the_session_its_date():
    library = as_advised(save(edf([("eye", [32000] + EYE_CHANNEL[1][1:100] + [32000] + EYE_CHANNEL[1][101:]), *CHANNELS[1:]])))
    rows = table("analyze", library)
    assert (rows[0]["date"], rows[0]["units"], rows[0]["flags"]) == ("2026-01-05T09:30:00", "mm", "clipped")
    assert [float(row["value"]) for row in table("export", library, "--format", "csv", "--trial", 2)] == pytest.approx(EYE[460:700])


def test_samples_outside_the_stated_range_are_not_changed():
    first("import", save(edf([("eye", [-32500, 32600] * 700), *CHANNELS[1:]])), *MARKS, "-o", "a.first")
    assert {float(row["value"]) for row in table("export", "a.first", "--format", "csv")} == {-32.5, 32.6}


@pytest.mark.parametrize("contents, options, words", [
    (edf(CHANNELS)[:-10], MARKS, "cut short: it has 6 of its 7 records"),
    (edf(CHANNELS)[:700], MARKS, "header is damaged or cut short"),
    (edf([EYE_CHANNEL], kind="EDF+D", annotations=ANNOTATIONS, starts=range(0, 14, 2)), MARKS, "breaks in its time"),
    (edf(CHANNELS), [], "Its channels are: eye, tone, puff"),
    (edf(CHANNELS), [*MARKS, "--minus", "tone"], "the same rate"),
], ids=range(5))
def test_a_bad_file_is_refused(contents, options, words):
    assert words in first("import", save(contents), *options, "-o", "a.first", status=1).stderr
    assert not Path("a.first").exists()


def test_real_emg_is_scored_as_its_authors_scored_it():
    folder = recordings("emg")
    with open(folder / "onsets.csv", encoding="ascii") as file:
        theirs = {(row["signal"], row["trial"]): row["authors_onset_ms"] for row in csv.DictReader(file)}
    pairs = [(row["cr_latency_ms"], theirs[f"{plus}-{minus}", row["trial"]]) for plus, minus in (("EXG1", "EXG2"), ("EXG3", "EXG4"))
             for row in table("analyze", folder / "reaction-time.edf", "--value", plus, "--minus", minus,
                              "--cs-mark", "Status=11,12,21,22", "--rule", "emg")]
    assert len(pairs) == 32 and sum(bool(ours) == bool(other) for ours, other in pairs) >= 31
    assert sum(abs(float(ours) - float(other)) <= 10 for ours, other in pairs if ours and other) >= 15
