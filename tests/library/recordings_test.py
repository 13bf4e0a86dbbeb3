"""Continuous recordings as text, in each ordinary form, are cut into the same trials."""

import gzip
import json
import random
import sqlite3
from pathlib import Path

import pytest

from continuous import CLOCK, CS_MS, EXPECTED, EYE, MARKS, PUFF, ROWS, TONE, US_MS, as_advised, pulses, trials
from program import first, recordings, table
from traces import CR, TIMES, UR, pick, write_rows

EVENTS = {time: name for name, times in (("tone", CS_MS), ("puff", US_MS)) for time in times}
NOISE = random.Random(1)


def with_marks(tone, puff=PUFF):
    return [ROWS[0], *zip(CLOCK, EYE, tone, puff)]


def labchart(rows, titles=("eye",)):
    return (f"Interval=\t0.005 s\r\nTimeFormat=\tStartOfBlock\r\nChannelTitle=\t{chr(9).join(titles)}\r\nRange=\t10.000 V\r\n"
            "UnitName=\tmm\r\n" + "".join("\t".join(map(str, row)) + "\r\n" for row in rows))


def commented(*cells):
    return [[*row, *([f"#* {EVENTS[time]} "] if time in EVENTS else [])] for time, *row in zip(CLOCK, *cells)]


