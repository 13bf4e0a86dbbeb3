"""What goes wrong between the real firmware and the real driver, with the pins as witness."""

import random
import re
import subprocess
from pathlib import Path

import pytest

from bench import (ACTIVATE, ACTIVATE_NOW, ARM, HELLO, INPUT, LIMIT, OUTPUT, Board, events, lockstep, orders_frame, places, run,
                   seal, unseal)
from program import BUILD, first, table
from sessions import assert_replays, outcomes, write

RIG = """ARDUINO box  8 OUTPUT tone  9 OUTPUT shock 400 MS LONGEST-ON  7 OUTPUT lamp IS-NEUTRAL  10 INPUT lever
0 CHANNEL response
"""
# A trial every second. The third has its tone from 2300 ms, and its shock from 2500 to 2800.
TRIALS = """NEEDS conditioning
TRIAL: PAIRED  0 AT TON  200 AT SHN  500 AT SHF TOF ;TRIAL
: RUN  SESSION  lamp ON  200 TO AFTER-MS  5 0 DO  100 MS PAIRED  LOOP  END-SESSION ;
"""


def assert_log_is_what_the_pins_did(board, pins):
    for name, pin in pins.items():
        rows, edges = events(name), board.edges(pin)
        assert [row["value"] for row in rows] == [edge.state for edge in edges]
        assert [float(row["time_ms"]) for row in rows] == pytest.approx([edge.ms for edge in edges], abs=1)


def flags():
    return [row["flags"] for row in table("analyze", "a.first")]


@pytest.mark.parametrize("fault, message, within_ms", [
    ("unplug", "box has gone: its cable is out", 100),
    ("cut 1 1", "box has not answered for a second", 100),
    ("cut 0 1", "box no longer hears the computer", 100),
    ("cut 1 0", "box has not answered for a second", 301),
    ("reset", "box was reset", 0.1),
    ("hang 0", "box was reset", 35),
    ("hang 1", "box was reset", 35)])
def test_a_fault_in_mid_shock_ends_safe_and_keeps_the_finished_trials(fault, message, within_ms):
    board = Board().at(2550, fault)
    said = run(RIG, TRIALS, board, status=1)
    assert message in said and outcomes() == ["failed"]
    end = board.edges(9)[5]
    assert end.state != "1" and 0 <= end.ms - 2550 <= within_ms
    assert [board.states(pin)[-1].state in "0z" for pin in (7, 8, 9)] == [True] * 3
    assert len(board.pulses(9)) == 3 or fault == "cut 1 0"
    assert flags()[:2] == ["", ""] and all("interrupted" in each or "cut-off" in each for each in flags()[2:])
    assert events("unconfirmed", "withheld")
    print(fault, f"{end.ms - 2550:.1f} ms")


@pytest.mark.parametrize("model, bootloader", [("uno", "optiboot"), ("nano", "old"), ("mega", "mega")])
def test_a_bootloader_moves_no_output_at_the_start_or_after_a_hang(model, bootloader):
    board = Board(model=model, bootloader=bootloader).at(2550, "hang 0")
    assert "reset" in run(RIG, TRIALS, board, status=1)
    assert [edge.state for edge in board.states(9)] == list("010101z")
    assert {line.detail[:2] for line in board.log("pin")} == {places(model)[pin] for pin in (7, 8, 9, 13)}


def test_a_stall_too_long_for_the_box_trips_it_and_the_session_goes_on():
    board = Board().stall(2460, 300).press(2600, 10, 5).press(2700, 10, 5)
    assert "did not hear from FIRST" in run(RIG, TRIALS, board)
    # The shock that had been sent ahead came once, and was ended. The lamp came back; the stimuli did not.
    onset, length = board.pulses(9)[2]
    assert onset == pytest.approx(2500, abs=1) and onset + length < 2460 + 100 and len(board.pulses(9)) == len(board.pulses(8)) == 5
    assert [edge.state for edge in board.edges(7)] == list("1010")
    assert_log_is_what_the_pins_did(board, {"tone": 8, "shock": 9, "lamp": 7})
    assert [float(row["time_ms"]) for row in events("lever")] == pytest.approx([2600, 2605, 2700, 2705], abs=1)
    assert [bool(each) for each in flags()] == [False, False, True, False, False] and outcomes() == ["finished"]
    assert_replays()


