"""MATLAB files and Excel workbooks, as SciPy, hdf5storage and openpyxl write them."""

import datetime
import zipfile
from pathlib import Path

import hdf5storage
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from continuous import CLOCK, EXPECTED, EYE, MARKS, PUFF, ROWS, TONE, as_advised, trials
from program import first, table
from traces import CR, FLAT, TIMES, UR, pick, scores, wide_rows, write_rows

TRACES, MS = np.array([CR, UR, FLAT], dtype=float), np.array(TIMES, dtype=float)
RATE = ["--rate", 200, "--first-ms", -200]


def cells(*items):
    array = np.empty(len(items), dtype=object)
    for i, item in enumerate(items):
        array[i] = item
    return array


def save(variables, version=7):
    if version == 7.3:
        hdf5storage.savemat("x.mat", variables, store_python_metadata=False)
    else:
        savemat("x.mat", variables, do_compression=version == 7)
    return "x.mat"


@pytest.fixture(name="clean")
def clean_scores():
    return scores(write_rows("clean.csv", wide_rows(TRACES.tolist())), "--us-ms", 500)


@pytest.mark.parametrize("version", [5, 7, 7.3])
@pytest.mark.parametrize("variables, options", [
    ({"lid": TRACES, "tm": MS}, []),
    ({"a": TRACES.T, "b": MS / 1000}, ["--value", "a", "--time", "b", "--time-unit", "s"]),
    ({"trials": {"eyelidpos": TRACES, "tm": np.tile(MS / 1000, (3, 1))}}, ["--value", "trials.eyelidpos", "--time", "trials.tm"]),
    ({"sweeps": cells(*TRACES)}, RATE),
    ({"data": TRACES.T, "Fs": 200.0}, ["--layout", "wide", "--first-ms", -200]),
    ({"data": np.vstack([MS, TRACES]).T}, []),
])
def test_trials_in_each_shape_score_as_the_table_does(clean, variables, options, version):
    assert scores(save(variables, version), *options, "--us-ms", 500) == clean


def test_an_array_of_structs_gives_each_trial_its_columns():
    array = np.array([(CR, MS, "Zo\u00eb", 500, 2), (UR[:200], MS[:200], "Zo\u00eb", 502.5, 3)],
                     dtype=[(name, object) for name in ("eye", "time_ms", "mouse", "us_onset_ms", "dose")])
    assert [pick(row, "subject us_ms dose cr") for row in table("analyze", save({"trial": array}))] == [
        ("Zo\u00eb", "500", "2", "1"), ("Zo\u00eb", "502.5", "3", "0")]


def test_neuroblinks_gives_its_own_onsets():
    save({"trials": {"encoder": -TRACES, "eyelidpos": TRACES, "tm": np.tile(MS / 1000, (3, 1)), "c_isi": [500] * 3,
                     "c_csdur": [550, 0, 550], "c_usdur": [30, 30, 0], "type": cells(*["Conditioning"] * 3)}})
    library = as_advised("x.mat")
    assert [pick(row, "type us_ms") for row in table("analyze", library)] == [("paired", "500"), ("us-alone", "500"), ("cs-alone", "")]
    assert [float(row["value"]) for row in table("export", library, "--format", "csv", "--signal", "encoder", "--trial", 1)] == [-v for v in CR]


@pytest.mark.parametrize("variables, options", [
    ({"eye": EYE, "tone": np.int16(TONE), "puff": np.array(PUFF) > 0, "time": np.array(CLOCK) / 1000}, MARKS),
    ({"data": np.array(ROWS[1:], dtype=float)}, ["--value", "data(2)", "--cs-mark", "data(3)", "--us-mark", "data(4)"]),
    ({"data": np.array([EYE, TONE, PUFF]).T, "labels": ["eye", "tone", "puff"], "isi": 5, "isi_units": "ms"}, ["--value", "eye", *MARKS]),
])
def test_a_continuous_recording_is_cut(variables, options):
    assert trials(save(variables), *options) == EXPECTED


@pytest.mark.parametrize("variables, options, words", [
    ({"a": TRACES, "b": TRACES}, [], "Name it with --value. Its variables are: a (3 x 240), b (3 x 240)"),
    ({"a": TRACES}, ["--value", "c"], "Its variables are: a (3 x 240)"),
    ({"a": TRACES}, [], "--time, or give --rate"),
    ({"a": TRACES, "t": MS[1:]}, ["--time", "t"], "as long as the samples"),
])
def test_the_choices_are_named(variables, options, words):
    assert words in first("analyze", save(variables), *options, status=1).stderr


def workbook(path="x.xlsx", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("kind", [5, 7, 7.3, "xlsx"])
def test_a_file_that_is_cut_short_or_changed_adds_nothing(kind):
    whole = Path(workbook(a=wide_rows([CR])) if kind == "xlsx" else save({"tm": MS, "lid": TRACES}, kind)).read_bytes()
    spoilt = [whole[:len(whole) * eighths // 8] for eighths in range(2, 8)]
    if kind in (7, "xlsx"):
        place = len(whole) - 60 if kind == 7 else whole.index(b"sheet1.xml") + 400
        spoilt.append(whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1:])
    for contents in spoilt:
        Path("bad").write_bytes(contents)
        assert "damaged" in first("import", "bad", "-o", "a.first", status=1).stderr
    assert not Path("a.first").exists()


def test_a_workbook_has_traces_and_trials_on_its_sheets(clean):
    rows = [[], ['Mouse "7", day 2'], *([None, *row] for row in wide_rows(TRACES.tolist()))]
    workbook(Notes=[["none"]], Traces=rows, Trials=[["trial", "us_onset_ms"], *([f"t{i}", 500] for i in (1, 2, 3))])
    assert scores("x.xlsx", "--sheet", "traces", "--trials", "x.xlsx", "--trials-sheet", 3) == clean
    assert "There are: Notes, Traces, Trials" in first("analyze", "x.xlsx", "--sheet", "Eye", status=1).stderr


def test_a_workbooks_times_of_day_and_empty_cells():
    start = datetime.datetime(2026, 1, 5, 9, 30)
    workbook(a=[["Time", *ROWS[0][1:]], *([start + datetime.timedelta(milliseconds=time), eye, tone or None, puff or None]
                                          for time, eye, tone, puff in ROWS[1:])])
    assert trials("x.xlsx", *MARKS) == EXPECTED


def test_a_workbook_that_cannot_be_trusted_is_refused():
    assert "never been worked out" in first("analyze", workbook(a=[["time_ms", "a"], [0, "=1+1"]]), status=1).stderr
    assert 'x.xlsx:4: column 2: "oops"' in first("analyze", workbook(a=[["time_ms", "a"], [0, 1], [], [1, "oops"]]), status=1).stderr
    with zipfile.ZipFile("x.xlsx", "a") as archive:
        archive.writestr("xl/large.xml", "")
        archive.getinfo("xl/large.xml").file_size = 2_000_000_000
    assert "more than the limit" in first("analyze", "x.xlsx", status=1).stderr
