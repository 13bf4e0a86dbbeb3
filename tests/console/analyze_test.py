"""`first analyze`: its tables, its inputs and its output."""

import os
import resource
import shlex
import shutil
import subprocess
from pathlib import Path

import pexpect
import pytest

from program import FIRST, first, table
from sessions import run, write
from traces import CR, FLAT, RESTLESS, UR, pick, write_study

COLUMNS = ("library,session,date,subject,group,trial,label,type,simulated,cs_ms,us_ms,status,cr,cr_latency_ms,"
           "cr_amplitude,cr_peak_ms,cr_area,ur_latency_ms,ur_amplitude,ur_peak_ms,max_amplitude,max_ms,total_area,"
           "baseline,baseline_rms,units,rule,late_ms,flags")


@pytest.fixture(name="study")
def two_subjects_for_two_days():
    """In each line, C is a CR, U a UR, - nothing, B a bad baseline, and P a CR on a probe."""
    days = {("a", "lesion", 1): "UBCP", ("b", "sham", 1): "-UUP", ("a", "lesion", 2): "CCBB", ("b", "sham", 2): "CU"}
    traces = {"C": CR, "U": UR, "-": FLAT, "B": RESTLESS, "P": CR}
    return write_study("s.csv", [
        {"subject": subject, "group": group, "session": day, "type": "CS-" if kind == "P" else "CS+",
         "us_onset_ms": "" if kind == "P" else 500, "trace": traces[kind]}
        for (subject, group, day), kinds in days.items() for kind in kinds
    ])


def test_a_simulated_session_gives_the_promised_columns_and_shows_learning():
    run("delay")
    assert first("analyze", "a.first").stdout.splitlines()[0] == COLUMNS
    rows = table("analyze", "a.first")
    assert len(rows) == 360 and {pick(row, "simulated units rule") for row in rows} == {("1", "mm", "nm")}
    blocks = table("analyze", "a.first", "--by", "block", "--pool")
    means = [sum(float(row["cr_percent"]) for row in blocks if row["block"] == block) / 6 for block in "136"]
    assert means[0] + 20 < means[1] < means[2] and all(row["simulated"] == "1" for row in blocks)


def test_blocks_keep_types_apart_and_leave_excluded_trials_out(study):
    rows = table("analyze", study, "--by", "block", "--block-size", 2, "--session", 1)
    assert [pick(row, "subject group type block trials scored bad_baseline no_response cr_percent") for row in rows] == [
        ("a", "lesion", "CS+", "1", "2", "1", "1", "0", "0"),
        ("a", "lesion", "CS+", "2", "1", "1", "0", "0", "100"),
        ("a", "lesion", "CS-", "2", "1", "1", "0", "0", "100"),
        ("b", "sham", "CS+", "1", "2", "2", "0", "1", "0"),
        ("b", "sham", "CS+", "2", "1", "1", "0", "0", "0"),
        ("b", "sham", "CS-", "2", "1", "1", "0", "0", "100"),
    ]


def test_sessions_and_subjects_have_means_of_what_applies(study):
    names = "session day trials excluded crs cr_percent cr_latency_ms cr_amplitude ur_latency_ms"
    chosen = ("--subject", "a", "--type", "cs+")
    assert [pick(row, names) for row in table("analyze", study, "--by", "session", *chosen)] == [
        ("1", "1", "3", "1", "1", "50", "200", "2", "25"), ("2", "2", "4", "2", "2", "100", "200", "4", "")]
    (row,) = table("analyze", study, "--by", "subject", *chosen)
    assert pick(row, names) == ("", "", "7", "3", "3", "75", "200", "3", "25")


def test_a_block_with_nothing_scored_has_no_percentage(study):
    row = table("analyze", study, "--by", "block", "--block-size", 2, "--session", 2)[1]
    assert pick(row, "scored crs cr_percent cr_amplitude") == ("0", "", "", "")


