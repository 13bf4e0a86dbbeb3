"""`first correct` and `first plot pages`, on traces whose onsets are known."""

import gzip
import html
import os
import re
import shutil
import sqlite3
import struct
import subprocess
import time
import zlib
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import pytest

from program import FIRST, ROOT, first, table
from sessions import BRISK, assert_replays, query, run, write
from traces import CR, FLAT, RESTLESS, UR, pick, shape, write_study

NASTY = "=1+1 <b>\"q\" 'r' `touch x`; %s\\é"
RECORDED = ("sessions", "endings", "subjects", "trials", "events", "signals")


def study(*traces, **columns):
    write_study("traces.csv", [{"trace": trace, **columns} for trace in traces or (CR, UR, FLAT, RESTLESS)])
    first("import", "traces.csv", "-o", "a.first")


def correct(trial, *action, library="a.first", reason="seen", **options):
    return first("correct", library, "--trial", trial, *action, "--reason", reason, **options)


def scores(names, *options, library="a.first"):
    return [pick(row, names) for row in table("analyze", library, *options)]


def listed(names, library="a.first"):
    return [pick(row, names) for row in table("correct", library, "--list")]


def words_in(path):
    return ["".join(item.itertext()).strip() for item in ElementTree.parse(path).findall(".//{*}text")]


def add_correction(name, text):
    """As docs/library.md describes the row."""
    checksum = zlib.crc32(struct.pack("<q", 1) + f"correction\0{name}\0{text}\0".encode())
    with closing(sqlite3.connect("a.first")) as library, library:
        library.execute("INSERT INTO details VALUES (NULL, 1, 'correction', ?, ?, ?)", (name, text, checksum))


@pytest.mark.parametrize("trial, action, expected", [
    (1, ["--onset", 180.5], ("ok", "1", "180.5", "", "4")),
    (1, ["--onset", 500], ("ok", "0", "", "0", "4")),
    (2, ["--onset", 0], ("ok", "1", "0", "", "0")),
    (1, ["--no-response"], ("no-response", "0", "", "", "4")),
    (1, ["--exclude"], ("excluded", "", "", "", "")),
    (4, ["--onset", 300], ("ok", "1", "300", "", "")),
    (4, ["--no-response"], ("no-response", "0", "", "", "")),
])
def test_a_correction_changes_its_own_row_and_can_be_undone(trial, action, expected):
    study()
    before = first("analyze", "a.first").stdout
    others = table("analyze", "a.first")
    correct(trial, *action)
    rows = table("analyze", "a.first")
    assert list(rows[0]) == [*others[0], "correction_reason"]
    row, _ = rows.pop(trial - 1), others.pop(trial - 1)
    assert pick(row, "status cr cr_latency_ms ur_latency_ms cr_amplitude flags correction_reason") == (*expected, "corrected", "seen")
    assert rows == [{**other, "correction_reason": ""} for other in others]
    assert first("analyze", "a.first", "--uncorrected").stdout == before
    correct(trial, "--undo")
    assert first("analyze", "a.first").stdout == before


def test_summaries_and_choices_follow_under_any_rule():
    study(CR, CR, UR, FLAT, FLAT)
    correct(1, "--onset", 100)
    correct(2, "--exclude")
    correct(3, "--onset", 300)
    for rule in ("nm", "eyelid"):
        assert scores("trials scored excluded flagged cr_percent cr_latency_ms", "--by", "subject", "--rule", rule,
                      "--set", "CHECK-CHANNEL=0") == [
            ("5", "4", "1", "3", "50", "200")]
    assert scores("trial", "--where", "cr=1") == [("1",), ("3",)]


def test_an_excluded_trial_is_in_no_survey_and_no_mean_of_a_value():
    sizes = (2, 4, 90)
    write_study("traces.csv", [{"trace": shape((530, 0), (600, size), (900, 0)), "speed": size} for size in sizes])
    first("import", "traces.csv", "-o", "a.first")
    correct(3, "--exclude")
    rows = table("analyze", "a.first", "--rule", "eyelid", "--set", "NORMALIZE=1", "--trial", "1-2")
    assert [float(row["ur_amplitude"]) for row in rows] == pytest.approx([2 / 3, 4 / 3], rel=1e-5)
    assert scores("speed", "--by", "subject", "--measure", "speed") == [("3",)]
    said = first("-e", 'S" a.first" OPEN-LIBRARY S" eyelid NORMALIZE=1" USE-RULE NEXT-TRIAL DROP UR-AMPLITUDE F.').stdout
    assert float(said) == pytest.approx(2 / 3, rel=1e-3)


