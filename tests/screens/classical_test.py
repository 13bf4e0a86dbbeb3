"""Each design's delivered schedule, from the event log, and what the simulated rabbits make of it."""

import itertools
from collections import Counter

import pytest

from program import table
from sessions import assert_replays, events, query, run, times

STIMULI = ("tone", "light", "noise", "shock", "water")


def trials(log, subject="S1", session=1):
    """What a subject got in each trial: (line, onset, offset) from the trial's zero, sorted."""
    found, zero = [], None
    for event in log:
        if event.session != session or event.subject not in ("", subject):
            continue
        if event.name == "trial":
            found.append({})
            zero = event.time + 200
        elif event.name in STIMULI:
            found[-1].setdefault(event.name, []).append(event.time - zero)
    return [tuple(sorted((line, *edges) for line, edges in trial.items())) for trial in found]


def itis(log):
    """From the end of a trial's record, 500 ms after its last edge, to the start of the next."""
    ends = {e.time: i for i, e in enumerate(log) if e.name == "trial"}
    return [time - log[index - 1].time - 500 for time, index in list(ends.items())[1:]]


def longest_run(sequence):
    return max(len(list(group)) for _, group in itertools.groupby(sequence))


def cr_percent(rows, **wanted):
    chosen = [r for r in rows if r["cr"] and all(r[k] == str(v) for k, v in wanted.items())]
    return 100 * sum(r["cr"] == "1" for r in chosen) / len(chosen)


TONE, LIGHT, NOISE = ("tone", 0, 550), ("light", 0, 550), ("noise", 0, 550)
SHOCK = ("shock", 500, 550)
PAIRED = (SHOCK, TONE)