def test_a_stimulus_that_falls_within_a_trip_is_withheld_and_logged_so():
    board = Board().stall(2350, 300)
    run(RIG, TRIALS, board)
    assert len(board.pulses(9)) == 4 and "shock" in [row["value"] for row in events("withheld")]
    assert [row["us_ms"] for row in table("analyze", "a.first")] == ["200", "200", "", "200", "200"] and "cut-off" in flags()[2]
    assert_log_is_what_the_pins_did(board, {"tone": 8, "shock": 9, "lamp": 7})
    assert_replays()


def test_after_a_stall_of_seconds_the_record_has_what_the_box_did_alone():
    board = Board().stall(2460, 3000)
    assert "stalled or slept" in run(RIG, TRIALS, board, status=1)
    assert len(board.pulses(9)) == 3
    assert_log_is_what_the_pins_did(board, {"tone": 8, "shock": 9, "lamp": 7})


@pytest.mark.parametrize("ppm", [-5000, 5000])
def test_the_box_cuts_a_line_off_by_itself_and_lets_a_pulse_of_the_limit_pass(ppm):
    board = Board(ppm=ppm).stall(1370, 60)
    lockstep("--rig", write("rig.fs", RIG), "-o", "a.first", "-e",
             "UNREHEARSED SESSION  100 MS SHN 400 MS SHF  500 MS SHN 900 MS SHF  100 MS shock 50 PULSE END-SESSION", boards=[board])
    assert [length for _, length in board.pulses(9)] == pytest.approx([400, 400, 50], abs=0.2)
    assert [row["value"] for row in events("cut-off")] == ["shock"]
    assert_log_is_what_the_pins_did(board, {"shock": 9})


@pytest.mark.parametrize("ending", ["STOP", "PAUSE", "1 0 /", "END-TASKS"])
def test_what_is_no_longer_wanted_is_withdrawn_from_the_box(ending):
    """A watcher ends the session 30 ms before a shock, on a reading that no forecast can know."""
    board = Board().at(None, "follow 0 B0").at(900, "interrupt")
    lockstep("--rig", write("rig.fs", RIG), "-o", "a.first", "-e",
             f": WATCHER  BEGIN 1 MS 1 POSITION 2.0 F> UNTIL {ending} ;  : GIVER  500 MS SHN 50 MS SHF ;", "-e",
             "UNREHEARSED SESSION BACKGROUND WATCHER BACKGROUND GIVER  450 MS TON 100 MS TOF 100 MS END-SESSION",
             boards=[board], status=None)
    assert (ACTIVATE, 9) in [order[:2] for order in board.orders()] and board.pulses(9) == []
    assert len(board.pulses(8)) == 1 and not events("unasked", "withheld")
    assert_log_is_what_the_pins_did(board, {"tone": 8, "shock": 9})


@pytest.mark.parametrize("ms, shocks", [(2450, 2), (2492, 2), (2499.8, 3), (2780, 3)])
def test_ctrl_c_withdraws_what_has_not_fired_and_the_record_has_what_did(ms, shocks):
    board = Board().at(ms, "interrupt")
    assert "Interrupted" in run(RIG, TRIALS, board, status=None)
    assert [order[:2] for order in board.orders()].count((ACTIVATE, 9)) == 3 and len(board.pulses(9)) == shocks
    assert max(edge.ms for pin in (7, 8, 9) for edge in board.edges(pin)) < ms + 8
    assert_log_is_what_the_pins_did(board, {"tone": 8, "shock": 9, "lamp": 7})
    assert_replays()


def test_an_edge_that_could_not_be_withdrawn_in_time_is_undone_and_in_the_record():
    """Each second press falls a little nearer to the end of the click that it lengthens."""
    board = Board()
    for n in range(30):
        board.press(100 + 200 * n, 10, 5).press(100 + 200 * n + 42 + n * 0.4, 10, 5)
    run("ARDUINO box 10 INPUT lever 8 OUTPUT relay IS-NEUTRAL", ": RUN SESSION  lever relay 50 CLICK  6300 MS END-SESSION ;", board)
    assert_log_is_what_the_pins_did(board, {"relay": 8})
    assert events("unasked")
    assert_replays()


@pytest.mark.parametrize("per_million", [1000, 5000])
def test_lost_and_corrupt_bytes_give_no_wrong_edge_and_lose_no_press(per_million):
    board = Board().at(0, f"noise {per_million}").at(None, "ramp 0")
    presses = [50 + 37 * n for n in range(130)]
    for time in presses:
        board.press(time, 10, 5)
    run(RIG.replace("lamp", "laser"), TRIALS.replace("lamp ON", "").replace("0 AT TON", "laser 0 500 50 5 PULSE-TRAIN tone 0 500 FROM-TO shock 200 500 FROM-TO")
        .replace("200 AT SHN  500 AT SHF TOF", ""), board)
    assert [len(board.pulses(pin)) for pin in (7, 8, 9)] == [125, 5, 5]
    assert_log_is_what_the_pins_did(board, {"laser": 7, "tone": 8, "shock": 9})
    late = [float(row["time_ms"]) - float(row["planned_ms"]) for row in events("laser", "tone", "shock")]
    assert min(late) >= 0 and (max(late) < 0.03 or any("late" in each for each in flags()))
    assert [float(row["time_ms"]) for row in events("lever")[::2]] == pytest.approx(presses, abs=1)
    assert any("gap" in each for each in flags())
    assert_replays()
    print(per_million, max(late))