def test_the_list_has_every_correction_and_the_last_holds():
    study()
    start = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() - 1))
    correct("1-2", "--exclude", reason="a")
    correct(1, "--onset", 150, reason="b")
    correct(2, "--undo", reason="c")
    assert listed("subject trial signal correction onset_ms reason in_force") == [
        ("r1", "1", "all", "exclude", "", "a", "1"), ("r1", "1", "first", "onset", "150", "b", "1"),
        ("r1", "2", "all", "exclude", "", "a", "0"), ("r1", "2", "all", "undo", "", "c", "0")
    ]
    assert all(start <= made <= time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() + 1)) for (made,) in listed("made"))
    assert scores("status correction_reason", "--trial", "1-2") == [("ok", "b"), ("ok", "")]


def test_a_correction_from_a_clock_that_was_ahead_can_be_overruled_and_an_unknown_one_is_named():
    study()
    add_correction("exclude", '{"subject":"r1","trial":1,"signal":"*","reason":"x","made":"2200-01-01T00:00:00Z","order":7258118400000000}')
    assert scores("status", "--trial", 1) == [("excluded",)]
    correct(1, "--undo")
    assert scores("status", "--trial", 1) == [("ok",)]
    add_correction("peak", '{"subject":"r1","trial":1,"order":1}')
    assert "a.first: session 1 has a correction that" in first("analyze", "a.first", status=1).stderr


@pytest.mark.parametrize("arguments, status, message", [
    ("--trial 3-5 --exclude --reason x", 1, "a.first: session 1: r1 has no trial 5. Its last is 4."),
    ("--trial 1 --subject r2 --exclude --reason x", 1, "No session matches"),
    ("--trial 1 --session 2 --exclude --reason x", 1, "No session matches"),
    ("--trial 1 --onset 1000 --reason x", 1, "trial 1 of r1: its trace ends at 1000 ms"),
    ("--trial 1 --undo --reason x", 1, "no correction to undo"),
    ("--trial 1 --signal emg --exclude --reason x", 1, "there is no signal emg"),
    ("--trial 1 --onset -5 --reason x", 2, "--onset takes"),
    ("--trial 1 --onset soon --reason x", 2, "--onset takes"),
    ("--trial 1-2 --onset 5 --reason x", 2, "one trial at a time"),
    ("--trial 1 --exclude", 2, "say why"),
    ("--trial 1 --exclude --reason=", 2, "say why"),
    ("--trial 1 --exclude --reason a\nb", 2, "one line"),
    ("--trial 1 --exclude --reason " + "x" * 501, 2, "the limit is 500"),
    ("--trial 1 --exclude --undo --reason x", 2, "give one of"),
    ("--exclude --reason x", 2, "say which trial"),
], ids=lambda value: str(value)[:40])
def test_what_is_refused_leaves_the_file_as_it_was(arguments, status, message):
    study()
    before = Path("a.first").read_bytes()
    assert message in first("correct", "a.first", *arguments.split(" "), status=status).stderr
    assert Path("a.first").read_bytes() == before


def test_the_library_session_and_subject_must_be_beyond_doubt():
    study()
    assert "first import" in correct(1, "--exclude", library="traces.csv", status=2).stderr
    assert "cannot open it" in correct(1, "--exclude", library="b.first", status=1).stderr
    assert not Path("b.first").exists()
    run("delay", TRIALS=2)
    assert "--session" in correct(1, "--exclude", status=2).stderr
    assert "--subject: S1, S2" in correct(1, "--exclude", "--session", 2, status=1).stderr
    correct(1, "--exclude", "--session", 2, "--subject", "s2")
    assert scores("session subject trial", "--where", "status=excluded") == [("2", "S2", "1")]


def test_nothing_recorded_changes_and_the_session_still_replays():
    run("delay", TRIALS=3)
    before = {name: query(f"SELECT * FROM {name}") for name in (*RECORDED, "details")}
    correct(2, "--subject", "S1", "--onset", 100)
    assert all(query(f"SELECT * FROM {name}") == before[name] for name in RECORDED)
    assert query("SELECT * FROM details")[:-1] == before["details"]
    assert ": ok." in first("verify", "a.first").stdout
    assert_replays()