def test_wide_has_a_row_for_each_subject(study):
    assert first("analyze", study, "--wide", "--by", "session").stdout.splitlines() == [
        "subject,group,simulated,cr_percent_cs_plus_day1,cr_percent_cs_plus_day2,cr_percent_cs_minus_day1,units,rule",
        "a,lesion,0,50,100,100,mm,nm", "b,sham,0,0,50,100,mm,nm"]
    rows = table("analyze", study, "--wide", "--pool", "--block-size", 2, "--measure", "cr_amplitude,max_ms")
    assert pick(rows[1], "cr_amplitude_day2_block1 cr_amplitude_day2_block2 max_ms_day2_block1") == ("2", "", "605")


def test_days_are_counted_across_the_libraries_of_a_folder():
    os.makedirs("study/later")
    for name, trace in [("day2", UR), ("day10", CR), ("later/x", FLAT)]:
        first("import", write_study("s.csv", [{"trace": trace}]), "-o", f"study/{name}.first")
    write("study/notes.txt", "not a library")
    assert [pick(row, "library day cr_percent") for row in table("analyze", "study", "--by", "session")] == [
        ("study/day2.first", "1", "0"), ("study/day10.first", "2", "100"), ("study/later/x.first", "3", "0")]


@pytest.mark.parametrize("options, count", [
    (["--subject", "a,b"], 14), (["--group", "sham"], 6), (["--trial", "1,3-4"], 10), (["--session", "2", "--subject", "b"], 2)])
def test_filters(study, options, count):
    assert len(table("analyze", study, *options)) == count


@pytest.mark.parametrize("options, status, words", [
    (["--subject", "z"], 1, "No session matches"),
    (["--type", "z"], 1, "No trial matches"),
    (["--set", "CRITERIUM=1"], 2, "Did you mean CRITERION?"),
    (["--set", "CRITERION=-1"], 1, "CRITERION must be from 0"),
    (["--rule", "eylid"], 1, "Did you mean eyelid?"),
    (["--by", "week"], 2, "trial, block, session"),
    (["--wide", "--measure", "cr_amplitud"], 2, "Did you mean cr_amplitude?"),
    (["--session", "3-1"], 2, "such as 2 or 1,3-5"),
    (["--block-size", "0"], 2, "whole number"),
])
def test_wrong_options_are_explained(study, options, status, words):
    result = first("analyze", study, *options, status=status)
    assert words in result.stderr and not result.stdout


@pytest.mark.parametrize("options", [[], ["--by", "block"], ["--rule", "eyelid", "--set", "NORMALIZE=1"]])
def test_the_output_is_the_same_for_any_number_of_threads(options):
    run("delay", "--sessions", 2, TRIALS=200, ITI_MEAN=2000, ITI_RANGE=0)
    outputs = {first("analyze", "a.first", "--threads", count, *options).stdout for count in (1, 2, 7)}
    assert len(outputs) == 1 and outputs.pop().count("\n") > 400


def test_a_bad_input_is_named_and_the_rest_are_scored(study):
    write("bad.first", "x" * 1000)
    write("bad.csv", "time_ms,a\n0,1\n5,oops\n")
    os.mkdir("empty")
    result = first("analyze", "bad.first", "absent.first", study, "bad.csv", "empty", "-o", "out.csv", status=1)
    assert all(name in result.stderr for name in ("bad.first:", "absent.first:", "bad.csv:3:", "empty:"))
    assert len(Path("out.csv").read_text().splitlines()) == 15


def test_a_session_that_comes_twice_gets_a_warning():
    run("delay", TRIALS=2)
    shutil.copy("a.first", "b.first")
    assert "count twice" in first("analyze", "a.first", "b.first").stderr


def test_no_input_and_no_library_is_ever_replaced(study):
    run("delay", TRIALS=2)
    os.symlink(study, "link.csv")
    write("own.fs", "NEEDS rules/nm")
    for target in (study, "link.csv", "a.first", "own.fs", write("protocol.fs", ": RUN ;")):
        before = Path(target).read_bytes()
        assert "is not replaced" in first("analyze", study, "--rule", "own.fs", "-o", target, status=1).stderr
        assert Path(target).read_bytes() == before


