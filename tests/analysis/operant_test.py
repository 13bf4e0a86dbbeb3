"""The operant measures, from a log whose answers can be worked out by hand."""

import time

import pytest

from logs import add_events
from program import first, table
from sessions import at_terminal, events, exit_status, run, say, scripted_rig, times, values, write
from traces import pick

# In seconds. The session lasts 25.
LOG = {"lever": [1, 2, 4, 10, 10.5, 16, 25], "poke": [3], "food": [4, 10.5, 12]}
OPTIONS = ["--tick-ms", 100, "--time-code", "C", "--code", "lever=1", "--code", "poke=2", "--code", "food=3",
           "--reinforcer", "food"]


@pytest.fixture(name="counts")
def counts_from_the_log():
    coded = sorted(10 * moment + code / 1000 for code, moments in enumerate(LOG.values(), 1) for moment in moments)
    write("box.txt", "Start Date: 01/05/26\nEnd Date: 01/05/26\nSubject: R1\nExperiment: x\nGroup: g\nBox: 1\n"
                     "Start Time: 10:00:00\nEnd Time: 10:00:25\nMSN: x\nC:\n"
          + "".join(f"{i}: {value:.3f}\n" for i, value in enumerate(coded)))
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
    assert [pick(row, "response responses") for row in table("analyze", "a.first", "--session", 2)] == [("lever", "0")]


def test_an_input_that_nobody_pressed_has_a_row_from_its_own_station():
    write("rig.fs", "SIMULATED\nSTATION one 0 INPUT chain\n"
                    'STATION two 1 INPUT active 2 INPUT inactive PRESSES presses.txt .( loaded)\n')
    write("presses.txt", "500 active 50\n")
    run("NEEDS operant\n: RUN  SESSION  60000 MS  END-SESSION ;\n", "--rig", "rig.fs", "--station", "two")
    for options in ([], ["--by", "bin"]):
        assert [pick(row, "response responses") for row in table("analyze", "a.first", *options)] == [("active", "1"), ("inactive", "0")]


def rows(names, *options):
    return [" ".join(pick(row, names)) for row in table("analyze", "a.first", "--response", "lever", *options)]


def test_a_pause_and_its_responses_are_left_out():
    run("NEEDS operant\n: RUN  SESSION  60000 MS  END-SESSION ;\n", *scripted_rig([]))
    add_events([(1, "lever", 1), (7, "lever", 1), (7, "reinforcer", 1, True), (8, "tone", 1, True),
                (10, "pause", 1), (10, "tone", 0, True), (11, "lever", 1), (12, "tone", 1, True), (13, "tone", 0, True),
                (30, "pause", 0), (30, "tone", 1, True), (31, "lever", 1), (32, "tone", 0, True),
                (50, "pause", 1), (55, "lever", 1)])
    assert rows("length_s responses per_minute mean_irt_ms mean_pause_ms") == ["30 3 6 5000 4000"]
    assert rows("time_ms", "--by", "response") == ["1000", "7000", "11000"]
    assert rows("end_s responses", "--by", "bin", "--bin-s", 10) == ["10 2", "20 1", "30 0"]
    assert rows("time_ms length_ms before during", "--by", "stimulus") == ["8000 4000 1 1"]


def test_a_typed_pause_counts_as_the_protocol_counted():
    write("presses.txt", "25 lever 20 every 50\n")
    write("rig.fs", "SIMULATED\n0 INPUT lever\n1 OUTPUT tone\nPRESSES presses.txt\n")
    write("own.fs", 'NEEDS operant\n: RUN  SESSION  TON 7 7 * . CR  1500 MS TOF  lever COUNTED S" counted" SEND  END-SESSION ;\n')
    with at_terminal("run", "own.fs", "--yes", "--quiet", "--rig", "rig.fs", "-o", "a.first") as child:
        child.expect_exact("49 ")
        say(child, "PAUSE", "Paused")
        time.sleep(0.5)
        child.sendline("RESUME")
        assert exit_status(child) == 0
    log = events()
    (row,) = table("analyze", "a.first")
    assert int(row["responses"]) == values(log, "counted")[0] < len(times(log, "lever"))
    assert float(row["length_s"]) == pytest.approx(1.5, abs=0.2)
    assert len(rows("length_ms", "--by", "stimulus")) == len(times(log, "tone")) - 1


def test_what_first_logs_of_itself_is_no_response():
    run("NEEDS operant\n: RUN  SESSION  1000 MS  END-SESSION ;\n", "--rig", write("rig.fs", "SIMULATED 0 INPUT lever\n"))
    add_events([(0.1, "sample-period", 2000), (0.5, "cut-short", "pump")])
    assert [row["response"] for row in table("analyze", "a.first")] == ["lever"]
    assert "pump was cut short at 0.5 s" in first("analyze", "a.first").stderr


def test_an_imported_code_named_pause_stops_no_clock(counts):
    assert counts("length_s responses", "--code", "pause=2", "--response", "lever") == ["25 7"]


def test_the_suppression_ratio_compares_a_stimulus_with_the_time_before_it():
    write("presses.txt", "500 lever 50 every 1000 times 20\n21500 lever 50 every 4000 times 2\n")
    write("rig.fs", "SIMULATED\n0 INPUT lever\n0 OUTPUT light\nPRESSES presses.txt\n")
    run("NEEDS operant\n: RUN  SESSION  20000 MS  light ON  8000 MS  light OFF  1000 MS  END-SESSION ;\n", "--rig", "rig.fs")
    (row,) = table("analyze", "a.first", "--by", "stimulus", "--stimulus", "light")
    assert pick(row, "time_ms length_ms before during suppression_ratio") == ("20000", "8000", "8", "2", "0.2")
