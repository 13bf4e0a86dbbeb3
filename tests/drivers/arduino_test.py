"""What a rig with an Arduino does with no board there. tests/arduino/ has the rest."""

from pathlib import Path

import pytest

from program import first, table
from sessions import assert_replays, write

SIX = " ".join(f"{n} CHANNEL c{n}" for n in range(6))


def test_check_and_fast_need_no_board_and_the_session_is_marked_as_simulated():
    assert "delay passes" in first("check", "delay", "--rig", "arduino").stdout
    first("run", "delay", "--rig", "arduino", "--fast", "--sessions", 2, "-o", "a.first")
    assert [row["simulated"] for row in table("analyze", "a.first")] == ["1"] * 120
    assert_replays()


@pytest.mark.parametrize("port, message", [
    ("./ttyNONE", "rig.fs:1: cannot open ./ttyNONE: there is no such port. Plug the board in"),
    ("/dev/null", "rig.fs:1: /dev/null is not a serial port"), ("rig.fs", "is not a serial port"), (".", "cannot open .: Is a directory")])
def test_a_wrong_port_is_refused_and_never_simulated(port, message):
    rig = write("rig.fs", f"ARDUINO {port} 8 OUTPUT tone 9 OUTPUT shock 99 MS LONGEST-ON 0 CHANNEL response")
    assert message in first("run", "delay", "--rig", rig, "-o", "a.first", status=1).stderr
    assert not Path("a.first").exists()


@pytest.mark.parametrize("lines, message", [
    ("13 OUTPUT led", "rig.fs:2: led: pin 13 cannot be used: the board's bootloader"),
    ("13 INPUT key", "pin 13 cannot be used"), ("0 OUTPUT a", "pins 0 and 1 carry the link"), ("1 INPUT a", "pins 0 and 1"),
    ("2 13 ENCODER wheel", "pin 13 cannot be used"),
    ("70 OUTPUT a", "no Arduino has a pin 70"), ("16 CHANNEL a", "no Arduino has a pin A16"), ("2 60000 ENCODER a", "a pin 60000"),
    ("8 OUTPUT a 8 INPUT b", "pin 8 is claimed twice: a has it"), ("2 2 ENCODER a", "pin 2 is claimed twice"),
    ("3 INPUT a 2 3 ENCODER b", "pin 3 is claimed twice"), ("2 3 ENCODER a 4 5 ENCODER b", "only one ENCODER"),
    ("2 ENCODER a", "ENCODER needs its two pins"), ("0 CHANNEL a AS-SPEED", "AS-SPEED describes an ENCODER"),
    ("2 3 ENCODER a 0 PER-COUNT cm", "PER-COUNT needs the size of one count"),
    ("DEVICE /dev/comedi0 0 SUBDEVICE 2 3 ENCODER a", "only an Arduino can count"),
    ("0 LEVEL a 0 VOLTS 5 VOLTS RANGE", "an Arduino has no D/A"), ("2 SUBDEVICE", "has no subdevices"), ("CARD-TIMER", "has no 8254"),
    ("0 CHANNEL a -5 VOLTS 5 VOLTS RANGE", "from 0 to 5 V"), ("0 CHANNEL a DIFFERENTIAL", "remove DIFFERENTIAL"),
    ("9 OUTPUT shock", "a US needs a limit"), ("BUS-PATH 1", "Put a DEVICE above it"),
    (" ".join(f"{n + 14} OUTPUT p{n}" for n in range(33)), "p32: an Arduino can have at most 32 outputs"),
    (f"0.9 MS SAMPLING {SIX}", "rig.fs: SAMPLING: port cannot send 6 signals every 0.9 ms. Sample every 1 ms or more"),
    (f"1 MS SAMPLING {SIX} 2 3 ENCODER wheel", "cannot send 7 signals every 1 ms. Sample every 1.25 ms")])
def test_what_no_board_could_do_is_refused_with_the_rig_file(lines, message):
    assert message in first("rig", "show", write("rig.fs", f"ARDUINO port\n{lines}"), status=1).stderr


@pytest.mark.parametrize("rig, run, message", [
    (SIX, "500 SAMPLE-PERIOD!", "p.fs:2: port cannot send 6 signals every 0.5 ms"),
    (SIX, "TRAINS", "p.fs:1: port can switch its outputs at most 1150 times a second"),
    (SIX, "CHANGING", "its period cannot change now")])
def test_more_than_the_link_can_carry_is_refused_in_the_rehearsal(rig, run, message):
    write("rig.fs", f"ARDUINO port 8 OUTPUT a IS-NEUTRAL 9 OUTPUT b IS-NEUTRAL {rig}")
    write("p.fs", "NEEDS conditioning  TRIAL: TRAINS a 0 500 400 1 PULSE-TRAIN b 0 500 400 1 PULSE-TRAIN ;TRIAL"
                  f"  TRIAL: CHANGING 0 AT 2000 SAMPLE-PERIOD! ;TRIAL\n: RUN SESSION {run} END-SESSION ;")
    assert message in first("check", "p.fs", "--rig", "rig.fs", status=1).stderr


def test_next_free_passes_over_the_pins_that_cannot_be_used():
    rig = "ARDUINO port 5 CHANNEL c NEXT-FREE OUTPUT a 12 OUTPUT b NEXT-FREE OUTPUT d\n"
    assert "pin 2 is claimed twice: a" in first("rig", "show", write("rig.fs", rig + "2 INPUT x"), status=1).stderr
    assert "pin 14 is claimed twice: d" in first("rig", "show", write("rig.fs", rig + "14 INPUT x"), status=1).stderr


@pytest.mark.parametrize("arguments, message", [([], "flash takes one port"), (["x"], "say which board"), (["x", "--board", "due"], "say which board")])
def test_flash_says_what_it_needs(arguments, message):
    assert message in first("rig", "flash", *arguments, status=2).stderr


@pytest.mark.parametrize("lines, message", [
    ("A0 CHANNEL a", "A0? For a pin or a channel, write only its number"), ("d12 OUTPUT a", "write only its number"),
    ("9 OUTPUT shock 200ms LONGEST-ON", "Put a space between a number and MS"),
    ("0 CHANNEL a ARDUINO old-port 0 CALIBRATE mm", "no CHANNEL 0 on this Arduino to calibrate. If you have changed")])
def test_a_newcomers_slips_are_explained(lines, message):
    assert message in first("rig", "show", write("rig.fs", f"ARDUINO port\n{lines}"), status=1).stderr


def test_a_port_is_not_read_as_a_rig_file():
    assert "is a device, and not a rig file" in first("rig", "test", "/dev/ptmx", status=1, timeout=30).stderr


@pytest.mark.parametrize("protocol, message", [("fr", "lacks OUTPUT houselight"), ("wheel", "lacks LEVEL power")])
def test_a_line_that_the_rig_lacks_is_named(protocol, message):
    assert message in first("check", protocol, "--rig", "arduino", status=1).stderr