def test_an_output_that_cannot_be_finished_leaves_the_old_one():
    run("delay")
    write("out.csv", "old")
    result = first("analyze", "a.first", "-o", "out.csv", status=1,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert "out.csv: cannot write it: File too large" in result.stderr
    assert sorted(os.listdir()) == ["a.first", "out.csv"] and Path("out.csv").read_text() == "old"
    assert "No such file" in first("analyze", "a.first", "-o", "no/out.csv", status=1).stderr


def test_an_output_keeps_its_link_and_its_permissions(study):
    write("out.csv", "old")
    os.chmod("out.csv", 0o640)
    os.symlink("out.csv", "link.csv")
    first("analyze", study, "-o", "link.csv")
    assert os.path.islink("link.csv") and os.stat("out.csv").st_mode & 0o777 == 0o640
    assert Path("out.csv").read_text().startswith(COLUMNS)


def test_long_work_shows_progress_on_a_terminal_only():
    write("slow.fs", ": SCORE  250 MS  NO-RESPONSE ;")
    command = ["analyze", str(write_study("s.csv", [{"session": n, "trace": FLAT} for n in range(3)])), "--rule", "slow.fs", "-o", "out.csv"]
    assert pexpect.run(shlex.join([str(FIRST), *command])).endswith(b"Scoring: 100%\r\033[K")
    assert first(*command).stderr == ""


def test_a_closed_pipe_ends_it_quietly():
    run("delay", "--sessions", 4)
    result = subprocess.run(f"'{FIRST}' analyze a.first | head -1", shell=True, capture_output=True, text=True, check=True)
    assert (result.stdout, result.stderr) == (COLUMNS + "\n", "")


@pytest.mark.parametrize("units", ["V", "px", ""])
def test_other_units_than_the_rules_get_a_warning_with_the_remedy(units):
    study = write_study("s.csv", [{"trace": CR, "units": units}])
    assert "--set CRITERION=" in first("analyze", study).stderr
    assert first("analyze", study, "--set", "CRITERION=1").stderr == ""
    assert first("analyze", study, "--rule", "eyelid", "--set", "NORMALIZE=1").stderr == ""


def test_names_stay_text_and_negative_numbers_stay_numbers():
    study = write_study("s.csv", [{"subject": "=1+1", "group": 'a,"b"', "type": "-x", "@note": "+y",
                                   "trace": [v - 2 for v in CR]}])
    assert pick(table("analyze", study)[0], "subject group type '@note baseline") == ("'=1+1", 'a,"b"', "'-x", "'+y", "-2")
    for options in (["--by", "block"], ["--wide"]):
        assert table("analyze", study, *options)[0]["subject"] == "'=1+1"


def test_a_session_remembers_its_rule_and_settings():
    run("jaw", TRIALS=2, CRITERION=500)
    run("delay", TRIALS=2)
    rows = table("analyze", "a.first", "--subject", "S1")
    assert [pick(row, "rule status total_cycles") for row in rows[1:3]] == [("jaw", "no-response", "0"), ("nm", "ok", "")]
    assert table("analyze", "a.first", "--set", "CRITERION=0.5")[0]["status"] == "ok"
    assert pick(table("analyze", "a.first", "--rule", "nm")[0], "rule status") == ("nm", "ok")


def test_a_rule_from_a_file_is_never_run_from_the_library():
    write("mine.fs", 'NEEDS rules/nm  .( the rule has run)\n')
    run("NEEDS protocols/delay\nSCORE-WITH mine.fs\n", TRIALS=1)
    result = first("analyze", "a.first", status=1)
    assert "--rule" in result.stderr and "mine.fs" in result.stderr and "has run" not in result.stderr
    assert first("info", "a.first", "--show", "rule").stdout == Path("mine.fs").read_text()
    assert len(table("analyze", "a.first", "--rule", "mine.fs")) == 6
