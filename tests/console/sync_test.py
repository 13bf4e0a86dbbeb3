"""Sync pulses, and `first sync`."""

import random
from pathlib import Path

import pytest

from program import first, table
from sessions import assert_replays, events, run, times, write

RIG = "SIMULATED 0 OUTPUT tone 1 OUTPUT frame 2 SECONDS SYNC-PULSES\n"
TONES = ": RUN SESSION 1 30 FOR 9000 MS tone 100 PULSE NEXT 3000 MS END-SESSION ;\n"


@pytest.fixture
def log():
    run(TONES, "--rig", write("rig.fs", RIG), "--sessions", 2)
    return [e for e in events() if e.session == 2]


def on_camera(ms):
    """Seconds on a clock that started earlier and runs 0.3% fast."""
    return 1234.5 + ms * 1.003 / 1000


def test_the_pulses_are_irregular_and_leave_the_protocol_alone(log):
    onsets = times(log, "frame")
    gaps = [b - a for a, b in zip(onsets, onsets[1:])]
    assert 200 <= min(gaps) < 600 and 3400 < max(gaps) <= 3800 and 1700 < sum(gaps) / len(gaps) < 2300
    assert {off - on for on, off in zip(onsets, times(log, "frame", 0)[:-1])} == {50}
    assert times(log, "tone") == list(range(9000, 270001, 9000))
    assert_replays()


def test_events_are_put_on_a_drifting_clock_that_missed_pulses(log):
    chance = random.Random(1)
    seen = [on_camera(time) + chance.uniform(0, 0.001) for time in times(log, "frame") if chance.random() > 0.15]
    write("camera.csv", "frame,time (s)\n" + "".join(f"{i},{time:.4f}\n" for i, time in enumerate(seen)))
    rows = [row for row in table("sync", "a.first", "camera.csv", "--column", "time (s)") if row["event"] == "tone"]
    assert len(rows) == 60 and {row["session"] for row in rows} == {"2"}
    assert [float(row["other_time"]) for row in rows] == pytest.approx([on_camera(float(row["time_ms"])) for row in rows], abs=0.002)


def test_what_lies_far_from_any_pulse_gets_no_time(log):
    write("half.txt", "".join(f"{on_camera(time)}\n" for time in times(log, "frame") if time < 100000))
    placed = [row["other_time"] != "" for row in table("sync", "a.first", "half.txt") if row["event"] == "tone"]
    assert all(placed[:20]) and not any(placed[26:])


def test_a_wrong_file_is_refused_and_leaves_no_output(log):
    chance = random.Random(2)
    files = {
        "not the pulses": sorted(chance.uniform(0, 270) for _ in range(130)),
        "not the pulses of": range(130),
        "and not its end": sorted(times(log, "frame") + times(log, "frame", 0)),
        "at least 8": times(log, "frame")[:7],
        "x.txt:3: the times must rise": [1, 3, 2],
        "no times in it": ["hello"],
        "Give --column": ["1,2", "3,4"],
    }
    for message, lines in files.items():
        write("x.txt", "".join(f"{line}\n" for line in lines))
        assert message in first("sync", "a.first", "x.txt", "-o", "out.csv", status=1).stderr
    assert not Path("out.csv").exists()


def test_a_stimulus_cannot_carry_them():
    write("rig.fs", "SIMULATED 0 OUTPUT tone IS-CS 2 SECONDS SYNC-PULSES\n")
    assert "cannot be a CS" in first("check", write("own.fs", TONES), "--rig", "rig.fs", status=1).stderr
