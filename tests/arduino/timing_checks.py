"""The real firmware and the real driver on one clock, with the pins as witness."""

import random

import pytest

from bench import ACTIVATE, RELEASE, Board, events, lockstep, run
from program import ROOT, first, table
from sessions import assert_replays, outcomes, query, write

CHANNELS = " ".join(f"{n} CHANNEL c{n}" for n in range(6))
RIG = f"""ARDUINO box  8 OUTPUT tone  9 OUTPUT shock 200 MS LONGEST-ON  7 OUTPUT laser IS-NEUTRAL
10 INPUT lever  11 INPUT lick  {CHANNELS}  2 3 ENCODER wheel
"""
# 400 edges a second in the train, which overlaps the others.
BUSY = """NEEDS conditioning  VARIABLE PRESSES  : COUNT-IT  1 PRESSES +! ;
TRIAL: PAIRED  laser 20 420 200 2 PULSE-TRAIN  tone 0 550 FROM-TO  shock 500 550 FROM-TO ;TRIAL
: RUN  SESSION  lever WHENEVER COUNT-IT  100 TO AFTER-MS  8 0 DO  150 MS PAIRED  LOOP  PRESSES @ MARK  END-SESSION ;
"""
PINS = {"tone": 8, "shock": 9, "laser": 7}


def lateness_us(board, pin):
    """Of each edge on the pin, against the time on the box's clock that it was ordered for."""
    due = [board.cycle_of(value) for kind, its_pin, value in board.orders() if kind in (ACTIVATE, RELEASE) and its_pin == pin]
    edges = board.edges(pin)
    assert len(edges) == len(due) > 0
    return [(edge.cycle - cycle) / 16 for edge, cycle in zip(edges, due)]


def signal(name, trial):
    """The times of a trial's samples in the session, and their values."""
    ((origin,),) = query(f"SELECT origin_ms FROM trials WHERE number = {trial}")
    return [(origin + float(row["time_ms"]), float(row["value"]))
            for row in table("export", "a.first", "--format", "csv", "--signal", name) if row["trial"] == str(trial)]


@pytest.mark.parametrize("model, ppm", [("uno", 5000), ("nano", -5000), ("mega", 0)])
def test_a_busy_session_keeps_time_through_stalls(model, ppm, record_property):
    board, chance = Board(model=model, ppm=ppm), random.Random(ppm)
    presses = [100 + 23 * n + chance.random() * 10 for n in range(330)]
    for time in presses:
        board.press(time, 10, 5)
    for channel in range(6):
        board.at(None, f"ramp {channel}")
    board.drive(None, 2, 0).drive(None, 3, 0).turn(4000, (2, 3), -10000, 10000, board.turn(500, (2, 3), 34000, 10000))
    for time in range(210, 7500, 310):
        board.stall(time, 50)
    run(RIG, BUSY, board)

    late = [us for pin in PINS.values() for us in lateness_us(board, pin)]
    assert len(late) == 8 * 164 and 0 <= min(late) and max(late) <= 30
    ticks = [value for kind, _, value in board.orders() if kind == ACTIVATE]
    assert ticks[0] > 2**31 > ticks[-1], "the clock has not wrapped"

    errors = []
    for name, pin in PINS.items():
        rows, edges = events(name), board.edges(pin)
        assert [row["value"] for row in rows] == [edge.state for edge in edges]
        errors += [float(row["time_ms"]) - edge.ms for row, edge in zip(rows, edges)]
    assert max(map(abs, errors)) < 1
    intervals = [shock[0] - tone[0] - 500 for tone, shock in zip(board.pulses(8), board.pulses(9))]
    assert max(map(abs, intervals)) < 0.15

    logged = [float(row["time_ms"]) for row in events("lever")]
    assert logged == pytest.approx([time + length for time in presses for length in (0, 5)], abs=1)
    assert events("marker")[0]["value"] == "330"
    stamps = stamp_errors_us(board, 10, [time + length for time in presses for length in (0, 5)])
    assert 0 <= min(stamps) and max(stamps) <= 30

    assert {row["flags"] for row in table("analyze", "a.first")} == {""}
    assert signal("wheel", 8)[-1][1] == 24000
    assert not board.log("overrun", "crashed") and int(board.log("spare")[0].detail) >= 40
    assert_replays()
    print(f"{model}: edges {min(late):.1f} to {max(late):.1f} us, stamps {min(stamps):.1f} to {max(stamps):.1f} us, "
          f"log {max(map(abs, errors)):.2f} ms, ISI {max(map(abs, intervals)):.3f} ms, spare {board.log('spare')[0].detail}")


