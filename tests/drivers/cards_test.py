"""Whole sessions on the stand-in's cards, in real time."""

import signal
from pathlib import Path

import pytest

from program import first, table
from standin import Running, levels, on_cards, set_card, wait_for_level

PROTOCOL = """NEEDS conditioning
TRIAL: SHORT   0 AT TON  100 AT TOF ;TRIAL
TRIAL: LONG    0 AT TON  50000 AT TOF ;TRIAL
: RUN   SESSION  SHORT {more}  END-SESSION ;
"""
RUN = ["run", "p.fs", "--rig", "rig.fs", "-o", "a.first", "--set", "AFTER-MS=100"]


def write_files(card, mode, more=""):
    Path("p.fs").write_text(PROTOCOL.format(more=more))
    Path("rig.fs").write_text(f"""
        DEVICE /standin/digital 2 SUBDEVICE  0 OUTPUT tone
        DEVICE /standin/{card} 0 SUBDEVICE  {mode}  2 MS SAMPLING
        5 CHANNEL response  4 CHANNEL spare  5 CALIBRATE mm 0 VOLTS 1 POINT 1 VOLTS 3 POINT""")


@pytest.mark.parametrize("card", ["ni_pcimio", "usbdux", "usbduxsigma", "cb_pcidas", "adv_pci1710"])
def test_each_family_streams_a_calibrated_trial(card):
    write_files(card, "STREAMING")
    set_card(volts=2.5)
    on_cards(*RUN)
    first("export", "a.first", "--format", "csv", "-o", "a.csv")
    values = [float(line.split(",")[-1]) for line in Path("a.csv").read_text().splitlines()[1:]]
    assert 195 <= len(values) <= 205
    assert values == pytest.approx([6] * len(values), abs=0.01)
    assert levels() == [0, 1, 0]


def test_a_reading_at_the_end_of_the_range_flags_the_trial():
    write_files("usbdux", "")
    set_card(volts=11)
    on_cards(*RUN)
    (trial,) = table("analyze", "a.first")
    assert "clipped" in trial["flags"] and trial["simulated"] == "0"


@pytest.mark.parametrize("mode", ["", "STREAMING"])
def test_a_card_that_vanishes_ends_the_session_and_keeps_its_trials(mode):
    write_files("usbdux", mode, more="LONG")
    set_card()
    with Running(*RUN) as session:
        session.expect("Trial 1")
        wait_for_level(1)
        set_card(gone=True)
        assert "/standin/usbdux has failed" in session.finish(status=1)
    assert levels() == [0, 1, 0, 1, 0]
    first("verify", "a.first")
    assert ["interrupted" in row["flags"] for row in table("analyze", "a.first")] == [False, True]


def test_scans_that_usb_loses_without_an_error_flag_their_trial():
    write_files("usbdux", "STREAMING")
    Path("p.fs").write_text("""NEEDS conditioning
        TRIAL: SHORT   0 AT TON  100 AT TOF ;TRIAL
        TRIAL: LONG    0 AT TON  3000 AT TOF ;TRIAL
        : RUN   SESSION  SHORT LONG SHORT  END-SESSION ;""")
    set_card()
    with Running(*RUN) as session:
        session.expect("Trial 1")
        wait_for_level(1)
        set_card(lost_ms=10)
        session.finish()
    assert ["gap" in row["flags"] for row in table("analyze", "a.first")] == [False, True, False]


def test_the_server_waits_for_a_card_that_appears_late():
    write_files("usbdux", "")
    set_card(gone=True)
    with Running("serve", "--rig", "rig.fs", "--socket", "socket") as server:
        server.expect("rig.fs:3: cannot open /standin/usbdux")
        server.expect("Waiting")
        assert levels() == []
        set_card()
        server.expect("Serving 1 station")
        first("status", "--socket", "socket")
        server.terminate()
        server.finish()


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGINT])
def test_a_waiting_server_can_be_stopped(ending):
    write_files("absent", "")
    with Running("serve", "--rig", "rig.fs", "--socket", "socket") as server:
        server.expect("Waiting")
        server.send_signal(ending)
        assert "Serving" not in server.finish()


@pytest.mark.parametrize("card, words, complaint", [
    ("usbdux", "9 CHANNEL more", "there is no 9"),
    ("usbdux", "BUS-PATH 0000:03:00.0 0 SUBDEVICE", "not the one at 0000:03:00.0"),
    ("absent", "STREEMING", "STREAMING"),
    ("forbidden", "", "group iocard"),
])
def test_the_server_does_not_wait_for_what_a_person_must_mend(card, words, complaint):
    write_files(card, words)
    assert complaint in on_cards("serve", "--rig", "rig.fs", "--socket", "socket", status=1)
    assert levels() == []


def test_the_server_passes_on_the_drivers_warnings():
    write_files("ni_pcimio", "")
    with Running("serve", "--rig", "rig.fs", "--socket", "socket") as server:
        server.expect("Warning: /standin/ni_pcimio is not calibrated")
        server.expect("Serving")


def test_a_period_that_the_card_lacks_is_refused_before_any_stimulus():
    write_files("usbdux", "STREAMING")
    Path("p.fs").write_text("100 SAMPLE-PERIOD!\n" + Path("p.fs").read_text())
    assert "cannot scan 2 channels every 0.1 ms" in on_cards(*RUN, status=1)
    assert 1 not in levels()