@pytest.mark.parametrize("imported", [True, False])
def test_two_copies_that_were_corrected_apart_merge_either_way(imported):
    study() if imported else run("delay", "--subjects", "r1", TRIALS=4)
    shutil.copy("a.first", "b.first")
    correct("1,3", "--exclude", reason="mine")
    correct("2-3", "--no-response", library="b.first", reason="yours")
    assert "and 4 corrections" in first("merge", "a.first", "b.first", "-o", "c.first").stderr
    first("merge", "a.first", "-o", "b.first")
    first("merge", "b.first", "-o", "a.first")
    assert "already in it" in first("merge", "a.first", "-o", "c.first").stderr
    if imported:
        first("import", "traces.csv", "-o", "a.first")
    for library in ("a.first", "b.first", "c.first"):
        assert scores("correction_reason", library=library) == [("mine",), ("yours",), ("yours",), ("",)]
        assert len(listed("trial", library)) == 4 and ": ok." in first("verify", library).stdout


@pytest.mark.parametrize("version", [1, 2])
def test_a_library_of_each_format_can_be_corrected(version):
    Path("a.first").write_bytes(gzip.decompress((ROOT / f"tests/fixtures/format-{version}.first.gz").read_bytes()))
    row = table("analyze", "a.first")[0]
    correct(row["trial"], "--session", row["session"], "--subject", row["subject"], "--exclude")
    assert scores("status")[0] == ("excluded",) and ": ok." in first("verify", "a.first").stdout


def test_writers_at_once_lose_nothing_and_a_killed_one_adds_all_or_none():
    study(*[FLAT] * 40)
    def start(trials, reason):
        return subprocess.Popen([FIRST, "correct", "a.first", "--trial", trials, "--exclude", "--reason", reason], stdout=subprocess.DEVNULL)
    assert [writer.wait() for writer in [start(str(trial), "together") for trial in range(1, 7)]] == [0] * 6
    for attempt in range(10):
        writer = start("1-40", str(attempt))
        time.sleep(0.002 * attempt)
        writer.kill()
        writer.wait()
    reasons = [reason for (reason,) in listed("reason")]
    assert reasons.count("together") == 6 and {reasons.count(str(attempt)) for attempt in range(10)} <= {0, 40}
    first("verify", "a.first")