def stamp_errors_us(board, pin, times):
    """The stamps on the wire against the cycles at which the pin was driven."""
    first_line, *_, last_line = board.log("said")
    cycles_a_ms = (last_line.cycle - first_line.cycle) / (last_line.ms - first_line.ms)
    stamps = [ticks for kind, subject, ticks in board.told() if kind in (5, 6) and subject == pin][1:]
    assert len(stamps) == len(times)
    # A stamp counts whole half microseconds.
    return [(board.cycle_of(ticks) + 8 - first_line.cycle - (time - first_line.ms) * cycles_a_ms) / 16
            for ticks, time in zip(stamps, times)]


@pytest.mark.parametrize("model, pins", [("uno", [*range(2, 13), *range(14, 20)]), ("mega", [*range(2, 13), *range(14, 35)]),
                                         ("mega", range(35, 67)), ("mega", range(67, 70))])
def test_every_output_is_the_pin_that_arduino_prints_and_many_are_as_punctual_as_one(model, pins):
    board = Board(model=model)
    rig = "ARDUINO box " + " ".join(f"{pin} OUTPUT p{pin} IS-NEUTRAL" for pin in pins)
    run(rig, ": RUN  SESSION 200 MS  " + " ".join(f"p{pin} {100 + 2 * pin} PULSE" for pin in pins) + " END-SESSION ;", board)
    for pin in pins:
        assert board.pulses(pin)[0][1] == pytest.approx(100 + 2 * pin, abs=0.1)
        assert max(lateness_us(board, pin)) <= 30
    assert len({line.detail[:2] for line in board.log("pin")}) == len(pins)


@pytest.mark.parametrize("model, pins, channels", [
    ("uno", [*range(2, 13), *range(14, 20)], []), ("nano", [2], range(8)),
    ("mega", [2, 3, 10, 11, 12, *range(18, 22), *range(50, 54), *range(62, 70)], range(8)), ("mega", [2], range(16))])
def test_every_input_and_channel_is_the_pin_that_arduino_prints(model, pins, channels):
    board = Board(model=model)
    for pin in pins:
        board.press(100 + 3 * pin, pin, 5)
    for channel in channels:
        board.at(None, f"ramp {channel}")
    rig = "ARDUINO box " + " ".join([*(f"{pin} INPUT p{pin}" for pin in pins), *(f"{n} CHANNEL c{n}" for n in channels)])
    run(rig, "NEEDS conditioning  TRIAL: LOOK  0 AT ;TRIAL  : RUN  SESSION LOOK END-SESSION ;", board)
    for pin in pins:
        assert [float(row["time_ms"]) for row in events(f"p{pin}")] == pytest.approx([100 + 3 * pin, 105 + 3 * pin], abs=1)
    for channel in channels:
        samples = signal(f"c{channel}", 1)
        assert len(samples) >= 174
        for ms, volts in samples:
            # The ramp's value says when it was sampled. A channel takes 0.12 ms, and comes after those before it.
            true_ms = (volts * 1024 / 5 - 10 - 100 * channel) / 10 - board.origin_ms()
            assert abs((true_ms - 0.12 * channel - ms + 50) % 100 - 50) < 1


def test_delay_runs_unchanged_from_the_command_to_its_scores():
    board = Board(ppm=-2000, bootloader="optiboot").at(None, "follow 0 B1")
    rig = (ROOT / "screens/rigs/arduino.fs").read_text().replace("/dev/ttyACM0", "box")
    run(rig + "0 CALIBRATE mm  0 VOLTS 0 POINT  1 VOLTS 4 POINT", "delay", board.drive(None, 10, 1),
        options=["--set", "TRIALS=4", "--set", "PROBE-EVERY=4", "--set", "ITI-MEAN=1500"])
    assert [length for _, length in board.pulses(8) + board.pulses(9)] == pytest.approx([550] * 4 + [50] * 3, abs=0.1)
    rows = table("analyze", "a.first")
    assert [(row["type"], row["simulated"], row["cs_ms"], row["us_ms"], row["flags"]) for row in rows] == (
        [("paired", "0", "0", "500", "")] * 3 + [("probe", "0", "0", "", "")])
    # The bench's response rises by 10 counts a ms for as long as the shock lasts.
    assert [float(row["max_amplitude"]) for row in rows] == pytest.approx([480 * 20 / 1024] * 3 + [0], abs=0.45)
    assert_replays()