def save(path, text, encoding="utf-8"):
    Path(path).write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("rows, options", [
    (ROWS, MARKS),
    (with_marks([level + NOISE.gauss(0, 0.05) for level in TONE]), MARKS),
    (with_marks([level / 500 for level in TONE]), MARKS),
    (with_marks([level * (0.66 if time < 2000 else 0.26) for time, level in zip(CLOCK, TONE)]), MARKS),
    (ROWS[:300] + [["Trial 1 done"]] + ROWS[300:], MARKS),
    ([["Time (min)", *ROWS[0][1:]], *([row[0] / 60000, *row[1:]] for row in ROWS[1:])], MARKS),
    ([ROWS[0]] + [each for row in ROWS[1:] for each in (row, *([row[0] + ms, "", "", ""] for ms in (1, 2, 3, 4)))], MARKS),
    (with_marks([5 - level + NOISE.gauss(0, 0.05) for level in TONE]), ["--cs-mark", "tone=0", "--us-mark", "puff"]),
    (with_marks(TONE, pulses([time + lag for time in US_MS for lag in (0, 20, 40)], length_ms=10)), MARKS),
    (with_marks([level or "" for level in TONE], [bool(level) for level in PUFF]), MARKS),
    ([["time_ms", "eye", "Status"], *zip(CLOCK, EYE, map(sum, zip(pulses(CS_MS[:1], 11), pulses(CS_MS[1:], 12), pulses(US_MS, 2), pulses([3900], 99))))],
     ["--cs-mark", "status=11,12", "--us-mark", "Status=2"]),
    ([["Time (ms)", "Event", "eye"], *((time, EVENTS.get(time, "None"), eye) for time, eye in zip(CLOCK, EYE))],
     ["--cs-mark", "Event=tone", "--us-mark", "puff"]),
    ([["# Rig 2"], ["t", *ROWS[0][1:]], ["s", "mm", "V", "V"], *([row[0] / 1000, *row[1:]] for row in ROWS[1:])], MARKS),
    ([["Timestamp", *ROWS[0][1:]], *([f"9:00:{row[0] / 1000:06.3f}", *row[1:]] for row in ROWS[1:])], MARKS),
    ([row[1:] for row in ROWS], ["--rate", 200, *MARKS]),
    (ROWS[1:], ["--time-unit", "ms", "--value", 2, "--cs-mark", 3, "--us-mark", 4]),
    ([[*ROWS[0], "eye"], *([row[0], row[1] + i % 7, *row[2:], i % 7] for i, row in enumerate(ROWS[1:]))],
     ["--value", "eye", "--minus", "eye_2", *MARKS]),
    ([ROWS[0], *([row[0] // 16 * 16, *row[1:]] for row in ROWS[1:])], ["--rate", 200, *MARKS]),
    (ROWS[:701] + [ROWS[0]] + [[row[0] - 3500, *row[1:]] for row in ROWS[701:]], MARKS),
])
def test_a_recording_is_cut_at_its_marks(rows, options):
    assert trials(write_rows("x.csv", rows), *options) == EXPECTED


def test_a_recording_is_cut_by_a_list():
    write_rows("t.csv", [["CS onset (s)", "US onset (s)", "dose"], [0.5, 1, 1], [2.5, "", 2], ["", 4.5, 3], [6.2, 6.7, 4]])
    listed = write_rows("x.csv", [row[:2] for row in ROWS]), "--layout", "continuous", "--trials"
    assert trials(*listed, "t.csv") == EXPECTED
    assert [row["dose"] for row in table("analyze", *listed, "t.csv")] == list("1234")
    assert trials(*listed, write_rows("bare.txt", [[500], [6200]]), "--time-unit", "ms", "--us-ms", 500) == EXPECTED[::3]
    assert "lies outside the recording" in first("analyze", *listed, write_rows("far.txt", [[500]]), "--time-unit", "s").stderr


def test_every_channel_is_a_signal_and_the_window_is_the_users():
    first("import", write_rows("x.csv", ROWS), *MARKS, "--before-ms", 600, "--after-ms", 600, "-o", "a.first")
    rows = table("export", "a.first", "--format", "csv", "--signal", "puff", "--trial", 1)
    assert [(float(row["time_ms"]), float(row["value"])) for row in rows] == [(time - 500, level) for time, level in zip(CLOCK[:220], PUFF)]
    assert [row["flags"] for row in table("analyze", "a.first")] == ["truncated", "", "", ""]
    first("verify", "a.first")


def test_missing_rows_are_gaps_in_their_own_trial_only():
    write_rows("x.csv", [row for row in ROWS if row[0] not in range(3200, 3230)])
    assert trials("x.csv", *MARKS) == [EXPECTED[0], (*EXPECTED[1][:4], "gap"), *EXPECTED[2:]]


@pytest.mark.parametrize("pack, encoding, end", [(bytes, "utf-16", "\r\n"), (gzip.compress, "utf-8", "\r")])
def test_a_recording_of_many_parts_is_read_whole(pack, encoding, end):
    count = 150_000
    Path("x.txt").write_bytes(pack(("time_ms;n;m" + end + "".join(
        f"{i};{i}{',5' * (i > 100_000)};{int(i % 1000 == 500)}{end}" for i in range(count))).encode(encoding)))
    first("import", "x.txt", "--value", "n", "--cs-mark", "m", "--before-ms", 500, "--after-ms", 500, "-o", "a.first")
    values = [float(row["value"]) for row in table("export", "a.first", "--format", "csv")]
    assert values == [i + (i > 100_000) / 2 for i in range(count)]


@pytest.mark.parametrize("rows, options, words", [
    (ROWS, [], '"tone" looks like a marker channel, and not like a trial. Give --cs-mark'),
    (ROWS, ["--cs-mark", "bell"], "names no channel and no comment. The channels are: eye, tone, puff"),
    (ROWS, ["--cs-mark", "tone=7"], "The values of tone are: 0 (4 times), 5 (3 times)"),
    (ROWS, [*MARKS, "--value", "lid"], "There are: eye, tone, puff"),
    (ROWS, ["--layout", "continuous"], "Say where its trials are"),
    (ROWS[:9] + [[40, "1.2.3", 0, 0]] + ROWS[10:], MARKS, 'x.csv:10: eye: "1.2.3" is not a number'),
    (ROWS[:9] + [[40, 0]] + ROWS[10:], MARKS, "x.csv:10: this row has 2 cells"),
    ([ROWS[0], *([row[0] // 16 * 16, *row[1:]] for row in ROWS[1:])], MARKS, "give --rate"),
])
def test_what_cannot_be_cut_is_refused_with_the_choices(rows, options, words):
    assert words in first("import", write_rows("x.csv", rows), *options, "-o", "a.first", status=1).stderr
    assert not Path("a.first").exists()


@pytest.mark.parametrize("rows, options, words", [
    (ROWS, [*MARKS, "--after-ms", 400], "One comes 500 ms after"),
    (ROWS, [*MARKS, "--after-ms", 2500], "only 2000 ms apart"),
    (with_marks([5 - level for level in TONE]), MARKS, "tone is high most of the time"),
    (with_marks(map(sum, zip(TONE, pulses([3900], 99)))), MARKS, "every rise of tone"),
    (with_marks([level * (0.66 if time < 2000 else 0.1) for time, level in zip(CLOCK, TONE)]), MARKS, "tone also has lower pulses"),
    ([["time_ms", "eye", "note"], [0, 0, "tone"], [5, 0, "tone 2"]], ["--cs-mark", "tone"], '"tone 2" was not taken for --cs-mark'),
    (ROWS, ["--cs-mark", "tone=5,6"], "the mark 6 of --cs-mark never comes"),
    (ROWS, ["--cs-mark", "tone"], "eye was taken for the response"),
    (ROWS, ["--layout", "wide", "--after-ms", 5], "--after-ms has no effect"),
])
def test_what_was_assumed_is_said(rows, options, words):
    assert words in first("analyze", write_rows("x.csv", rows), *options).stderr


def test_info_shows_the_channels_and_a_command_that_works():
    write_rows("it's.csv", [["time", "left eye", "tone", "puff"], *ROWS[1:]])
    assert "tone         200 Hz, a marker that rises 3 times" in first("info", "it's.csv").stdout
    assert trials(as_advised("it's.csv")) == EXPECTED


@pytest.mark.parametrize("text", [
    labchart(commented([time / 1000 for time in CLOCK], EYE)),
    labchart(commented([time / 1000 for time in CLOCK], EYE)).replace(".", ","),
    labchart(commented(EYE)),
    labchart(commented(CLOCK, EYE)),
    labchart(commented(["07/17/25"] * len(EYE), [f"15:34:{time / 1000:06.3f}" for time in CLOCK], EYE)),
    labchart(commented(EYE)[:700]) + labchart(commented(EYE)[700:]).replace("#* puff", "#1 moved #* puff"),
], ids=["times", "commas", "no times", "ms", "dates", "blocks"])
def test_labchart_is_cut_at_its_comments(text):
    assert trials(save("x.txt", text), "--cs-mark", "tone", "--us-mark", "comment=puff") == EXPECTED
    assert table("analyze", "x.txt", "--cs-mark", "tone")[0]["units"] == "mm"


def test_without_marks_labcharts_blocks_are_trials_or_its_channels_are():
    seconds = [time / 1000 for time in TIMES]
    save("one.txt", labchart(zip(seconds, CR, UR), ["Left", "Right"]))
    save("two.txt", labchart(zip(seconds, CR)) + labchart(zip(seconds, UR)))
    assert [pick(row, "label cr_latency_ms ur_latency_ms") for row in table("analyze", "one.txt", "two.txt", "--us-ms", 500)] == [
        ("Left", "200", ""), ("Right", "", "25"), ("1", "200", ""), ("2", "", "25")]


def test_a_real_labchart_file():
    path = recordings("labchart.txt")
    onsets = [float(line.split()[0]) for line in path.read_text().splitlines() if "INSPI" in line]
    first("import", path, "--cs-mark", "INSPI", "--value", "Flow", "-o", "a.first")
    with sqlite3.connect("a.first") as library:
        assert [ms / 1000 + 0.5 for (ms,) in library.execute("SELECT origin_ms FROM trials")] == pytest.approx(onsets)
    assert len(onsets) == 8


@pytest.mark.parametrize("head, row", [("min\tCH1\tCH2\tCH3\t\n\t1400\t1400\t1400\t\n", "{:.6g}\t{}\t{}\t{}\t\n"),
                                       ("CH1,CH2,CH3,\n1400,1400,1400,\n", "{1},{2},{3},\n")])
def test_biopac_text_has_a_row_that_counts_its_samples(head, row):
    save("x.txt", "x.acq\n5 msec/sample\n3 channels\neye\nmm\ntone\nVolts\npuff\nVolts\n" + head + "".join(
        row.format(time / 60000, *rest) for time, *rest in ROWS[1:]))
    assert trials(as_advised("x.txt")) == EXPECTED


@pytest.mark.parametrize("head, row", [
    ("LabVIEW Measurement\t\nY_Unit_Label\tmm\tV\tV\nX_Dimension\tTime\tTime\tTime\nDelta_X\t5,0E-3\n***End_of_Header***\n"
     "X_Value\teye\ttone\tpuff\tComment\n", "\t{1}\t{2}\t{3}\n"),
    ('# OpenSignals Text File Format\n# {"20:16": {"column": ["nSeq", "eye", "tone", "puff"], "sampling rate": 200}}\n', "{0}\t{1}\t{2}\t{3}\t\n"),
    ("# Video frame rate: 30 Hz\n# Sampling rate: 0,2 kHz\neye,tone,puff\n", "{1},{2},{3}\n"),
], ids=["LabVIEW", "OpenSignals", "two rates"])
def test_a_rate_and_names_are_taken_from_the_lines_at_the_top(head, row):
    assert trials(as_advised(save("x.txt", head + "".join(row.format(i % 16, *each[1:]) for i, each in enumerate(ROWS[1:]))))) == EXPECTED


def test_bids_has_its_columns_and_its_events_in_other_files():
    folder = Path("sub-07/beh")
    folder.mkdir(parents=True)
    path = folder / "sub-07_task-blink_recording-eye_physio.tsv.gz"
    path.write_bytes(gzip.compress("".join(f"n/a\t{eye}\n" for eye in EYE).encode()))
    assert "needs its .json" in first("analyze", path, status=1).stderr
    save("task-blink_physio.json", json.dumps({"SamplingFrequency": 200, "StartTime": -2, "Columns": ["pulse", "eye"], "eye": {"Units": "mm"}}))
    write_rows(folder / "sub-07_task-blink_events.tsv", [["onset", "duration", "trial_type"]] + [
        [time / 1000 - 2, "n/a", name] for time, name in sorted(EVENTS.items())], delimiter="\t")
    assert trials(path, "--cs-mark", "trial_type=tone", "--us-mark", "trial_type=puff") == EXPECTED
    assert [pick(row, "subject type units") for row in table("analyze", path)] == [("sub-07", EVENTS[time], "mm") for time in sorted(EVENTS)]
