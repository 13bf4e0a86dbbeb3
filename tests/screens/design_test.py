"""Factors, outcomes, counterbalancing and stages."""

import itertools
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from program import first, table
from sessions import assert_replays, events, query, run, scripted_rig, times, write


def protocol(definitions, body):
    return f"NEEDS conditioning\n{definitions}\n: RUN SESSION {body} END-SESSION ;\n"


def column(name, *options):
    return [row[name] for row in table("analyze", "a.first", "--by", "trial", *options)]


def test_each_series_has_every_combination_once_and_the_stimuli_follow_the_levels():
    run("reflex", "--subjects", "a", SERIES=3)
    rows, log = table("analyze", "a.first"), events()
    cells = [(float(row["current"]), int(row["length"])) for row in rows]
    series = [cells[i:i + 20] for i in (0, 20, 40)]
    for each in series:
        assert sorted(each) == list(itertools.product([0.1, 0.25, 0.5, 1, 2], [10, 25, 50, 100]))
    assert len(cells) == 60 and series[0] != series[1] != series[2]
    assert [off - on for on, off in zip(times(log, "shock"), times(log, "shock", 0))] == [length for _, length in cells]
    assert [e.value for e in log if e.name == "intensity" and e.value] == pytest.approx([2.5 * current for current, _ in cells])
    assert_replays()


def test_the_ways_of_dealing():
    run(protocol("FACTOR: S 1 2 3 ;FACTOR SHUFFLED  FACTOR: D 1 2 3 ;FACTOR DRAWN  FACTOR: N 7 5 6 ;FACTOR IN-TURN\n"
                 "FACTOR: G 10 20 30 ;FACTOR GOES-WITH S\nTRIAL: T S D + N + G + AT ;TRIAL", "60 TRIALS-OF T"), "--subjects", "a")
    shuffled, drawn = column("s"), column("d")
    assert all(sorted(shuffled[i:i + 3]) == ["1", "2", "3"] for i in range(0, 60, 3)) and shuffled != shuffled[:3] * 20
    assert set(drawn) == {"1", "2", "3"} and any(len(set(drawn[i:i + 3])) < 3 for i in range(0, 60, 3))
    assert column("n") == ["7", "5", "6"] * 20 and column("g") == [level + "0" for level in shuffled]


def test_a_trial_has_only_the_factors_that_it_uses_and_may_use_one_before_it_begins():
    run(protocol("FACTOR: GAP 1000 3000 ;FACTOR\nTRIAL: T 0 AT TON GAP AT TOF ;TRIAL  TRIAL: U 10 AT ;TRIAL\n: BOTH GAP MS T U ;",
                 "4 TIMES BOTH"), "--subjects", "a", BEFORE_MS=0, AFTER_MS=0)
    gaps, log = column("gap"), events()
    assert gaps[1::2] == [""] * 4 and Counter(gaps[::2]) == {"1000": 2, "3000": 2}
    starts = [0] + [off + 10 for off in times(log, "tone", 0)]
    assert [on - start for on, start in zip(times(log, "tone"), starts)] == list(map(int, gaps[::2]))


def test_what_a_trial_sends_is_a_column_and_a_fixed_column_keeps_its_meaning():
    said = run(protocol('TRIAL: T TRIAL# S" dose" SEND -0.00001 S" gain" FSEND 9 S" subject" SEND 1 S" =1+1" SEND 10 AT ;TRIAL',
                        '5 S" outside" SEND 2 TRIALS-OF T'), "--subjects", "a").stderr
    rows = table("analyze", "a.first")
    assert [(row["dose"], float(row["gain"]), row["subject"], row["value_subject"]) for row in rows] == [
        ("1", -1e-5, "a", "9"), ("2", -1e-5, "a", "9")]
    assert "value_subject" in said and "outside" not in rows[0] and "'=1+1" in rows[0]


