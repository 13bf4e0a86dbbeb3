"""Choosing and grouping by values, counting around events, and responses by day."""

import statistics

import pytest

from program import first, table
from sessions import run, scripted_rig, write
from traces import number, pick, shape, write_study


@pytest.fixture
def doses():
    """Each trial's CR is as high as its dose plus its subject's number."""
    write_study("s.csv", [{"subject": f"r{n}", "group": "xy"[n > 3], "dose": dose, "side": side,
                           "trace": shape((200, 0), (400, dose + n), (900, dose + n))}
                          for n in range(1, 6) for dose in (2, 10) for side in ("left", "right")])


@pytest.mark.parametrize("conditions, count", [
    (["dose=2"], 10), (["dose=2.0,10"], 20), (["DOSE!=2"], 10), (["dose>2", "side=LEFT"], 5),
    (["cr_amplitude<=4"], 4), (["cr-amplitude>=14", "group=y"], 4)])
def test_where(doses, conditions, count):
    assert len(table("analyze", "s.csv", *(f"--where={each}" for each in conditions))) == count


def test_groups_have_means_over_subjects_with_their_errors(doses):
    rows = table("analyze", "s.csv", "--by", "group,dose", "--measure", "cr_amplitude,side=left")
    assert [pick(row, "group dose subjects cr_amplitude left_percent") for row in rows] == [
        ("x", "2", "3", "4", "50"), ("x", "10", "3", "12", "50"), ("y", "2", "2", "6.5", "50"), ("y", "10", "2", "14.5", "50")]
    assert float(rows[0]["cr_amplitude_sem"]) == pytest.approx(statistics.stdev([3, 4, 5]) / 3 ** 0.5, rel=1e-5)


def test_classes_and_wide_columns(doses):
    rows = table("analyze", "s.csv", "--subject", "r1", "--by", "dose:5")
    assert [pick(row, "dose trials cr_amplitude") for row in rows] == [("under 5", "2", "3"), ("5 or more", "2", "11")]
    row = table("analyze", "s.csv", "--wide", "--by", "dose,side", "--measure", "cr_amplitude")[4]
    assert pick(row, "subject cr_amplitude_paired_dose_2_left cr_amplitude_paired_dose_10_right") == ("r5", "7", "15")


@pytest.mark.parametrize("options", [["--by", "dos"], ["--where", "dos=2"], ["--by", "subject", "--measure", "dos"]])
def test_an_unknown_value_is_refused_with_those_that_there_are(doses, options):
    assert "Did you mean dose? There are: dose, side," in first("analyze", "s.csv", *options, status=2).stderr


def test_a_level_that_no_trial_has_is_named_with_those_that_they_have(doses):
    assert "They have: left, right." in first("analyze", "s.csv", "--where", "side=lft", status=1).stderr


CUED = ("NEEDS conditioning OUTCOMES: OVER\nTRIAL: A 0 AT TON 1000 AT TOF OVER ;TRIAL  TRIAL: B 1000 AT ;TRIAL\n"
        ": RUN SESSION 2000 MS A 2000 MS A 2000 MS B 3000 MS END-SESSION ;\n")


@pytest.fixture
def presses():
    """The trials have their zeros at 2, 5 and 8 s."""
    run(CUED, *scripted_rig([1900, 2000, 2300, 2900, 3000, 5400, 7500]), BEFORE_MS=0, AFTER_MS=0)
    return "analyze", "a.first", "--response", "lever"


def test_counts_rates_and_latencies_around_an_event(presses):
    def counted(*options):
        return [tuple(map(number, pick(row, "count per_second latency_ms"))) for row in table(*presses, *options)]

    assert counted("--around", "trial") == [(3, 3, 0), (1, 1, 400), (0, 0, None)]
    assert counted("--around", "tone", "--window", "-500,0") == [(1, 2, -100), (0, 0, None)]
    assert counted("--around", "over", "--window", "0,2500") == [(2, 0.8, 0), (1, 0.4, 1500)]
    assert counted("--around", "trial", "--by", "subject") == [(2, 2, 200), (0, 0, None)]
    assert "no event ton. There are: " in first(*presses, "--around", "ton", status=1).stderr


def test_a_histogram_around_an_event(presses):
    rows = table(*presses, "--around", "tone", "--window", "-500,1000", "--by", "bin", "--bin-s", 0.5)
    assert [pick(row, "from_ms to_ms events per_second") for row in rows] == [
        ("-500", "0", "2", "1"), ("0", "500", "2", "3"), ("500", "1000", "2", "1")]


def test_responses_by_day_and_group():
    protocol = write("own.fs", "NEEDS operant : RUN SESSION 60000 MS END-SESSION ;")
    for name, group, counts in (("a", "x", (1, 4)), ("b", "x", (3, 8)), ("c", "y", (5, 6))):
        for count in counts:
            run(protocol, *scripted_rig(range(1000, 1000 * count + 1, 1000)), "--subjects", name, "--groups", group)
    options = "analyze", "a.first", "--response", "lever", "--measure", "responses"
    assert [pick(row, "group day responses responses_sem") for row in table(*options, "--by", "group,day")] == [
        ("x", "1", "2", "1"), ("x", "2", "6", "2"), ("y", "1", "5", ""), ("y", "2", "6", "")]
    assert [pick(row, "subject responses_lever_day1 responses_lever_day2") for row in table(*options, "--wide")] == [
        ("a", "1", "4"), ("b", "3", "8"), ("c", "5", "6")]
