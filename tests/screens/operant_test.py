"""Each schedule's contingencies, from the event log, against scripted presses."""

import math

import pytest

from program import ROOT, first
from sessions import assert_replays, events, query, run, scripted_rig, times, values


def steady(period, count=100000, lever="lever", start=None):
    return [f"{start or period} {lever} 40 bounce 2 every {period} times {count}"]


def session(protocol, presses, **settings):
    run(protocol, *scripted_rig(presses), **settings)
    assert_replays()
    return events()


def own(body, definitions="", presses=(), **settings):
    return session(f"NEEDS operant\n{definitions}\n: RUN SESSION {body} END-SESSION ;\n", presses, **settings)


def test_horners_fixed_ratio_with_a_simulated_subject():
    run("fr", RATIO=15, REINFORCERS=60)
    log = events()
    presses = times(log, "lever")
    assert len(presses) == 900 and times(log, "feeder") == presses[14::15]
    assert {e.subject for e in log if e.name == "lever"} == {"S1"}
    assert_replays()


def test_crf_feeds_every_press_and_ends_on_its_count():
    log = session("crf", [500, 900, 4000, 4100], REINFORCERS=3)
    assert times(log, "feeder") == times(log, "reinforcer") == [500, 900, 4000]
    assert times(log, "feeder", 0) == [550, 950, 4050] and times(log, "session", 0) == [4050]


def test_a_session_ends_on_time():
    log = session("fr", steady(1000), RATIO=25, SESSION_MINUTES=1)
    assert times(log, "feeder") == [25000, 50000] and times(log, "session", 0) == [60000]


def test_vr():
    log = session("vr", steady(200), RATIO=5, REINFORCERS=400)
    fed = [0] + times(log, "feeder")
    ratios = [(b - a) / 200 for a, b in zip(fed, fed[1:])]
    assert set(ratios) == set(range(1, 10)) and abs(sum(ratios) / 400 - 5) < 0.4


def test_fi():
    log = session("fi", [1000, 4999, 5300, 5400, 10299, 10400, 15400, 30000], INTERVAL=5000, REINFORCERS=4)
    assert times(log, "feeder") == [5300, 10400, 15400, 30000]


FLESHLER_HOFFMAN = [1553, 4893, 8653, 12953, 17977, 24017, 31597, 41791, 57489, 99078]


def test_vi_draws_each_fleshler_hoffman_interval_once_a_round():
    log = session("vi", steady(100), INTERVAL=30000, REINFORCERS=20)
    fed = [0] + times(log, "feeder")
    waits = [b - a for a, b in zip(fed, fed[1:])]
    expected = [math.ceil(t / 100) * 100 for t in FLESHLER_HOFFMAN]
    assert sorted(waits[:10]) == sorted(waits[10:]) == expected and waits[:10] != waits[10:]
    assert sorted(values(log, "interval")[:10]) == FLESHLER_HOFFMAN


def test_progressive_ratio_ends_at_the_break_point():
    log = session("pr", steady(1000, 20), BREAK_MS=5000)
    assert times(log, "feeder") == [1000, 4000, 9000, 16000]
    assert values(log, "break-point") == [9] and times(log, "session", 0) == [25000]


def test_drl():
    log = session("drl", [1000, 2999, 5000, 7000, 8000, 9999, 20000], WAIT=2000, REINFORCERS=3)
    assert times(log, "feeder") == [5000, 7000, 20000]


