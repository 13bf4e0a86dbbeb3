"""Tables of traces in every layout and ordinary form give the scores of the clean file."""

import gzip
import random
import sqlite3
import struct
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from program import first, table
from traces import CR, TIMES, UR, pick, scores, shape, wide_rows, write_rows

TRACES = [[round(value + 0.25, 4) for value in trace] for trace in (CR, UR, shape((0, -1), (300, -1), (400, 2)))]
WIDE = wide_rows(TRACES)
LONG = [["trial", "time_ms", "value"]] + [[f"t{i + 1}", *pair] for i, t in enumerate(TRACES) for pair in zip(TIMES, t)]
TRIALS = [["trial", "subject", "type", "cs_onset_ms", "us_onset_ms", "group", "dose"],
          ["t1", "Zoë", "paired", 0, 500, "saline", 1.5], ["t2", "Zoë", "US alone", "", 502.5, "saline", 2],
          ["t3", "Zoë", "probe", 50, "", "saline", ""]]
ROW_OPTIONS = ["--rate", 200, "--first-ms", -200]


def text_of(rows, separator=",", cell=str):
    return "".join(separator.join(cell(each) for each in row) + "\n" for row in rows)


def decimal_comma(cell):
    return str(cell).replace(".", ",")


def in_seconds(rows, headings):
    timed = [name.endswith("_ms") for name in rows[0]]
    return [[headings.get(name, name) for name in rows[0]]] + [
        [cell / 1000 if is_time and cell != "" else cell for cell, is_time in zip(row, timed)] for row in rows[1:]]


def clock(ms):
    """The second trial passes midnight."""
    return datetime(2026, 1, 5, 23, 57, 59, 900000) + timedelta(milliseconds=ms)