def test_a_session_that_is_being_recorded_is_refused():
    with subprocess.Popen([FIRST, "run", "delay", "--subjects", "r1", *BRISK, "--set", "TRIALS=500", "-o", "a.first"],
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as recorder:
        try:
            while recorder.poll() is None and b",paired," not in subprocess.run([FIRST, "analyze", "a.first"], capture_output=True).stdout:
                time.sleep(0.05)
            assert "still being recorded" in correct(1, "--exclude", status=1).stderr
        finally:
            recorder.kill()
    correct(1, "--exclude")


def test_an_onset_is_one_signals_and_an_exclusion_the_whole_trials():
    run("delay", "--subjects", "r1", TRIALS=4)
    correct(1, "--onset", 100, reason="first")
    correct(2, "--onset", 100, "--signal", "AD6", reason="other")
    correct(3, "--exclude", reason="all")
    correct(4, "--exclude", "--signal", "response", reason="first")
    for options in ([], ["--signal", "response"]):
        assert scores("correction_reason", *options) == [("first",), ("",), ("all",), ("first",)]
    assert scores("correction_reason", "--signal", "ad6") == [("",), ("other",), ("all",), ("",)]
    correct(3, "--undo", "--signal", "ad6")
    correct(2, "--undo")
    assert scores("flags", "--signal", "ad6") == [("",)] * 4 and scores("status", "--trial", 3) == [("excluded",)]


def test_an_onset_keeps_its_moment_when_another_line_is_the_cs():
    run("NEEDS conditioning\nTRIAL: T light 0 400 FROM-TO tone 100 400 FROM-TO shock 400 450 FROM-TO ;TRIAL\n"
        ": RUN SESSION ITI T ITI T END-SESSION ;\n", "--subjects", "r1")
    correct(1, "--onset", 150, "--cs-line", "tone")
    correct(2, "--onset", 50, "--cs-line", "light")
    assert scores("cr_latency_ms", "--cs-line", "light") == [("250",), ("50",)]
    assert scores("status cr_latency_ms", "--cs-line", "tone") == [("ok", "150"), ("bad-baseline", "")]


def test_trials_that_are_cut_anew_have_no_corrections():
    run("delay", "--subjects", "r1", "--continuous", TRIALS=2, ITI_MEAN=3000, ITI_RANGE=0)
    correct(1, "--exclude")
    first("cut", "a.first", "--around", "shock", "-o", "b.first")
    assert listed("trial", "b.first") == []


def test_the_console_follows_unless_it_is_told_not_to():
    study(CR, FLAT)
    correct(1, "--exclude", reason="why")
    correct(2, "--onset", 125, reason="seen")
    show = 'S" a.first" OPEN-LIBRARY : SHOW EACH-TRIAL LATENCY F>S . CR? . TRIAL-FLAGS TYPE SPACE CORRECTION-REASON TYPE CR END-EACH ; '
    assert first("-e", show + "SHOW").stdout.split() == "-4 0 corrected why 125 -1 corrected seen".split()
    assert first("-e", show + "FALSE USE-CORRECTIONS SHOW").stdout.split()[1:] == ["-1", "-1", "0"]


def test_the_report_tells_of_them_and_a_reason_stays_text():
    study(CR, CR, UR, FLAT)
    correct("1-2", "--exclude", reason=NASTY)
    correct(4, "--onset", 125)
    assert scores("correction_reason")[0] == listed("reason")[0] == ("'" + NASTY,)
    first("report", "a.first", "-o", "r.html")
    page = Path("r.html").read_text()
    assert "2 trials were excluded and 1 trial was given a corrected onset" in page and "2 of 4 trials (50.0%)" in page
    assert "<b>" not in page and html.unescape(page).count(NASTY) == 4 and "<td>ok<td>–<td>125<td>seen" in page
    first("report", "a.first", "--uncorrected", "-o", "r.html")
    assert "are not applied here" in Path("r.html").read_text() and "0 of 4 trials" in Path("r.html").read_text()
    first("plot", "pages", "a.first", "--grid", "2x2", "-o", "p.svg")
    assert words_in("p-001.svg").count(NASTY) == 2 and not Path("x").exists()


def test_pages_have_every_trial_in_order_and_a_subject_starts_a_page():
    run("delay", "--subjects", "a,b c", TRIALS=17)
    correct(2, "--subject", "a", "--exclude")
    correct(3, "--subject", "a", "--onset", 125)
    assert "p-001.svg to p-004.svg: 4 pages." in first("plot", "pages", "a.first", "-o", "p.svg").stderr
    pages = ["\n".join(words_in(f"p-00{page}.svg")) for page in (1, 2, 3, 4)]
    assert [re.findall(r"Session 1, (.*), trial (\d+)", page) for page in pages] == [
        [(subject, str(trial)) for trial in trials] for subject in ("a", "b c") for trials in (range(1, 13), range(13, 18))]
    assert "excluded (corrected)" in pages[0] and "CR at 125 ms (corrected)" in pages[0]
    assert all(text in pages[3] for text in ("Page 4 of 4", "Simulated data", "first correct a.first --session 1 --subject 'b c'"))
    first("plot", "pages", "a.first", "--grid", "3x2", "-o", "p.pdf")
    pdf = Path("p.pdf").read_bytes()
    assert len(re.findall(rb"/Type /Page\b", pdf)) == 6 and pdf.startswith(b"%PDF") and pdf.rstrip().endswith(b"%%EOF")
    assert first("plot", "pages", "a.first", "-o", "-").stdout.count("Session 1, ") == 34


def test_a_panel_marks_the_corrected_onset_and_the_baseline():
    study(CR)
    correct(1, "--onset", 300)
    os.chmod(write("gnuplot", "#!/bin/sh\nexec /bin/cat\n"), 0o755)
    first("plot", "pages", "a.first", "--set", "BASELINE-MS=120", "-o", "p.pdf", env={**os.environ, "PATH": "."})
    script = Path("p.pdf").read_text()
    assert re.findall(r"<< END\n(\S+) (\S+) \nEND", script) == [("300", "2"), ("400", "4"), ("600", "8")]
    assert "rect from first -120, graph 0 to first 0" in script
    first("plot", "pages", "a.first", "--xlim", "-50,400", "-o", "p.svg")
    assert "CS" in words_in("p-001.svg") and "US" not in words_in("p-001.svg")


def test_pages_that_fail_leave_the_old_file():
    study()
    write("p.pdf", "old")
    os.chmod(write("gnuplot", "#!/bin/sh\necho out of paper >&2; exit 1\n"), 0o755)
    assert "out of paper" in first("plot", "pages", "a.first", "-o", "p.pdf", env={**os.environ, "PATH": "."}, status=1).stderr
    assert Path("p.pdf").read_text() == "old"
    for options, message in [([], "name the file"), (["--grid", "4", "-o", "p.pdf"], "--grid takes"),
                             (["--grid", "9x9", "-o", "p.pdf"], "larger --size")]:
        assert message in first("plot", "pages", "a.first", *options, status=2).stderr
