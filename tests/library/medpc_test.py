"""MED-PC data files, in and out."""

import re
import subprocess
from collections import Counter
from pathlib import Path

import pytest

from program import FIRST, first, recordings, table
from sessions import run

TIME_CODE = ["--tick-ms", 100, "--time-code", "C"]
PARALLEL = ["--tick-ms", 10, "--times", "D", "--codes", "E"]
ARRAYS = "A:       3.000\nB:\nC:\n     0:   5.010  98.3\n     2:  98.020 550.001 -987.987\n     5:   7.007\n"


def session(body=ARRAYS, subject="R 1", end="12/31/25", end_time="23:59:58", start_time="23:59:00"):
    return (f"\nStart Date: 12/31/25\nEnd Date: {end}\nSubject: {subject}\nExperiment: FI\nGroup: 2\nBox: 4\n"
            f"Start Time: {start_time}\nEnd Time: {end_time}\nMSN: FI30\n{body}")


def save(*sessions, cut=None):
    text = "File: C:\\MED-PC\\DATA\\x\n\r\r\n" + "".join(sessions)
    Path("box.txt").write_bytes(text.replace("\n", "\r\n").encode()[:cut])
    return "box.txt"


def events(*arguments):
    return [(float(row["time_ms"]), row["event"]) for row in table("events", *arguments)]


def test_time_code_is_split_at_its_point_and_ends_at_the_seal():
    first("import", save(session("\\ a comment\n" + ARRAYS)), *TIME_CODE, "--code", "lever=10", "-o", "a.first")
    assert events("a.first") == [(500, "lever"), (9800, "300"), (9800, "20"), (55000, "1")]
    assert re.search(r"2025-12-31T23:59:00, station 4, 0:00:58.*R 1 \(group 2\)", first("info", "a.first").stdout, re.S)


def test_many_sessions_padding_and_midnight():
    padded = "D:\n 0: 0.000 100.000 6900.000 0.000 0.000\nE:\n 0: 1.000 2.000 3.000 0.000\n"
    save(session(padded, end="01/01/26", end_time=" 0:00:10"), session("D:\nE:\n", subject="R2"))
    first("import", "box.txt", *PARALLEL, "-o", "a.first")
    assert events("a.first") == [(0, "1"), (1000, "2"), (69000, "3")]
    assert first("info", "a.first").stdout.count("session ") == 2


def test_times_since_the_last_event():
    save(session("C:\n 0: 300.001 50.002 200.001\n"))
    assert "--relative" in first("events", "box.txt", *TIME_CODE, status=1).stderr
    assert events("box.txt", *TIME_CODE, "--relative") == [(30000, "1"), (35000, "2"), (55000, "1")]


@pytest.mark.parametrize("text, options, words", [
    (session(), ["--time-code", "C"], "--tick-ms"),
    (session(), ["--tick-ms", 100], "B (0), C (4)"),
    (session(), ["--tick-ms", 1000, "--time-code", "C"], "550 s, but the session only 58 s"),
    (session(), ["--tick-ms", 100, "--time-code", "Z"], "no array Z"),
    (session(ARRAYS.replace("2:", "3:")), TIME_CODE, "box.txt:17: this row starts at element 3"),
    (session(ARRAYS.replace("98.3", "9x.3")), TIME_CODE, '"9x.3" is not a number'),
    (session(ARRAYS.replace("98.3", "98.3001")), TIME_CODE, "not a time.code"),
    (session("D:\n 0: 1.000 2.000\nE:\n 0: 1.000\n"), PARALLEL, "D has 2 times, but E has 1 codes"),
    (session(end="31/12/25"), TIME_CODE, "not a date"),
])
def test_what_is_missing_or_wrong_is_named(text, options, words):
    assert words in first("import", save(text), *options, "-o", "a.first", status=1).stderr
    assert not Path("a.first").exists()


def test_a_file_cut_anywhere_says_so():
    body = "C:\n" + "".join(f"{i:6}: {100 * i + 150:8}.001\n" for i in range(5))
    size = Path(save(session(body))).stat().st_size
    for cut in range(60, size - 44, 5):
        command = [FIRST, "events", save(session(body), cut=cut), *map(str, TIME_CODE)]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        # A cut between two lines leaves a well-formed file, which can only get a warning.
        assert result.returncode == 1 or Path("box.txt").read_bytes().endswith((b"\r", b"\n")), cut
        assert "cut short" in result.stderr, cut


def test_the_real_files():
    folder = recordings("medpc")
    found = events(folder / "fixed-interval.txt", *TIME_CODE)
    counts = Counter(name for _, name in found)
    assert (len(found), counts["640"], counts["620"], counts["610"]) == (1691, 797, 451, 185)
    assert len(events(folder / "pavlovian.txt", *PARALLEL)) == 2064


def test_an_imported_session_goes_back_as_it_came():
    first("import", save(session(), session(subject="R2")), *TIME_CODE, "-o", "a.first")
    first("export", "a.first", "--format", "medpc", "-o", "out.txt")
    assert Path("out.txt").read_bytes().split(b"Start Date")[1:] == Path("box.txt").read_bytes().split(b"Start Date")[1:]


@pytest.mark.parametrize("layout", [["--time-code", "C"], ["--times", "D", "--codes", "E"], ["--time-code", "B", "--relative"]])
def test_a_recorded_session_exports_and_comes_back(layout):
    run("fr", RATIO=3, REINFORCERS=8)
    options = ["--tick-ms", 1, *layout, "--code", "lever=10", "--code", "lever-off=11", "--code", "feeder=200"]
    first("export", "a.first", "--format", "medpc", *options, "-o", "out.txt")
    expected = [(float(row["time_ms"]), row["event"] + "-off" * (row["value"] == "0")) for row in table("events", "a.first")]
    expected = sorted(pair for pair in expected if pair[1] in ("lever", "lever-off", "feeder"))
    assert sorted(events("out.txt", *options)) == [(0, "simulated"), *expected] and len(expected) > 50