def test_concurrent_vi_vi_with_its_changeover_delay():
    bouts = [f"{t + 250} {'lever' if t // 7000 % 2 else 'lever2'} 40" for t in range(0, 900000, 500)]
    log = session("concurrent", bouts, INTERVAL_1=10000, INTERVAL_2=20000, REINFORCERS=50)
    intervals = {"lever": iter(values(log, "interval-1")), "lever2": iter(values(log, "interval-2"))}
    due = {lever: next(drawn) for lever, drawn in intervals.items()}
    expected, last, free, held_back = [], None, 0, 0
    for press in (e for e in log if e.name in due and e.value == 1 and len(expected) < 50):
        free = press.time + 2000 if last not in (None, press.name) else free
        last = press.name
        held_back += due[last] <= press.time < free
        if press.time >= max(due[last], free):
            expected.append(press.time)
            due[last] = press.time + next(intervals[last])
    assert times(log, "feeder") == expected and len(expected) == 50 and held_back > 10
    assert sorted(values(log, "interval-1")[:10]) == pytest.approx([t / 3 for t in FLESHLER_HOFFMAN], abs=1)


def test_sine():
    log = session("sine", steady(100), MEAN_PERCENT=50, SWING=50, PERIOD=4000, REINFORCERS=100000, SESSION_MINUTES=20)
    fed = times(log, "feeder")
    for phase, chance in ((1000, 1), (3000, 0), (2000, 0.5), (500, 0.854), (2500, 0.146)):
        assert sum(t % 4000 == phase for t in fed) / 300 == pytest.approx(chance, abs=0.09 if 0 < chance < 1 else 0)


def test_autoshaping_ignores_what_the_subject_does():
    log = session("autoshaping", steady(700), REINFORCERS=20)
    lights, fed = times(log, "light"), times(log, "feeder")
    assert fed == times(log, "light", 0) == [t + 8000 for t in lights] and len(fed) == 20
    assert all(30000 <= light - food <= 90000 for food, light in zip([0] + fed, lights))


def test_suppression_ratio():
    # 10 presses in the 10 s before the first tone and 2 during it; then none at all.
    log = session("suppression", steady(1000, 12, start=5500), TRIALS=2, ITI_MEAN=5000, ITI_RANGE=0, CS_LENGTH=10000)
    assert times(log, "tone") == [15000, 41000] and times(log, "shock") == [25000, 51000]
    assert values(log, "suppression-ratio") == [pytest.approx(2 / 12)]


def test_a_simulated_subject_learns_to_suppress():
    run("suppression", TRIALS=12)
    ratios = values(events(), "suppression-ratio")
    assert ratios[0] > 0.35 and sum(ratios[-4:]) / 4 < 0.2


def test_bounce_counts_once_and_at_its_first_edge():
    log = own("2000 MS lever COUNTED MARK  lever LAST-RESPONSE MARK", presses=["1000 lever 80 bounce 3"])
    assert times(log, "lever") == [1000] and times(log, "lever", 0) == [1080]
    assert values(log, "marker") == [1, 1000]


def test_a_protocol_can_lengthen_the_debounce():
    log = own("lever 300 DEBOUNCE 2000 MS", presses=[1000, 1100, 1200])
    assert times(log, "lever") == [1000]


def test_no_edge_is_lost_while_a_handler_is_busy():
    log = own("lever WHENEVER SLOW  20000 MS", ": SLOW 1 MARK 1000 MS ;", presses=steady(100, 10))
    assert times(log, "marker") == [100 + 1000 * i for i in range(10)]


def test_simultaneous_edges_all_count_and_handlers_go_by_priority():
    log = own("lever WHENEVER A  lever2 WHENEVER B 5 PRIORITY  lever lever2 LINK 2 RESPONSES 3 MARK 1 MS",
              ": A 1 MARK ; : B 2 MARK ;", presses=["500 lever 40", "500 lever2 40"])
    assert [(e.time, e.value) for e in log if e.name == "marker"] == [(500, 2), (500, 3), (500, 1)]


def test_waiting_for_any_of_several_inputs_or_a_time():
    which = ": WHICH lever RELEASE lever2 LINK 1000 AWAIT-FOR DUP lever2 = 2 AND SWAP lever RELEASE = 1 AND + MARK ;"
    log = own("3 TIMES WHICH", which, presses=["100 lever 250", "900 lever2 40"])
    assert [(e.time, e.value) for e in log if e.name == "marker"] == [(350, 1), (900, 2), (1900, 0)]