@pytest.mark.parametrize("protocol", ["differential", "trace", "unpaired", "inhibition", "mixed-isi", "general", "blocking"])
def test_the_bundled_designs_send_all_their_edges_ahead(protocol):
    board = Board().at(12000 if protocol == "differential" else 4000, "interrupt")
    lines = " ".join(f"NEXT-FREE OUTPUT {name} 5 SECONDS LONGEST-ON" for name in ("tone", "tone2", "light", "noise", "shock", "puff"))
    run(f"ARDUINO box {lines} 0 CHANNEL response 1 CHANNEL skin", protocol, board, status=None, options=["--set", "ITI-MEAN=400"])
    rows = [row for row in events("tone", "tone2", "light", "noise", "shock", "puff") if row["planned_ms"]]
    assert len(rows) >= 6 and max(float(row["time_ms"]) - float(row["planned_ms"]) for row in rows) < 0.03


def test_typed_lines_and_sync_pulses_go_ahead_too():
    board = Board()
    for time in range(20, 4000, 90):
        board.stall(time, 50)
    rig = write("rig.fs", "ARDUINO box 8 OUTPUT tone  4 OUTPUT sync 1 SECONDS SYNC-PULSES")
    lockstep("--rig", rig, "-o", "a.first", "-e", 'UNREHEARSED SESSION 200 MS TON .( now) 300 MS TOF 3500 MS END-SESSION', boards=[board])
    assert max(lateness_us(board, 8) + lateness_us(board, 4)[:2]) <= 30


def test_an_answer_goes_at_once_and_a_short_one_keeps_its_length():
    board, presses = Board(), [100 + 101.7 * n for n in range(40)]
    for time in presses:
        board.press(time, 10, 30)
    run("ARDUINO box 10 INPUT lever 10 MS DEBOUNCE  8 OUTPUT valve 10 MS LONGEST-ON " + CHANNELS, ": RUN  SESSION  lever valve 10 CLICK  4300 MS END-SESSION ;", board)
    delays = sorted(onset - press for (onset, _), press in zip(board.pulses(8), presses, strict=True))
    assert delays[-1] < 12 and [length for _, length in board.pulses(8)] == pytest.approx([10] * 40, abs=0.03)
    assert not events("cut-off")
    assert_replays()
    print(f"answers: {delays[0]:.1f} to {delays[-1]:.1f} ms, median {delays[20]:.1f}")


@pytest.mark.parametrize("trial", ["lever 300 AWAIT-FOR 0= IF  shock 20 PULSE  THEN",
                                   "SPARED OFF  300 MS  SPARED @ 0= IF  shock 20 PULSE  THEN",
                                   "lever COUNTED  300 MS  lever COUNTED = IF  shock 20 PULSE  THEN"])
def test_a_shock_that_a_response_could_avert_is_never_sent_ahead(trial):
    """The presses close in on the deadline, so that some come while a shock would be on its way."""
    board = Board()
    for n in range(24):
        board.press(400 * n + 290 + n / 2, 10, 5)
    run("ARDUINO box 10 INPUT lever  9 OUTPUT shock 100 MS LONGEST-ON",
        f"VARIABLE SPARED : SPARE SPARED ON ;  : RUN  SESSION  lever WHENEVER SPARE\n"
        f"24 0 DO  {trial}  I 1+ 400 * ELAPSED - MS  LOOP END-SESSION ;", board)
    assert 3 < len(board.pulses(9)) < 20 and not events("unasked", "withheld")
    assert [length for _, length in board.pulses(9)] == pytest.approx([20] * len(board.pulses(9)), abs=0.03)
    assert_replays()


def test_contacts_are_debounced_by_their_stamps_and_may_close_to_ground():
    board = Board().drive(None, 10, 1).stall(190, 60)
    for time, level in [(200, 0), (200.3, 1), (200.5, 0), (202, 1), (202.1, 0), (230, 1), (230.4, 0), (231, 1), (400, 0), (403, 1)]:
        board.drive(time, 10, level)
    run("ARDUINO box 10 INPUT lever ACTIVE-LOW 10 MS DEBOUNCE", ": RUN SESSION 600 MS END-SESSION ;", board)
    assert [row["value"] for row in events("lever")] == ["1", "0", "1", "0"]
    assert [float(row["time_ms"]) for row in events("lever")] == pytest.approx([200, 230, 400, 410], abs=1)