def test_an_export_has_med_pcs_own_form_and_says_its_codes():
    run("fr", RATIO=3, REINFORCERS=2)
    first("export", "a.first", "--format", "medpc", "-o", "out.txt")
    text = Path("out.txt").read_bytes().decode()
    assert re.match(r"File: out.txt\r\n\r\n\r\nStart Date: \d\d/\d\d/\d\d\r\nEnd Date: .*\nSubject: S1\r\nExperiment: simulated", text)
    rows = re.findall(r"^([ \d]{6}):((?:[ \d]{9}\.\d{3}){1,5})\r$", text, re.M)
    assert [int(index) for index, _ in rows] == list(range(0, 5 * len(rows), 5))
    code = int(re.search(r"\\Code (\d+) is lever\r", text)[1])
    assert sum(value.endswith(f".{code:03}") for _, values in rows for value in values.split()) == 6

def test_an_array_for_each_event_and_a_code_before_the_time():
    save(session("L:\n 0: 0.000 2.310 7.850 15.020 31.770 58.460 0.000\nR:\n 0: 15.030\nB:\n 0: 10002.310 120007.860 10057.000\n"))
    assert events("box.txt", "--tick-ms", 1000, "--array", "lever=L", "--array", "reinforcer=R") == [
        (2310, "lever"), (7850, "lever"), (15020, "lever"), (15030, "reinforcer"), (31770, "lever"), (58460, "lever")]
    assert events("box.txt", "--tick-ms", 1000, "--code-time", "B", "--code-factor", 10000, "--code", "lever=1") == [
        (2310, "lever"), (7860, "12"), (57000, "lever")]
    assert "--array NAME=L" in first("events", "box.txt", "--tick-ms", 1000, "--time-code", "L").stderr


@pytest.mark.parametrize("body, advice", [
    (ARRAYS, "--time-code C --tick-ms 100"),
    ("D:\n 0: 5.000 900.000 5700.000\nE:\n 0: 7.000 2.000 7.000\n", "--times D --codes E --tick-ms 10"),
    ("B:\n 0: 20002.310 10007.860 10057.000\n", "--code-time B --code-factor 10000 --tick-ms 1000"),
    ("L:\n 0: 2.310 7.850 15.020 31.770 57.460\n", "--array event_l=L --tick-ms 1000"),
])
def test_info_suggests_the_options(body, advice):
    assert f"first import box.txt {advice} -o" in first("info", save(session(body))).stdout


@pytest.mark.parametrize("extra", [[], [0, 0, ".3"]])
def test_a_file_without_labels_or_with_few(extra):
    expected = events(save(session()), *TIME_CODE)
    values = [12, 31, 25, 12, 31, 25, "R 1", "FI", 2, 4, 23, 59, 0, 23, 59, 58, *extra, 1, 0, 4, *[0] * 23, 3, "5.010", "98.3", "98.020", "550.001"]
    Path("bare.txt").write_text("".join(f"{value}\n" for value in values))
    assert events("bare.txt", *TIME_CODE) == expected
    Path("bare.txt").write_text("".join(f"{value}\n" for value in values[:-1]))
    assert "MED-PC file without labels" in first("events", "bare.txt", *TIME_CODE, status=1).stderr
    Path("few.txt").write_text("Start Date: 12/31/25\nBox: 4\n" + ARRAYS)
    assert events("few.txt", *TIME_CODE) == expected


def test_sessions_of_other_programs_are_left_out_or_chosen():
    save(session(), session("C:  0.000\n", subject="R2").replace("FI30", "FLUSH"))
    assert "program FLUSH has no array C" in first("import", "box.txt", *TIME_CODE, "-o", "a.first").stderr
    save(session(), session("C:\n 0: 9.001 5.001\n", subject="R2").replace("FI30", "OTHER"))
    assert "--program NAME" in first("events", "box.txt", *TIME_CODE, status=1).stderr
    assert events("box.txt", *TIME_CODE, "--program", "fi30") == events("a.first")


def test_a_file_that_has_grown_adds_only_its_new_sessions():
    first("import", Path(save(session())).rename("monday.txt"), *TIME_CODE, "-o", "a.first")
    save(session(), session(subject="R2"), session(subject="R2"))
    assert "added 1 session" in first("import", "box.txt", *TIME_CODE, "-o", "a.first").stderr
    assert len(events("a.first")) == 8
    assert {(row["subject"], row["day"]) for row in table("analyze", "monday.txt", "box.txt", *TIME_CODE)} == {("R 1", "1"), ("R2", "1")}


def test_one_subject_in_two_boxes_at_once_is_questioned():
    save(session(subject="0"), session(subject="0").replace("Box: 4", "Box: 5"))
    assert "overlap in time" in first("import", "box.txt", *TIME_CODE, "-o", "a.first").stderr


def test_a_real_file_with_codes_first():
    rows = table("events", recordings("medpc/day-file.txt"), "--code-time", "B", "--code-factor", 10000, "--tick-ms", 1000)
    assert list(Counter(row["session"] for row in rows).values()) == [385, 707, 759, 655]
    assert list(Counter(row["session"] for row in rows if row["event"] == "1").values()) == [68, 131, 96, 14]