@pytest.mark.parametrize("definitions, message", [
    ("FACTOR: GROUP 1 2 ;FACTOR", "there is a column group already"),
    ("FACTOR: CR-AMPLITUDE 1 2 ;FACTOR", "there is a column cr_amplitude already"),
    ("FACTOR: =SUM 1 2 ;FACTOR", "cannot name a column"),
    ("OUTCOMES: HIT @X", "cannot name a column"),
    ("FACTOR: A ;FACTOR", "from 1 to 64 levels"),
    ("FACTOR: A " + "1 " * 65 + ";FACTOR", "from 1 to 64 levels"),
    ("FACTOR: A tone 2 ;FACTOR", "all numbers, or all lines"),
    ("FACTOR: A 2 0.5 1 ;FACTOR", "all with a digit after the point"),
    ("FACTOR: A 1. 2. ;FACTOR", "all with a digit after the point"),
    ("FACTOR: A 250 500 ;FACTOR COUNTERBALANCED 25 HAVING A", "one of the levels of a"),
    ("FACTOR: A 1 2 ;FACTOR FACTOR: B 1 2 3 ;FACTOR GOES-WITH A", "3 levels too"),
    ("3 STAGES FACTOR: A 1 2 ;FACTOR BY-STAGE", "there are 3 stages"),
    ("".join(f"FACTOR: F{n} 1 2 ;FACTOR " for n in range(33)), "at most 32 factors"),
    ("".join(f"FACTOR: F{n} {'1 ' * 17};FACTOR " for n in range(3)) + "TRIAL: T F0 F1 F2 + + AT ;TRIAL", "at most 4096"),
    ("OUTCOMES: " + " ".join(f"O{n}" for n in range(17)), "at most 16 outcomes"),
])
def test_a_bad_design_is_refused_at_its_line(definitions, message):
    said = first("check", write("own.fs", protocol(definitions, "10 MS")), status=1).stderr
    assert said.startswith("own.fs:2: ") and message in said


def test_outcomes_follow_what_the_subject_did():
    rig = scripted_rig([1300, 5100])
    run("NEEDS conditioning NEEDS operant OUTCOMES: HIT MISS\n"
        "TRIAL: T  lever 1000 AWAIT-FOR IF HIT THEN MISS  2000 AT ;TRIAL\n"
        ': RUN SESSION 1000 MS 3 TIMES T  HOW-MANY HIT 3 PERCENT S" hits" SEND END-SESSION ;', *rig, BEFORE_MS=0, AFTER_MS=0)
    assert column("outcome") == ["hit", "miss", "hit"] and [e.value for e in events() if e.name == "hits"] == [66]
    assert_replays()


def test_counterbalancing_fills_each_group_evenly_and_is_remembered():
    brief = {"TRIALS": 2, "AFTER_MS": 0}
    for name, group in zip("abcd", "xyxy"):
        run("differential", "--subjects", name, "--groups", group, **brief)
    run("differential", "--subjects", "d,c,b,a", **brief)
    levels = {(row["subject"], row["cs_plus"]) for row in table("analyze", "a.first")}
    assert len(levels) == 4 and all(dict(levels)[one] != dict(levels)[other] for one, other in ("ac", "bd"))
    for name, level in levels:
        log = [e for e in events() if e.session == 5]
        (puff,) = times(log, "puff", subject=name)
        assert times(log, level, subject=name) == [puff - 750]
    assert_replays()


def test_a_roster_can_set_a_counterbalanced_level():
    write("people.csv", "subject,cs_plus\na,noise\nb,noise\nc,bell\n")
    run("differential", "--subjects", "a,b", "--roster", "people.csv", TRIALS=2, AFTER_MS=0)
    assert set(column("cs_plus")) == {"noise"}
    assert "no such level" in run("differential", "--subjects", "c", "--roster", "people.csv", status=1).stderr


STAGED = protocol("FACTOR: LENGTH 300 200 100 ;FACTOR BY-STAGE  0 PARAMETER PASSING\n"
                  "TRIAL: T tone 0 LENGTH FROM-TO ;TRIAL\n: EACH 1 3 FOR I IN-STAGE GIVE T NEXT ;", "EACH PASSING 2 ADVANCE-AFTER")


def test_a_stage_is_passed_after_so_many_days_running_by_each_subject_alone():
    for passing in (3, 1, 3, 3, 1, 1, 1):
        run(STAGED, "--subjects", "a,b", PASSING=passing)
    assert column("stage", "--subject", "a") == list("1122333") and column("stage", "--subject", "b") == list("1111222")
    assert column("length", "--subject", "b") == ["300"] * 4 + ["200"] * 3
    assert_replays()


def test_a_stage_can_be_overruled_and_a_rehearsal_goes_through_the_stages():
    run(STAGED, "--subjects", "a", "--stage", 2)
    run(STAGED, "--subjects", "a")
    assert query("SELECT stage FROM subjects") == [(2,), (2,)]
    assert "has 3 stages" in run(STAGED, "--subjects", "a", "--stage", 4, status=1).stderr
    assert "day 3, stage 2" in first("check", "own.fs", "--subjects", "a", "--set", "PASSING=1", "--sessions", 3).stdout


@pytest.mark.parametrize("needs", ["", "NEEDS operant"])
def test_decks_timers_and_tasks_leave_a_classical_protocol_its_six_subjects(needs):
    run(protocol(f"{needs} 4 DECK CELL#  COUNTDOWN WAIT  : FLASH WAIT 30 START WAIT RESPONSE light 10 PULSE ;\n"
                 "TRIAL: T 0 AT TON CELL# 100 * AT SHN 50 MS SHF TOF ;TRIAL", "BACKGROUND FLASH 4 TRIALS-OF T"))
    assert Counter(column("us_ms")) == dict.fromkeys(["100", "200", "300", "400"], 6)
    assert set(times(events(), "light")) == {30}


