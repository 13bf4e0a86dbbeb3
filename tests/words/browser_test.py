"""Walking a library at the console."""

from pathlib import Path

import pytest

from program import first, table
from sessions import run
from traces import CR, FLAT, RESTLESS, UR, write_study


def forth(text, status=0):
    result = first("-e", 'S" a.first" OPEN-LIBRARY', "-e", text, status=status)
    return result.stdout.split() if status == 0 else result.stderr


@pytest.fixture(name="four")
def four_trials():
    first("import", write_study("s.csv", [{"trace": t} for t in (CR, UR, FLAT, RESTLESS)]), "-o", "a.first")


def test_a_walk_meets_every_trial_of_every_session_with_its_scores():
    run("delay", "--sessions", 2, TRIALS=20)
    said = forth(': T  EACH-TRIAL  S" paired" TYPE? CR? AND IF\n'
                 "  TRIAL-SESSION . TRIAL-SUBJECT TYPE SPACE TRIAL-NUMBER . CR-LATENCY-MS F>S . THEN END-EACH ;  T T")
    expected = [row[name] for row in table("analyze", "a.first", "--type", "paired") if row["cr"] == "1"
                for name in ("session", "subject", "trial", "cr_latency_ms")]
    assert said == expected * 2 and len(expected) > 100


@pytest.mark.usefixtures("four")
def test_latencies_are_those_of_1980_and_the_trace_can_be_measured():
    assert forth(": T  EACH-TRIAL LATENCY F>S . SCORED? . END-EACH ;  T") == "200 -1 525 -1 -1 -1 -3 0".split()
    assert forth("NEXT-TRIAL DROP  400.0 500.0 WINDOW VMEAN F>S .  OBSERVED 2.0 VABOVE TIME-OF F>S .") == ["4", "305"]


@pytest.mark.usefixtures("four")
def test_another_rule_and_its_own_columns():
    assert forth('S" jaw CRITERION=5" USE-RULE  NEXT-TRIAL .  S" cr_cycles" COLUMN F>S .  S" total_cycles" COLUMN F>S .') == ["-1", "0", "1"]


def test_a_walk_over_events():
    run("fr", RATIO=15, REINFORCERS=60)
    assert forth(': T  0 EACH-EVENT S" lever" ONSET? IF 1+ THEN END-EACH . ;  T') == ["900"]


@pytest.mark.usefixtures("four")
def test_plots_of_ones_own():
    shown = forth('S" Mine" PLOT-NEW  S" ms" S" count" PLOT-AXES  S" onsets" 100.0 PLOT-BARS\n'
                  ": T  EACH-TRIAL LATENCY 1.0 PLOT-POINT END-EACH ;  T  PLOT-SHOW\n"
                  'REWIND-TRIALS NEXT-TRIAL DROP  S" first" PLOT-LINE TRACE PLOT-VECTOR  S" own.svg" PLOT-SAVE\n'
                  'PLOT-TRIAL S" trial.svg" PLOT-SAVE')
    assert "Mine" in shown and ">first<" in Path("own.svg").read_text() and "CR at 200 ms" in Path("trial.svg").read_text()


@pytest.mark.usefixtures("four")
@pytest.mark.parametrize("text, words", [
    ('S" none.first" OPEN-LIBRARY', "none.first: cannot open"), ("LATENCY", "no trial at hand"),
    ('S" nm CRITERIUM=1" USE-RULE', "Did you mean CRITERION?"), ('NEXT-TRIAL S" x" COLUMN', "no such column"),
    ("1.0 2.0 PLOT-POINT", "start a curve first"), ("PLOT-SHOW", "nothing to plot"), ('S" a.first" PLOT-SAVE', "ends in .png")])
def test_mistakes_are_explained(text, words):
    assert words in forth(text, status=1)
