"""Stimuli that overlap, and reinforcers that PAUSE or STOP meets half-way."""

import pytest

from program import first, table
from sessions import assert_replays, at_terminal, events, exit_status, query, run, say, times, values, write

PUMP = "SIMULATED 0 INPUT lever 1 OUTPUT pump 5 SECONDS LONGEST-ON 2 OUTPUT houselight 3 OUTPUT feeder\n"


def spans(log, name, subject=None):
    return list(zip(times(log, name, 1, subject), times(log, name, 0, subject)))


@pytest.mark.parametrize("plans, expected", [
    ("tone 200 400 FROM-TO  tone 0 200 FROM-TO", [(0, 400)]),
    ("tone 0 200 FROM-TO  tone 200 400 FROM-TO", [(0, 400)]),
    ("tone 0 400 FROM-TO  tone 100 200 FROM-TO", [(0, 400)]),
    ("tone 0 300 FROM-TO  tone 100 400 FROM-TO  tone 500 600 FROM-TO", [(0, 400), (500, 600)]),
    ("tone light LINK 0 200 FROM-TO  tone 100 400 FROM-TO", [(0, 400)]),
    ("tone 400 PULSE  tone 100 200 FROM-TO", [(0, 400)]),
    ("tone 150 PULSE  tone 100 400 FROM-TO", [(0, 400)]),
    ("tone 400 PULSE  100 AT tone 100 PULSE", [(0, 400)]),
])
def test_a_line_is_on_while_anything_wants_it_on(plans, expected):
    run(f"NEEDS conditioning\nTRIAL: T {plans} ;TRIAL\n: RUN SESSION T END-SESSION ;", BEFORE_MS=0)
    assert spans(events(), "tone") == expected


def test_each_subject_has_its_own_overlaps():
    run("NEEDS conditioning\n: LONG tone 100 400 FROM-TO ;\nTRIAL: T tone 0 200 FROM-TO  2 SUBJECT# GIVE LONG ;TRIAL\n"
        ": RUN SESSION T END-SESSION ;", "--subjects", "A,B", BEFORE_MS=0)
    assert (spans(events(), "tone", "A"), spans(events(), "tone", "B")) == ([(0, 200)], [(0, 400)])


def stopped_at_500_ms(giving):
    run(f"NEEDS operant\n: HALTING 500 MS STOP ;\n: ONE {giving} 9000 MS ;\n"
        ": RUN SESSION houselight ON 100 MS BACKGROUND HALTING REPEATEDLY ONE END-SESSION ;",
        "--rig", write("rig.fs", PUMP), FEEDER_MS=400)
    assert_replays()
    return events()


@pytest.mark.parametrize("giving, line, expected", [
    ("pump 3500 PULSE REINFORCED", "pump", [(100, 3600)]),
    ("REINFORCED pump 3500 PULSE", "pump", [(100, 3600)]),
    ("REINFORCE REINFORCE", "feeder", [(100, 500), (900, 1300)]),
])
def test_stop_lets_a_reinforcer_finish_and_ends_all_else(giving, line, expected):
    log = stopped_at_500_ms(giving)
    assert spans(log, line) == expected and spans(log, "houselight") == [(0, 600)] and not values(log, "cut-short")


@pytest.mark.parametrize("giving", ["pump ON REINFORCED 3500 MS pump OFF", "pump ON 3500 MS pump OFF REINFORCED",
                                    "pump 3500 PULSE 3500 MS REINFORCED"])
def test_a_delivery_that_stop_cannot_finish_is_logged_as_cut(giving):
    log = stopped_at_500_ms(giving)
    assert spans(log, "pump") == [(100, 600)] and values(log, "cut-short") == ["pump"]


def test_a_last_reinforcer_that_the_sessions_end_cuts_is_logged():
    run("NEEDS operant\n: ONE pump ON REINFORCED 3500 MS pump OFF 1000 MS ;\n: RUN SESSION REPEATEDLY ONE END-SESSION ;",
        "--rig", write("rig.fs", PUMP), REINFORCERS=2)
    assert values(events(), "cut-short") == ["pump"]


def test_a_pause_does_not_split_a_reinforcer_and_ctrl_c_logs_its_cut():
    write("own.fs", "NEEDS operant\n: RUN SESSION pump 300 PULSE REINFORCED 100 MS PAUSE\n"
                    "pump 5000 PULSE REINFORCED 7 7 * . CR 9000 MS END-SESSION ;")
    with at_terminal("run", "own.fs", "--yes", "--rig", write("rig.fs", PUMP), "-o", "a.first") as child:
        child.expect_exact("Paused")
        say(child, "400 MS RESUME", "49")
        child.sendintr()
        assert exit_status(child) == 1
    assert [e.planned for e in events() if e.name == "pump"][:2] == [0, 300]
    assert len(times(events(), "pump")) == 2 and values(events(), "cut-short") == ["pump"]
    assert_replays()


def test_a_protocol_sets_its_rules_parameters_at_the_rig_and_afterwards():
    text = "NEEDS conditioning {}\nTRIAL: T 0 AT TON 500 AT SHN 550 AT SHF TOF ;TRIAL\n: RUN SESSION 3 TRIALS-OF T END-SESSION ;"
    run(text.format(""), library="plain.first")
    said = run(text.format("50.0 FPARAMETER CRITERION")).stderr
    assert "The protocol sets CRITERION=50 for the rule nm" in said and "UR at" not in said
    assert {row["status"] for row in table("analyze", "plain.first")} == {"ok"}
    assert {row["status"] for row in table("analyze", "a.first")} == {"no-response"}
    run(text.format("50.0 FPARAMETER CRITERION"), library="set.first", CRITERION=0.5)
    assert table("analyze", "set.first")[0]["status"] == "ok"
    assert query("SELECT text FROM details WHERE kind = 'rule-parameter'") == [("50",)]
    first("replay", "a.first")