def test_an_input_that_chatters_is_flagged_and_delays_no_edge():
    board = Board()
    for n in range(2000):
        board.drive(2400 + n * 0.1, 10, (n + 1) % 2)
    assert "has lost some changes of its inputs" in run(RIG, TRIALS, board)
    assert events("inputs-lost") and events("lever")[-1]["value"] == "0" and "gap" in flags()[2]
    assert [length for _, length in board.pulses(9)] == pytest.approx([300] * 5, abs=0.1)


# ---- The firmware alone ----

def greeted(board):
    return board.at(10, f"send {seal([HELLO, 1, 0]).hex()}")


def send(board, ms, frame):
    for start in range(0, len(frame), 250):
        board.at(ms, f"send {frame[start:start + 250].hex()}")


def test_the_firmware_keeps_a_limit_and_latches_a_trip_whatever_the_host_says():
    board = greeted(Board())
    script = {20: [(OUTPUT, 9, 0), (LIMIT, 9, 100_000 // 32), (OUTPUT, 8, 0), (OUTPUT, 13, 0), (OUTPUT, 1, 0), (ACTIVATE_NOW, 9, 0)],
              50: [(ARM, 0, 0), (ACTIVATE_NOW, 9, 0), (ACTIVATE_NOW, 8, 0), (ACTIVATE_NOW, 13, 0)],
              100: [(ACTIVATE_NOW, 9, 0)], 170: [(ACTIVATE_NOW, 9, 0)], 200: [],
              400: [(ACTIVATE_NOW, 8, 0)], 450: [(ARM, 0, 0), (ACTIVATE_NOW, 8, 0)]}
    number = 0
    for ms, orders in script.items():
        send(board, ms, orders_frame(number, orders))
        number += len(orders)
    board.run_alone(700)
    assert [length for _, length in board.pulses(9)] == pytest.approx([100], abs=0.2)
    last_heard = [line.ms for line in board.log("heard")]
    assert [onset + length for onset, length in board.pulses(8)] == pytest.approx([last_heard[5] + 90.5, last_heard[7] + 90.5], abs=1.5)
    assert board.pulses(8)[1][0] > 450 and board.states(13) == board.states(1) == []


@pytest.mark.parametrize("model", ["uno", "mega"])
def test_noise_and_damaged_frames_move_no_pin(model):
    board, chance = greeted(Board(model=model)), random.Random(1)
    send(board, 20, orders_frame(0, [(OUTPUT, 9, 0), (ARM, 0, 0)]))
    good = orders_frame(2, [(ACTIVATE_NOW, 9, 0)])
    for ms in range(30, 4000, 10):
        at = chance.randrange(len(good) - 1)
        damaged = chance.choice([good[:at] + good[at + 1:], good[:at] + bytes([good[at] ^ chance.randrange(1, 256)]) + good[at + 1:],
                                 good[:at + 1] + good[at:]])
        send(board, ms, chance.randbytes(chance.randrange(70)) + b"\0" + damaged + b"\0" + orders_frame(2, []))
    send(board, 4000, good)
    board.run_alone(4020)
    assert [round(edge.ms, -1) for edge in board.edges(9)] == [4000] and len(board.log("pin")) == 2 and not board.log("reset", "crashed")


@pytest.mark.parametrize("model, seed", [("uno", 1), ("uno", 2), ("nano", 3), ("mega", 4)])
def test_orders_at_random_neither_crash_the_firmware_nor_break_a_limit(model, seed):
    board, chance = Board(model=model), random.Random(seed)
    for start in range(10, 12000, 400):
        send(board, start, seal([HELLO, 1, 0]))
        send(board, start + 3, orders_frame(0, [(OUTPUT, 9, 0), (LIMIT, 9, 10_000 // 32), (ARM, 0, 0)]))
        number = 3
        for ms in range(start + 10, start + 390, 6):
            now = (ms * 2000 - (122 << 16)) % 2**32
            orders = [(kind, pin, chance.choice([chance.getrandbits(32), chance.randrange(256), (now + chance.randrange(-9999, 99999)) % 2**32]))
                      for kind, pin in ((chance.choice([*range(15), 8, 8, 9, 9]), chance.choice([9, 9, chance.randrange(20), chance.randrange(256)]))
                                        for _ in range(chance.randrange(4))) if (kind, pin) != (LIMIT, 9)]
            for ack in chance.sample(range(256), 3):
                send(board, ms, orders_frame(number, orders, ack) if ack % 3 else orders_frame(number, orders, number - 3 & 255))
            number += len(orders)
            board.drive(ms + 1, 2, chance.randrange(2))
    board.run_alone(12200)
    lengths = [length for _, length in board.pulses(9)]
    assert len(lengths) > 30 and max(lengths) < 11
    assert not board.log("reset", "crashed") and int(board.log("spare")[0].detail) >= 40
    assert board.states(0) == board.states(1) == board.states(13) == []


@pytest.mark.parametrize("minutes", [0, 10, 20, 30])
def test_an_event_that_nobody_heard_is_sent_again_however_long_the_host_was_away(minutes):
    symbols = subprocess.run(["avr-nm", BUILD / "firmware/uno.elf"], capture_output=True, text=True, check=True).stdout
    overflows = re.search(r"0080(\w{4}) \w overflows", symbols)[1]
    board = greeted(Board())
    for step in range(minutes // 5):
        board.at(150 + 20 * step, f"add {overflows} {round(5 * 60_000 / 32.768)}")
    send(board, 20, orders_frame(0, [(INPUT, 10, 0)]))
    send(board, 300, orders_frame(1, []))
    board.run_alone(400)
    with_events = [line.ms for line in board.log("said") if len(unseal(bytes.fromhex(line.detail))) > 8]
    assert [round(ms, -2) for ms in with_events] == [0, 300]


def test_a_shock_that_was_sent_ahead_to_a_board_that_is_then_lost_is_logged_as_unconfirmed():
    board = Board().at(480, "unplug")
    run(RIG, ": RUN SESSION 500 MS shock 50 PULSE 300 MS END-SESSION ;", board, status=1)
    assert len(board.pulses(9)) == 1 and [(row["value"], row["planned_ms"]) for row in events("unconfirmed")] == [("shock", "500")]


def test_a_stimulus_whose_end_is_put_off_is_logged_as_it_was_given():
    board = Board().press(465, 10, 5)
    run(RIG, "VARIABLE L  : LONGER 40 L ! ;  : RUN SESSION 20 L ! lever WHENEVER LONGER 500 MS shock L @ PULSE 300 MS END-SESSION ;", board)
    assert board.pulses(9) == [pytest.approx((500, 40), abs=1)] and not events("unasked", "withheld")
    assert_log_is_what_the_pins_did(board, {"shock": 9})


def test_a_shock_that_its_limit_has_ended_within_a_stall_does_not_come_again():
    board = Board().stall(480, 50)
    lockstep("--rig", write("rig.fs", RIG), "-o", "a.first", "-e", "UNREHEARSED SESSION 100 MS SHN 385 MS TON 500 MS SHF TOF END-SESSION", boards=[board])
    assert board.pulses(9) == [pytest.approx((100, 400), abs=1)]
    assert_log_is_what_the_pins_did(board, {"shock": 9})


def test_a_shock_that_one_lever_averts_is_not_sent_ahead_though_another_would_undo_that():
    board = Board()
    for trial in range(8):
        board.press(trial * 600 + 490 + trial / 2, 11, 20)
    run(RIG + "11 INPUT lever2", """VARIABLE SAFE  : GOOD SAFE ON ;  : BAD SAFE OFF ;
        : RUN SESSION lever2 WHENEVER GOOD lever WHENEVER BAD
          8 0 DO SAFE OFF 500 MS SAFE @ 0= IF shock 50 PULSE THEN 100 MS LOOP END-SESSION ;""", board)
    assert not events("unasked") and all(length > 49 for _, length in board.pulses(9)) and len(board.pulses(9)) < 8


def test_a_stall_within_a_forecast_moves_no_edge(monkeypatch):
    monkeypatch.setenv("STALLED_FORECAST", "40")
    board = Board()
    assert "stalled for up to" in run(RIG, ": RUN SESSION 100 MS 60 0 DO tone 5 PULSE 20 MS LOOP END-SESSION ;", board)
    onsets = [onset for onset, _ in board.pulses(8)]
    assert [b - a for a, b in zip(onsets, onsets[1:])] == pytest.approx([20] * 59, abs=0.1)
