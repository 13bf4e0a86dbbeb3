"""A file that is imported again with other options, and what the names of other files promise."""

from program import first, table
from sessions import run, write

BOX = """Start Date: 01/02/24
End Date: 01/02/24
Subject: rat1
Experiment: 0
Group: 0
Box: 1
Start Time: 10:00:00
End Time: 10:10:00
MSN: CER
C:
     0:      100.003     1100.003     1900.003     2000.007     2500.003
     5:     3000.008     4000.003
"""
CODES = ("--time-code", "C", "--code", "lever=3", "--code", "tone=7")


def traces(height):
    return write("traces.csv", "time_ms,one,two\n" + "".join(f"{ms},{height * (ms > 300)},0\n" for ms in range(-200, 600, 10)))


def test_other_options_for_a_medpc_file_are_said_to_have_no_effect():
    said = [first("import", write("box.txt", BOX), *CODES, "--tick-ms", tick, "-o", "a.first").stderr for tick in (10, 10, 100)]
    assert ["These options have not changed it" in text for text in said] == [False, False, True]


def test_the_same_samples_with_other_options_are_said_to_count_twice():
    said = [first("import", traces(height), "--us-ms", us_ms, "-o", "a.first").stderr for height, us_ms in [(1, 250), (1, 250), (2, 250), (1, 300)]]
    assert ["twice, as sessions 1 and 3" in text for text in said] == [False, False, False, True] and "twice" not in said[2]


def test_a_medpc_stimulus_ends_with_the_code_that_is_named_for_that():
    options = ("analyze", write("box.txt", BOX), *CODES, "--tick-ms", 10, "--response", "lever", "--by", "stimulus")
    (row,) = table(*options, "--code", "tone-off=8")
    assert (row["length_ms"], row["before"], row["during"], row["suppression_ratio"]) == ("10000", "2", "1", "0.333333")
    without = first(*options)
    assert "name the code of its end tone-off" in without.stderr and len(without.stdout.splitlines()) == 1


def test_units_suggest_their_rule_and_a_table_is_not_passed_off_as_a_workbook():
    said = first("analyze", traces(1), "--units", "uV", "-o", "scores.xlsx").stderr
    assert "Did you mean --rule emg?" in said and "scores.xlsx will not be what its name says" in said


def test_a_simulated_session_comes_back_from_a_medpc_file_as_simulated():
    run("fr", REINFORCERS=2)
    first("export", "a.first", "--format", "medpc", "-o", "box.txt")
    assert {row["simulated"] for row in table("analyze", "box.txt", "--time-code", "C", "--tick-ms", 10)} == {"1"}