def test_a_masked_input_is_logged_but_not_counted():
    log = own("lever 1000 IGNORE  lever RESPONSE  lever COUNTED MARK", presses=[300, 999, 1500])
    assert times(log, "lever") == [300, 999, 1500] and times(log, "marker") == [1500]


def test_a_countdown_halts_resumes_and_calls_its_handler():
    log = own("T WHENEVER RING  T 1000 START  400 MS T HALT  5000 MS T REMAINING MARK  T CONTINUE  2000 MS",
              "COUNTDOWN T  : RING 7 MARK ;")
    assert [(e.time, e.value) for e in log if e.name == "marker"] == [(5400, 600), (6000, 7)]


def test_links_pulses_clicks_and_freezing():
    log = own("lever tone 5 CLICK  light houselight LINK ON  100 MS  light 30 PULSE-OFF  100 MS "
              "FREEZE ALL-OFF feeder ON  100 MS  THAW  500 MS", presses=[600, 700])
    edges = lambda name: [(e.time, e.value) for e in log if e.name == name]
    assert edges("light") == [(0, 1), (100, 0), (130, 1), (200, 0), (300, 1), (800, 0)]
    assert edges("feeder") == [(200, 1), (300, 0)]
    assert edges("tone") == [(600, 1), (605, 0), (700, 1), (705, 0)]


def test_chance_and_decks():
    log = own("1 15 FOR FIVE MARK NEXT  0 1 4000 FOR 25 CHANCE - NEXT S\" hits\" SEND", "5 DECK FIVE")
    drawn = values(log, "marker")
    assert [sorted(drawn[i:i + 5]) for i in (0, 5, 10)] == [[1, 2, 3, 4, 5]] * 3
    assert 900 < values(log, "hits")[0] < 1100


def test_an_error_in_a_handler_is_shown_logged_and_ends_safely():
    result = run("NEEDS operant\n: BAD 1 0 / ;\n: RUN SESSION light ON lever WHENEVER BAD UNTIL-DONE END-SESSION ;",
                 *scripted_rig([700]), status=1)
    log = events()
    assert "own.fs:2" in result.stderr and "zero" in values(log, "error")[0]
    assert times(log, "light", 0) == [700]


def test_the_bundled_schedules_are_brief():
    assert len((ROOT / "screens/protocols/fr.fs").read_text().splitlines()) < 10
    assert len((ROOT / "screens/protocols/concurrent.fs").read_text().splitlines()) < 25


def test_an_operant_protocol_takes_one_subject():
    assert "one subject" in first("run", "fr", "--fast", "--subjects", "a,b", "-o", "a.first", status=1).stderr


def test_events_are_logged_without_a_limit_and_the_first_survives():
    run("fr", *scripted_rig(["30 lever 15 every 30 times 70000"]), RATIO=70000, REINFORCERS=1)
    assert query("SELECT count(*), min(time_ns), max(time_ns) FROM events WHERE name = 'lever' AND value = 1") == [
        (70000, 30_000_000, 70000 * 30_000_000)]


def test_the_time_never_jumps_while_it_is_being_read():
    jumps = ": JUMPS 0 ELAPSED BEGIN ELAPSED TUCK SWAP - 0 2 WITHIN 0= ROT SWAP - SWAP DUP 600 > UNTIL DROP ;"
    assert first("-o", "a.first", "-e", jumps, "-e", "SESSION JUMPS . END-SESSION").stdout == "0 "


def test_every_reinforcer_is_a_pulse_of_its_own():
    log = own("lever RESPONSE 3 TIMES REINFORCE  1000 MS REINFORCE 50 MS REINFORCE", presses=[100])
    assert times(log, "feeder") == [100, 200, 300, 1100, 1200]
    assert times(log, "feeder", 0) == [150, 250, 350, 1150, 1250]