FORMS = {
    "bom": lambda rows: text_of(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text_of(rows, "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": lambda rows: text_of(rows).encode("cp1252"),
    "cr": lambda rows: text_of(rows).replace("\n", "\r"),
    "semicolons and decimal commas": lambda rows: "sep=;\n" + text_of(rows, ";", decimal_comma),
    "tabs and decimal commas": lambda rows: text_of(rows, "\t", decimal_comma),
    "quoted decimal commas": lambda rows: text_of(rows, ",", lambda cell: f'"{decimal_comma(cell)}"'),
    "spaces and minus signs": lambda rows: text_of(rows, " ,\u00a0").replace("-", "\u2212"),
    "title and empty rows": lambda rows: "Mouse 7, day 2\nTime,12:30\nTrial,1\n\n" + text_of(rows).replace("\n", "\n,,\n\n"),
    "empty last columns and no line end": lambda rows: text_of(rows).replace("\n", ",,\n")[:-1],
    "headings": lambda rows: text_of([[h.replace("_ms", " [ms]").replace("_", " ").upper() if h != "dose" else h
                                       for h in rows[0]]] + rows[1:]),
    "a row of units": lambda rows: text_of([[h.replace("_ms", "") for h in rows[0]],
                                            ["ms" * h.endswith("_ms") for h in rows[0]]] + rows[1:]),
    "seconds": lambda rows: text_of(in_seconds(rows, {"time_ms": "Time (s)", "cs_onset_ms": "CS onset sec",
                                                      "us_onset_ms": "us_onset_s"})),
    "columns reversed": lambda rows: text_of([row[::-1] for row in rows]),
    "rows shuffled": lambda rows: text_of(rows[:1] + random.Random(1).sample(rows[1:], len(rows) - 1)),
    "gzip": lambda rows: gzip.compress(text_of(rows).encode(), mtime=0),
    "comments": lambda rows: "# Rig: 2, left eye, 5 lux, 7 V, 1, 2, 3, 4, 5\n% Gain 10\n" + text_of(rows[:3]) + "// paused\n" + text_of(rows[3:]),
    "a header as NumPy writes it": lambda rows: "# " + text_of(rows),
    "pandas index": lambda rows: text_of([[i - 1 if i else "", *row] for i, row in enumerate(rows)]),
}


def save(path, contents):
    Path(path).write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return path


def scored(traces, trials="trials.csv", *options):
    write_rows("trials.csv", TRIALS)
    return scores(traces, "--trials", trials, "--units", "mm", *options, without=("library", "label"))


@pytest.fixture(name="clean")
def clean_scores():
    rows = scored(write_rows("clean.csv", WIDE))
    assert [pick(row, "subject group trial type cr cr_latency_ms baseline dose") for row in rows] == [
        ("Zoë", "saline", "1", "paired", "1", "200", "0.25", "1.5"),
        ("Zoë", "saline", "2", "US alone", "", "", "0.25", "2"),
        ("Zoë", "saline", "3", "probe", "1", "250", "-0.75", "")]
    return rows


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_form_scores_as_the_clean_file_does(clean, form):
    assert scored(save("wide.csv", FORMS[form](WIDE))) == clean
    assert scored(save("long.csv", FORMS[form](LONG))) == clean
    assert scored("clean.csv", save("table.csv", FORMS[form](TRIALS))) == clean


@pytest.mark.parametrize("rows, options", [
    (TRACES, ROW_OPTIONS),
    ([[f"Trial {i + 1}", *trace] for i, trace in enumerate(TRACES)], ROW_OPTIONS),
    ([[i + 1, *trace] for i, trace in enumerate(TRACES)], ROW_OPTIONS),
    ([["A title"], ["trial", *TIMES]] + [[i + 1, *trace] for i, trace in enumerate(TRACES)], ROW_OPTIONS),
    ([list(TIMES)] + TRACES, ROW_OPTIONS),
    ([[f"V{i}" for i in range(len(TIMES))]] + TRACES, ROW_OPTIONS),
    (WIDE[1:], ["--time-unit", "ms"]),
    ([["Time", *WIDE[0][1:]]] + WIDE[1:], ["--time-unit", "ms"]),
    ([row[1:] for row in WIDE], ["--layout", "wide", *ROW_OPTIONS]),
    ([["# Sampling rate: 0.2 kHz"]] + [row[1:] for row in WIDE], ["--first-ms", -200]),
    ([["Frame", *WIDE[0][1:]]] + [[i, *row[1:]] for i, row in enumerate(WIDE[1:])], ["--layout", "wide", *ROW_OPTIONS]),
    ([["x", *WIDE[0][1:]], ["ms", "mm", "mm", "mm"]] + WIDE[1:], []),
    ([["", "x", *WIDE[0][1:]]] + [[i + 1, *row] for i, row in enumerate(WIDE[1:])], ["--time-unit", "ms"]),
    ([["", "trial", "signal_time", "lid"]] + [[i + 1, *row] for i, row in enumerate(LONG[1:])], ["--time-unit", "ms"]),
    ([["", "trial", "x", "lid"]] + [[i + 1, *row] for i, row in enumerate(LONG[1:])], ["--time-unit", "ms"]),
    ([["trial", "signal_time", "lid"], ["", "ms", "mm"]] + LONG[1:], []),
    ([["trial", "lag", "value"]] + LONG[1:], ["--time", "lag", "--time-unit", "ms"]),
    (LONG[:241] + LONG[:1] + LONG[241:], []),
    ([["trial", "time_ms", "a", "b"]] + [[*row[:2], row[2] * 2, row[2]] for row in LONG[1:]], ["--value", "a", "--minus", "b"]),
    ([WIDE[0] + ["Mean", "SD (n=3)"]] + [row + [1, "#DIV/0!"] for row in WIDE[1:]] + [["Max", 8, 8, 2]], []),
    ([[f"t{i + 1}", *trace] for i, trace in enumerate(TRACES)] + [["Average", *TRACES[0]]], ROW_OPTIONS),
    ([["trial", "Timestamp", "value"]] + [[name, clock(time + 60000 * int(name[1])), value] for name, time, value in LONG[1:]],
     ["--first-ms", -200]),
    ([["trial", "time_ms", "left", "right"]] + [[*row, -row[2]] for row in LONG[1:]], ["--value", "left"]),
])
def test_other_layouts(clean, rows, options):
    assert scored(write_rows("other.csv", rows), "trials.csv", *options) == clean


def test_columns_that_spaces_separate(clean):
    assert scored(save("spaced.txt", text_of(WIDE, "  ", lambda cell: f"{cell:>8}"))) == clean


def stored(library="a.first"):
    formats = {"uint8": "B", "int16": "h", "float32": "f", "float64": "d"}
    with sqlite3.connect(library) as database:
        rows = database.execute("SELECT encoding, samples, first_ms, period_ms FROM trials").fetchall()
    return [(encoding, [v for (v,) in struct.iter_unpack("<" + formats[encoding], blob)], first_ms, period_ms)
            for encoding, blob, first_ms, period_ms in rows]


def test_samples_are_stored_without_loss_and_whole_ones_compactly():
    columns = [[0.1 + 0.2, 1e-300, -1 / 3], [0, 255, 7], [-2000, 2000.0, 0]]
    first("import", write_rows("x.csv", wide_rows(columns, [0, 1, 2])), "-o", "a.first")
    assert [row[:2] for row in stored()] == list(zip(["float64", "uint8", "int16"], columns))


@pytest.mark.parametrize("rate, decimals, start", [(280, 2, -56), (280, 0, -55), (1500, 1, -301), (59.94, 3, -12)])
def test_rounded_times_give_the_true_rate(rate, decimals, start):
    times = [f"{i * 1000 / rate:.{decimals}f}" for i in range(start, 400)]
    first("import", write_rows("x.csv", wide_rows([[1] * len(times)], times)), "-o", "a.first")
    assert stored()[0][2:] == pytest.approx((start * 1000 / rate, 1000 / rate), rel=1e-12)


@pytest.mark.parametrize("gap", ["", "NaN", "NA", "#N/A"])
def test_gaps_and_missing_rows_are_never_zero_and_trials_may_differ_in_length(gap):
    save("x.csv", f"time_ms,a,b\n0,1,5\n1,{gap},6\n2,3,7\n4,4,{gap}\n5,5\n6,6\n")
    first("import", "x.csv", "-o", "a.first")
    assert [str(row[1]) for row in stored()] == ["[1.0, nan, 3.0, nan, 4.0, 5.0, 6.0]", "[5, 6, 7]"]
    assert [row["flags"] for row in table("analyze", "a.first")] == ["gap", ""]


def test_a_mark_that_may_group_thousands_is_asked_about():
    save("x.csv", "time_ms;a\n0;1,234\n1;2,500\n")
    assert "--decimal" in first("import", "x.csv", "-o", "a.first", status=1).stderr
    first("import", "x.csv", "-o", "a.first", "--decimal", "comma")
    first("import", "x.csv", "-o", "a.first", "--decimal", "point")
    first("import", save("y.csv", "time_ms;a\n0;1.234\n1;2,5\n"), "-o", "a.first")
    assert [row[1] for row in stored()] == [[1.234, 2.5], [1234, 2500], [1234, 2.5]]


def test_trials_sorted_as_text_are_numbered_by_their_names():
    save("x.csv", "time_ms,t1,t10,t2\n0,1,1,1\n1,1,1,1\n")
    assert [pick(row, "trial label") for row in table("analyze", "x.csv")] == [("1", "t1"), ("2", "t2"), ("3", "t10")]


def test_one_trials_table_serves_files_named_after_their_subjects():
    write_rows("t.csv", [["trial", "subject", "us_onset_ms"], [1, "m1", 100], [1, "m2", 200]])
    files = [write_rows(f"{name}.csv", wide_rows([CR])) for name in ("m1", "m2")]
    first("import", *files, "--trials", "t.csv", "-o", "a.first")
    assert [pick(row, "session subject us_ms") for row in table("analyze", "a.first")] == [("1", "m1", "100"), ("2", "m2", "200")]


def test_a_kept_column_does_not_take_a_standard_ones_name():
    write_rows("t.csv", [["trial", "cr", "Value"], ["t1", 'said "no"', "x"]])
    (row,) = table("analyze", write_rows("x.csv", wide_rows([CR])), "--trials", "t.csv")
    assert pick(row, "cr imported_cr Value") == ("1", 'said "no"', "x")


def test_what_was_assumed_is_said():
    said = first("import", write_rows("x.csv", wide_rows([CR])), "--cs-ms", 5000, "-o", "a.first").stderr
    assert "--us-ms" in said and "first stimulus is at 5000 ms" in said


def test_a_file_is_imported_once_and_a_bad_one_costs_the_others_nothing():
    write_rows("x.csv", WIDE)
    result = first("import", "x.csv", save("bad.csv", "time_ms,a\n0,1\n1,x\n"), "--subject", "m", "-o", "a.first", status=1)
    assert "bad.csv:3" in result.stderr
    assert "1 was already in it" in first("import", "x.csv", "--subject", "m", "-o", "a.first").stderr
    assert [row["subject"] for row in table("analyze", "a.first")] == ["m"] * 3


@pytest.mark.parametrize("contents, words", [
    ("", "x.csv: the file is empty"),
    (b"PK\x03\x04\0\0\0\0", "not a text file"),
    ("a,b\n1,2\n3,4\n", "--time-unit"),
    ("time,a\n0,1\n1,2\n", 'x.csv:1: the heading "time" does not say'),
    ("time_ms,a\n", "at least two samples"),
    ("time_ms,a\n0,1\n1,#DIV/0!\n", 'x.csv:3: column 2: "#DIV/0!" is not a number'),
    ("time_ms,a\n0,1\n1,1e999\n", "x.csv:3: column 2"),
    ("time_ms,a\n0,1\n,2\n", "x.csv:3: this row has no time"),
    ("time_ms,a\n0,1,5\n1,2,5\n", "x.csv:2: this row has 3 cells"),
    ("time_ms,a,b\n0,1,2\n1,3\n2,4,5\n", "x.csv:3: this row has 2 cells"),
    ("time_ms,a,b\n0,1,2\n1,3", "cut short"),
    ('time_ms,a\n0,1\n1,"2\n2,3\n', "x.csv:3: a quotation mark"),
    ("time_ms;a\n0;0,5\n1;0.5\n", "x.csv:3: column 2: 0.5 does not have the decimal comma"),
    ("time_ms,a\n0,1\n1,2\n0,3\n", "x.csv:4: the time 0 ms is also on line 2"),
    ("time_ms,a,time_ms,b\n0,1,0,1\n1,1,2,1\n", "x.csv:3: the columns of times differ"),
    (b"\xd0\xcf\x11\xe0\0\0", "Save it as .xlsx"),
    (gzip.compress(b"time_ms,a\n0,1\n1,2\n", mtime=0)[:-6], "gzip file is cut short"),
    (gzip.compress(b"time_ms,a\n0,1\n1,2\n", mtime=0)[:-8] + b"12345678", "gzip file is damaged"),
    ("time_ms,a\n0,1\n1,1\n2,1\n1e12,1\n", "limit of 4194304 samples"),
    ("trial,time_ms,a,b\n1,0,1,2\n1,1,1,2\n", "--value"),
    ("time_ms" + "," * (1 << 22) + "a\n", "limit of 4194304 columns"),
], ids=lambda value: str(value)[:30])
def test_a_malformed_file_is_refused_with_its_place_and_cause(contents, words):
    assert words in first("import", save("x.csv", contents), "-o", "a.first", status=1).stderr
    assert not Path("a.first").exists()


def test_a_bad_first_sample_is_not_taken_for_a_name():
    rows = [["oops", *TRACES[0][1:]], *TRACES[1:]]
    assert "x.csv:1: column 1" in first("analyze", write_rows("x.csv", rows), *ROW_OPTIONS, status=1).stderr


@pytest.mark.parametrize("rows, words", [
    (TRIALS[:3], 'no row for trial "t3"'),
    (TRIALS + TRIALS[1:2], 't.csv:5: trial "t1" is listed twice'),
    ([row[1:] for row in TRIALS], 'no column is headed "trial"'),
    ([["trial", "us_onset"], ["t1", 0.5]], "--time-unit"),
    ([["trial", "us_ms", "US onset (s)"], ["t1", 500, 0.5]], "mean the same"),
    ([["trial", "us_onset_ms"], ["t1", "late"]], 't.csv:2: column 2: "late"'),
])
def test_a_faulty_trials_table_is_refused(rows, words):
    assert words in first("analyze", write_rows("x.csv", WIDE), "--trials", write_rows("t.csv", rows), status=1).stderr


def test_a_file_past_the_limit_is_refused_unread():
    with open("x.csv", "wb") as file:
        file.truncate(600 << 20)
    assert "limit of 512 MB" in first("import", "x.csv", "-o", "a.first", status=1).stderr

def test_uneven_samples_keep_their_times_or_are_resampled():
    times = [-200, -167, -117, -70, -36, 14, 65, 77, 143, 176, 224, 274]
    write_rows("x.csv", wide_rows([[max(0, time - 77) / 10 for time in times]], times))
    assert "uneven" in first("import", "x.csv", "--us-ms", 250, "-o", "a.first").stderr
    _, samples, first_ms, period_ms = stored()[0]
    assert [first_ms + i * period_ms for i, value in enumerate(samples) if value == value] == times
    (row,) = table("analyze", "a.first")
    assert row["flags"] == "uneven" and 77 <= float(row["cr_latency_ms"]) <= 78
    assert float(row["cr_area"]) == pytest.approx(173 * 17.3 / 2, rel=0.01)
    first("import", "x.csv", "--resample", 50, "-o", "b.first")
    assert stored("b.first")[0][1:] == (pytest.approx([max(0, time - 77) / 10 for time in range(-200, 274, 20)]), -200, 20)


def test_times_that_run_on_from_trial_to_trial_start_again():
    write_rows("x.csv", LONG[:1] + [[name, time + 9000 * int(name[1]), value] for name, time, value in LONG[1:]])
    assert scores("x.csv", "--first-ms", -200, "--us-ms", 500) == scores(write_rows("y.csv", LONG), "--us-ms", 500)


def test_of_two_columns_that_name_the_trial_one_is_kept():
    write_rows("x.csv", [["trial_id", "trial_num", *LONG[0][1:]]] + [[900 + int(row[0][1]), row[0][1], *row[1:]] for row in LONG[1:]])
    assert [pick(row, "label trial_id") for row in table("analyze", "x.csv")] == [("1", "901"), ("2", "902"), ("3", "903")]


def test_files_that_a_shell_sorted_as_text_are_days_in_the_order_of_their_numbers():
    files = sorted(write_rows(f"day{day}.csv", wide_rows([shape((10 * day, 0), (10 * day + 200, 4))])).name for day in (1, 2, 10))
    rows = table("analyze", *files, "--subject", "m1", "--us-ms", 500, "--by", "session")
    assert [pick(row, "subject day cr_latency_ms") for row in rows] == [("m1", "1", "10"), ("m1", "2", "20"), ("m1", "3", "100")]
    assert [row["subject"] for row in table("analyze", *files, "--subject", "day2")] == ["day2"]


@pytest.mark.parametrize("rows, words", [
    ([["subject"], ["M1"], ["m1"]], '"M1" and "m1" differ only'),
    ([["subject"], ["Zo\u00e9"], ["Zoe\u0301"]], "count as two subjects"),
    ([["subject", "group"], ["a", "\u0416 1"], ["b", "\u04361"]], "count as two groups"),
    ([["type"], ["paired"], ["Paired"]], "are spelled differently"),
    ([["us_onset_ms"], [500], [2500]], 't.csv:3: trial "t2" runs from -200 to 1000 ms, but its US is at 2500 ms'),
    ([["us_onset_ms"], [0.25], [0.25]], 't.csv:2: trial "t1" has its US 0.25 ms after its CS'),
    ([["type", "us_onset_ms"], ["paired", 500], ["probe", 0]], 't.csv:3: trial "t2" has the type probe, but a US at 0 ms'),
    ([["type"], ["paired"], ["CS alone"]], 't.csv:3: trial "t2" has the type CS alone, but a US at 500 ms'),
    ([["type", "us_onset_ms"], ["paired", ""], ["probe", ""]], 't.csv:2: trial "t1" has the type paired, but no US'),
])
def test_a_doubtful_trials_table_gets_a_warning(rows, words):
    write_rows("t.csv", [[name, *row] for name, row in zip(["trial", "t1", "t2"], rows)])
    assert words in first("analyze", write_rows("x.csv", wide_rows([CR, UR])), "--trials", "t.csv", "--us-ms", 500).stderr


def test_a_code_page_is_named_or_noted():
    name = "\u041a\u0440\u043e\u043b\u0438\u043a"
    files = write_rows("x.csv", wide_rows([CR])), "--trials", save("t.csv", f"trial,subject\nt1,{name}\n".encode("cp1251"))
    assert "t.csv: it is not UTF-8, and was read as Windows-1252" in first("analyze", *files).stderr
    assert table("analyze", *files, "--encoding", "cp1251")[0]["subject"] == name
    assert "iconv -l" in first("analyze", *files, "--encoding", "klingon", status=2).stderr


def test_a_file_that_would_unpack_past_the_limit_is_refused_early():
    save("x.gz", gzip.compress(b"0,0\n" * (1 << 20)) * 4000)
    assert "unpacks to more than the limit of 512 MB" in first("import", "x.gz", "-o", "a.first", status=1).stderr

def test_each_column_has_the_unit_in_its_heading():
    save("x.csv", "time_ms,t1 (mV),t2 [uV],t3 (paired)\n0,1,1,1\n1,2,2,2\n")
    assert [row["units"] for row in table("analyze", "x.csv")] == ["mV", "uV", ""]