@pytest.mark.parametrize("seed", range(3))
def test_a_limit_on_runs_holds_from_one_block_to_the_next(seed):
    run(protocol("TRIAL: A 1 AT ;TRIAL TRIAL: B 1 AT ;TRIAL\nSHUFFLE: S 3 TRIALS-OF A 3 TRIALS-OF B 2 IN-A-ROW ;SHUFFLE",
                 "20 TIMES S"), "--subjects", "a", seed=seed, BEFORE_MS=0, AFTER_MS=0)
    assert max(len(list(same)) for _, same in itertools.groupby(column("type"))) == 2

def test_subjects_who_take_their_trials_in_turn_each_get_whole_series():
    run(protocol("GROUP: G1 GROUP: G2  FACTOR: ISI 100 200 300 400 ;FACTOR\nTRIAL: X tone 0 ISI FROM-TO ;TRIAL\n"
                 ": ONE ITI G1 GIVE X ITI G2 GIVE X ;", "4 TIMES ONE"), "--subjects", "a,b")
    for name in "ab":
        assert sorted(column("isi", "--subject", name)) == ["100", "200", "300", "400"]


@pytest.mark.parametrize("definitions, body, status, message", [
    ("FACTOR: LEN 10 20 ;FACTOR  : ONE shock LEN PULSE 100 MS ;", "3 TIMES ONE", 0, "len was used with no trial to follow"),
    ("OUTCOMES: HIT\nTRIAL: X 10 AT ;TRIAL", "X HIT", 0, "hit comes between trials"),
    ("3 STAGES", "10 MS 200 1 ADVANCE-AFTER", 1, "a flag or a set of subjects, not 200"),
    ("TRIAL: X intensity 0.5 SET shock 0 50 FROM-TO intensity 0.0 SET ;TRIAL", "X", 1, "intensity is set twice at one time"),
    ("TRIAL: X intensity 0.5 VOLTS shock 0 50 FROM-TO intensity 1.0 VOLTS ;TRIAL", "X", 0, "intensity is set twice at one time"),
])
def test_check_questions_a_design_that_would_not_do_what_it_says(definitions, body, status, message):
    done = first("check", write("own.fs", protocol(definitions, body)), "--rig", "reflex", status=status)
    assert message in done.stdout + done.stderr


def test_a_train_may_have_less_than_one_pulse_a_second():
    run(protocol("TRIAL: X light 0 5000 0.5 5 PULSE-TRAIN ;TRIAL", "X"), "--subjects", "a")
    onsets = times(events(), "light")
    assert [time - onsets[0] for time in onsets] == [0, 2000, 4000]


def test_a_roster_that_reverses_or_omits_a_level_is_questioned():
    brief = {"TRIALS": 2, "AFTER_MS": 0}
    run("differential", "--subjects", "a", "--roster", write("one.csv", "subject,cs_plus\na,noise\n"), **brief)
    said = run("differential", "--subjects", "a,b", "--roster", write("two.csv", "subject,cs_plus,age\na,tone,\n"), **brief)
    assert "a has had the cs_plus noise until now, and the roster gives it tone" in said.stdout + said.stderr
    said = run("differential", "--subjects", "c", "--roster", write("three.csv", "subject,csplus\nc,tone\n"), **brief)
    assert "gives c no cs_plus" in said.stdout + said.stderr


def test_sessions_that_start_together_are_counterbalanced_too():
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: run("differential", "--subjects", name, TRIALS=2, AFTER_MS=0), "abcd"))
    assert Counter(column("cs_plus")) == {"tone": 4, "noise": 4}


def test_the_inputs_of_an_empty_chamber_count_for_nobody():
    run("licking", "--subjects", "a,b", TRIALS=4)
    log = events()
    assert {e.subject for e in log if e.name == "lick"} == {"a", "b"}
    assert [int(row["responses"]) for row in table("analyze", "a.first")] == [
        sum(e.name == "lick" and e.value == 1 and e.subject == name for e in log) for name in "ab"]
    assert_replays()


def test_a_group_row_says_how_many_subjects_each_mean_is_of():
    run(protocol('GROUP: G  : MARK 7 S" own" SEND ;\nTRIAL: X  1 SUBJECT# GIVE MARK  10 AT ;TRIAL', "X"), "--subjects", "a,b,c")
    (row,) = table("analyze", "a.first", "--by", "group", "--measure", "own")
    assert (row["subjects"], row["own"], row["own_n"]) == ("3", "7", "1")
    assert column("subject", "--where", "own!=8") == ["a"]