def test_delay():
    run("delay")
    log = events()
    assert trials(log) == ([PAIRED] * 9 + [(TONE,)]) * 6
    gaps = itis(log)
    assert 50000 <= min(gaps) < 53000 and 67000 < max(gaps) <= 70000
    assert all(e.time == e.planned for e in log)
    assert query("SELECT DISTINCT us_ms, planned_us_ms FROM trials WHERE type = 'probe'") == [(None, 500)]
    rows = table("analyze", "a.first")
    assert len(rows) == 360
    blocks = [cr_percent([r for r in rows if (int(r["trial"]) - 1) // 20 == third]) for third in range(3)]
    assert blocks[0] + 10 < blocks[1] < blocks[2] and blocks[2] > 80


def test_delay_stops_on_its_learning_criterion():
    run("delay", STOP_AT=8, TRIALS=300)
    rows = table("analyze", "a.first")

    def learned(subject, last):
        crs = [r["cr"] == "1" for r in rows if r["subject"] == subject and r["cr"] and int(r["trial"]) <= last]
        return sum(crs[-10:]) >= 8

    first_time = next(n for n in range(1, 301) if all(learned(f"S{s}", n) for s in range(1, 7)))
    assert len(rows) == 6 * first_time < 6 * 300
    assert_replays()


def test_general_takes_onsets_in_any_order():
    run("general", TRIALS=10, TONE_ON=300, TONE_OFF=900, LIGHT_ON=100, LIGHT_OFF=400, US_ON=0, US_OFF=50)
    both = (("light", 100, 400), ("tone", 300, 900))
    assert trials(events()) == [(both[0], ("shock", 0, 50), both[1])] * 9 + [both]
    run("general", library="b.first", TRIALS=1)
    assert trials(events("b.first")) == [PAIRED]


def test_trace():
    run("trace", TRIALS=20, GAP=400)
    tone = ("tone", 0, 250)
    assert trials(events()) == ([(("shock", 650, 700), tone)] * 9 + [(tone,)]) * 2


def test_unpaired_teaches_nothing():
    run("unpaired", "--sessions", 3)
    log = events()
    for session in (1, 2, 3):
        given = trials(log, session=session)
        assert Counter(given) == {(TONE,): 60, (("shock", 0, 50),): 60}
        assert longest_run(given) <= 3
    assert trials(log, session=1) != trials(log, session=2)
    assert all(25000 <= gap <= 35000 for gap in itis([e for e in log if e.session == 1]))
    assert cr_percent(table("analyze", "a.first"), session=3) < 15


def test_extinction_and_reacquisition():
    run("extinction", "--sessions", 7)
    log = events()
    assert [set(trials(log, session=day)) for day in range(1, 8)] == [{PAIRED}] * 3 + [{(TONE,)}] * 3 + [{PAIRED}]
    assert [len(trials(log, session=day)) for day in range(1, 8)] == [60] * 7
    rows = table("analyze", "a.first")
    assert cr_percent(rows, session=3) > 80 and cr_percent(rows, session=6) < 25 and cr_percent(rows, session=7) > 55


def test_subjects_on_different_days_each_get_their_own_phase():
    run("extinction", "--subjects", "old", TRIALS=2, ACQUISITION_DAYS=1)
    run("extinction", "--subjects", "new,old", TRIALS=2, ACQUISITION_DAYS=1)
    assert query("SELECT name, day FROM subjects WHERE session = 2") == [("new", 1), ("old", 2)]
    assert query("SELECT subject, number, type FROM trials WHERE session = 2") == [
        ("new", 1, "paired"), ("new", 2, "paired"), ("old", 1, "cs-alone"), ("old", 2, "cs-alone")]
    assert times([e for e in events() if e.session == 2], "shock", subject="old") == []


def test_discrimination_and_reversal():
    run("discrimination", "--sessions", 5)
    log = events()
    for day, kinds in ((1, (PAIRED, (LIGHT,))), (4, (PAIRED, (LIGHT,))), (5, ((LIGHT, SHOCK), (TONE,)))):
        given = trials(log, session=day)
        assert Counter(given) == dict.fromkeys(kinds, 30) and longest_run(given) <= 3
    rows = table("analyze", "a.first")
    assert cr_percent(rows, session=4, type="cs+") > cr_percent(rows, session=4, type="cs-") + 50


def test_blocking():
    run("blocking", "--sessions", 6)
    log = events()
    assert query("SELECT group_name FROM subjects WHERE session = 6") == [("blocking",), ("control",)] * 3
    assert trials(log, "S1", 3) == [PAIRED] * 60 and trials(log, "S2", 3) == [()] * 60
    assert trials(log, "S1", 4) == trials(log, "S2", 5) == [(LIGHT, SHOCK, TONE)] * 60
    assert Counter(trials(log, "S2", 6)) == {(TONE,): 10, (LIGHT,): 10}
    rows = table("analyze", "a.first")
    assert cr_percent(rows, type="b-test", group="control") > cr_percent(rows, type="b-test", group="blocking") + 25


def test_inhibition():
    run("inhibition", "--sessions", 8)
    log = events()
    excitors = {PAIRED: 15, (NOISE, SHOCK): 15}
    assert Counter(trials(log, "S1", 6)) == {**excitors, (LIGHT, TONE): 30}
    assert Counter(trials(log, "S2", 6)) == {**excitors, (): 30}
    assert longest_run(trials(log, "S1", 6)) <= 3
    assert Counter(trials(log, "S1", 7)) == {(NOISE,): 10, (LIGHT, NOISE): 10}
    assert trials(log, "S1", 8) == [(LIGHT, SHOCK)] * 60
    rows = table("analyze", "a.first")
    assert cr_percent(rows, type="b+", group="inhibition") < cr_percent(rows, type="b+", group="control")


def test_latent_inhibition():
    run("latent-inhibition", "--sessions", 4)
    log = events()
    assert trials(log, "S1", 3) == [(TONE,)] * 60 and trials(log, "S2", 3) == [()] * 60
    assert trials(log, "S1", 4) == trials(log, "S2", 4) == [PAIRED] * 60
    rows = table("analyze", "a.first")
    assert cr_percent(rows, session=4, group="preexposed") < cr_percent(rows, session=4, group="control")


SHORT, LONG = (("shock", 200, 250), ("tone", 0, 250)), (("shock", 700, 750), ("tone", 0, 750))
LONG_PROBE = (("tone", 0, 750),)


def test_mixed_isi():
    run("mixed-isi")
    given = trials(events())
    assert Counter(given) == {SHORT: 27, LONG: 27, LONG_PROBE: 6} and longest_run(given) <= 3


def test_isi_shift():
    run("isi-shift", "--sessions", 2, TRIALS=10, FIRST_DAYS=1)
    log = events()
    assert trials(log, session=1) == [SHORT] * 9 + [LONG_PROBE]
    assert trials(log, session=2) == [LONG] * 9 + [LONG_PROBE]
    assert query("SELECT DISTINCT planned_us_ms FROM trials WHERE type = 'probe'") == [(200,), (700,)]


def test_omission_follows_the_masters_own_trace():
    run("omission", TRIALS=80)
    log = events()
    traces = query("SELECT subject, samples, encoding, gain, us_ms, planned_us_ms FROM trials")
    for master, partner in (("S1", "S2"), ("S3", "S4"), ("S5", "S6")):
        expected = []
        for _, samples, encoding, gain, us, planned in (t for t in traces if t[0] == master):
            counts = memoryview(samples).cast({"uint16": "H", "int16": "h"}[encoding])
            responded = (max(counts[50:175]) - sum(counts[:50]) / 50) * gain > 0.5
            expected.append((TONE,) if responded else PAIRED)
            assert (us, planned) == ((None, 500) if responded else (500, None))
        assert trials(log, master) == trials(log, partner) == expected
        assert 10 < expected.count(PAIRED) < 75
    assert_replays()


def test_jaw():
    run("jaw")
    tone = ("tone", 0, 1300)
    assert trials(events()) == ([(tone, ("water", 1000, 1300))] * 9 + [(tone,)]) * 3
    rows = table("analyze", "a.first")
    assert {r["rule"] for r in rows} == {"jaw"} and max(float(r["total_cycles"] or 0) for r in rows) >= 3


@pytest.mark.parametrize("counts, limit", [((7, 3), 2), ((20, 5, 5), 2), ((4, 4), 1), ((9, 0, 2), 3)])
def test_tight_shuffles_keep_their_counts_and_limit(counts, limit):
    kinds = "".join(f"TRIAL: K{i} 0 AT TON {i + 1} MS TOF ;TRIAL\n" for i in range(len(counts)))
    pack = " ".join(f"{n} TRIALS-OF K{i}" for i, n in enumerate(counts))
    run(f"NEEDS conditioning\n{kinds}SHUFFLE: S {pack} {limit} IN-A-ROW ;SHUFFLE\n"
        ": RUN SESSION 8 TIMES S END-SESSION ;", "--subjects", "a", BEFORE_MS=0, AFTER_MS=0)
    given, size = [row[0] for row in query("SELECT type FROM trials")], sum(counts)
    orders = [tuple(given[i:i + size]) for i in range(0, 8 * size, size)]
    for order in orders:
        assert Counter(order) == {f"k{i}": n for i, n in enumerate(counts) if n}
        assert longest_run(order) <= limit
    assert len(set(orders)) > 1 or counts in ((9, 0, 2), (4, 4))
    assert longest_run(given) <= limit or counts in ((9, 0, 2), (7, 3))