def test_a_wheel_gives_its_speed_in_units():
    board = Board(ppm=5000)
    board.turn(0, (2, 3), 3000, 3000)
    run("ARDUINO box 0 CHANNEL eye  2 3 ENCODER wheel 0.01 PER-COUNT cm AS-SPEED",
        "NEEDS conditioning  TRIAL: LOOK  0 AT ;TRIAL  : RUN  SESSION 100 MS LOOK END-SESSION ;", board)
    speeds = [value for _, value in signal("wheel", 1)]
    assert sum(speeds) / len(speeds) == pytest.approx(30, abs=0.05) and query("SELECT units FROM signals") == [("cm/s",)]


def test_six_channels_fit_at_a_millisecond_and_a_protocol_may_change_the_period():
    board = Board()
    run(f"ARDUINO box 8 OUTPUT tone {CHANNELS}",
        "NEEDS conditioning  TRIAL: LOOK  0 AT TON 300 MS TOF ;TRIAL\n"
        ": RUN  SESSION  LOOK  1000 SAMPLE-PERIOD! 50 MS  LOOK LOOK  END-SESSION ;", board)
    assert [period for (period,) in query("SELECT period_ms FROM trials")] == pytest.approx([4, 1, 1], rel=0.001)
    assert {row["flags"] for row in table("analyze", "a.first")} == {""}


def test_two_boxes_and_a_simulated_card_share_a_rig():
    left, right = Board("left", ppm=4000).at(None, "ramp 0"), Board("right", "mega", ppm=-4000).at(None, "ramp 0")
    right.press(300, 10, 5)
    run("ARDUINO left 8 OUTPUT tone  1 CHAMBER 9 OUTPUT shock 99 MS LONGEST-ON  0 CHANNEL response\n"
        "ARDUINO right 2 CHAMBER 9 OUTPUT shock 99 MS LONGEST-ON  0 CHANNEL response  10 INPUT lever\n"
        "SIMULATED-DEVICE 3 CHAMBER 0 OUTPUT shock 99 MS LONGEST-ON  0 CHANNEL response",
        "delay", left, right, options=["--set", "TRIALS=2", "--set", "ITI-MEAN=500", "--continuous"])
    assert [time for time, _ in left.pulses(9)] == pytest.approx([time for time, _ in right.pulses(9)], abs=1)
    rows = table("analyze", "a.first")
    assert len(rows) == 6 and {row["flags"] for row in rows} == {""}
    assert [float(row["ur_amplitude"]) > 2 for row in rows if row["subject"] == "S3"] == [True] * 2
    assert [(row["subject"], row["value"]) for row in events("lever")] == [("S2", "1"), ("S2", "0")]
    assert outcomes() == ["finished"] and query("SELECT count(DISTINCT subject) FROM recordings") == [(3,)]
    assert_replays()


@pytest.mark.parametrize("model, channels, ms", [("uno", 1, 0.25), ("uno", 2, 0.4), ("uno", 4, 0.65), ("nano", 8, 1.25), ("mega", 16, 2.45)])
def test_the_shortest_periods_of_the_manual_lose_no_sample(model, channels, ms):
    board = Board(model=model, ppm=-5000)
    for n in range(30):
        board.press(50 + 50 * n, 10, 5)
    run(f"ARDUINO box {ms} MS SAMPLING 8 OUTPUT tone 10 INPUT lever " + " ".join(f"{n} CHANNEL c{n}" for n in range(channels)),
        "NEEDS conditioning  TRIAL: LOOK  tone 0 1000 40 5 PULSE-TRAIN ;TRIAL : RUN  SESSION 50 MS LOOK END-SESSION ;", board)
    assert [row["flags"] for row in table("analyze", "a.first")] == [""] and max(lateness_us(board, 8)) <= 30


def test_times_are_mapped_well_with_little_traffic():
    board = Board()
    run("ARDUINO box 8 OUTPUT tone 0 CHANNEL response", ": RUN SESSION 12 0 DO 1000 MS tone 5 PULSE LOOP 9 MS END-SESSION ;", board)
    assert [float(row["time_ms"]) for row in events("tone")] == pytest.approx([edge.ms for edge in board.edges(8)], abs=0.6)
