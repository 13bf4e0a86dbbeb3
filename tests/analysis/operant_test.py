"""The operant measures, from a log whose answers can be worked out by hand."""

import pytest

from program import first, table
from sessions import run, write
from traces import pick

# In seconds. The session lasts 25.
LOG = {"lever": [1, 2, 4, 10, 10.5, 16, 25], "poke": [3], "food": [4, 10.5, 12]}
OPTIONS = ["--tick-ms", 100, "--time-code", "C", "--code", "lever=1", "--code", "poke=2", "--code", "food=3",
           "--reinforcer", "food"]


@pytest.fixture(name="counts")
def counts_from_the_log():
    values = sorted(10 * time + code / 1000 for code, times in enumerate(LOG.values(), 1) for time in times)
    write("box.txt", "Start Date: 01/05/26\nEnd Date: 01/05/26\nSubject: R1\nExperiment: x\nGroup: g\nBox: 1\n"
                     "Start Time: 10:00:00\nEnd Time: 10:00:25\nMSN: x\nC:\n"
          + "".join(f"{i}: {value:.3f}\n" for i, value in enumerate(values)))
    return lambda names, *options: [" ".join(pick(row, names)) for row in table("analyze", "box.txt", *OPTIONS, *options)]


def test_totals_are_the_default_without_trials(counts):
    assert counts("response responses reinforcers per_minute mean_irt_ms median_irt_ms mean_pause_ms") == [
        "lever 7 3 16.8 4000 3750 5000", "poke 1 3 2.4   "]


def test_bins_cover_the_session_to_its_last_moment(counts):
    assert counts("start_s end_s responses reinforcers per_minute cumulative", "--by", "bin", "--bin-s", 10, "--response", "lever") == [
        "0 10 3 1 18 3", "10 20 3 2 18 6", "20 25 1 0 12 7"]


def test_inter_response_times_and_their_histogram(counts):
    assert counts("irt_ms reinforcers", "--by", "response", "--response", "lever") == [
        " 0", "1000 0", "2000 0", "6000 1", "500 1", "5500 3", "9000 3"]
    assert counts("from_s irts proportion per_opportunity", "--by", "irt", "--bin-s", 3) == [
        "0 3 0.5 0.5", "3 1 0.166667 0.333333", "6 1 0.166667 0.5", "9 1 0.166667 1"]


def test_a_pause_ends_at_the_next_response_unless_a_reinforcer_comes_first(counts):
    assert counts("time_ms responses pause_ms", "--by", "reinforcer", "--response", "lever") == ["4000 3 6000", "10500 2 ", "12000 0 4000"]


@pytest.mark.usefixtures("counts")
def test_mistakes_are_explained():
    assert "no event leaver" in first("analyze", "box.txt", *OPTIONS, "--response", "leaver").stderr
    assert "larger --bin-s" in first("analyze", "box.txt", *OPTIONS, "--by", "bin", "--bin-s", 1e-5, status=1).stderr
    assert "no trials here" in first("analyze", "box.txt", *OPTIONS, "--by", "block", status=2).stderr


def test_a_recorded_fixed_ratio_counts_makes_and_no_output():
    run("fr", RATIO=15, REINFORCERS=60)
    rows = {row["response"]: row for row in table("analyze", "a.first")}
    assert pick(rows["lever"], "responses reinforcers simulated") == ("900", "60", "1") and "feeder" not in rows
    assert {row["responses"] for row in table("analyze", "a.first", "--by", "reinforcer", "--response", "lever")} == {"15"}


def test_a_session_without_a_press_counts_as_zero():
    write("rig.fs", "SIMULATED\n0 INPUT lever\nPRESSES presses.txt\n")
    for presses in ("500 lever 50\n", ""):
        write("presses.txt", presses)
        run("NEEDS operant\n: RUN  SESSION  60000 MS  END-SESSION ;\n", "--rig", "rig.fs")
    assert [pick(row, "response responses per_minute") for row in table("analyze", "a.first")] == [("lever", "1", "1"), ("lever", "0", "0")]
    assert [pick(row, "response responses") for row in table("analyze", "a.first", "--session", 2)] == [("", "0")]


def test_the_suppression_ratio_compares_a_stimulus_with_the_time_before_it():
    write("presses.txt", "500 lever 50 every 1000 times 20\n21500 lever 50 every 4000 times 2\n")
    write("rig.fs", "SIMULATED\n0 INPUT lever\n0 OUTPUT light\nPRESSES presses.txt\n")
    run("NEEDS operant\n: RUN  SESSION  20000 MS  light ON  8000 MS  light OFF  1000 MS  END-SESSION ;\n", "--rig", "rig.fs")
    (row,) = table("analyze", "a.first", "--by", "stimulus", "--stimulus", "light")
    assert pick(row, "time_ms length_ms before during suppression_ratio") == ("20000", "8000", "8", "2", "0.2")
