"""What ends a shock when `first` cannot, on the kernel's parallel-port driver, with the pin as witness."""

import base64
import csv
import gzip
import io
import json
from pathlib import Path

import pytest

from guest import Guest
from sessions import query

SHOCK, LAMP = 1, 2
RIG = """DEVICE /dev/comedi1 0 SUBDEVICE
0 OUTPUT shock 1 SECONDS LONGEST-ON   1 OUTPUT lamp IS-NEUTRAL
DEVICE /dev/comedi0 0 SUBDEVICE 0 CHANNEL response
"""
PROTOCOL = """NEEDS conditioning
TRIAL: T  0 AT SHN 900 AT SHF ;TRIAL
: RUN  SESSION T 2000 MS END-SESSION ;"""
UNTIL_SHOCKED = """
until [ $(($(dd if=/dev/port bs=1 skip=$((0x378)) count=1 2>/dev/null | od -An -tu1) & 1)) -eq 1 ]
do usleep 2000; done"""
AS_USB = "LD_PRELOAD=/as_usb.so "
START = "first run p.fs --rig rig.fs -o a.first 2>said & timeout 20 sh until-shocked; "


@pytest.fixture(scope="module")
def booted(tmp_path_factory):
    guest = Guest(tmp_path_factory.mktemp("guest"), programs=("pidof", "pkill", "killall"))
    try:
        guest.reply()
        yield guest
    finally:
        guest.close()


@pytest.fixture
def guest(booted):
    booted.run("busybox killall -9 first rig-guardian 2>/dev/null; wait; usleep 100000; rm -rf /tmp/*")
    for name, text in (("rig.fs", RIG), ("p.fs", PROTOCOL), ("until-shocked", UNTIL_SHOCKED)):
        booted.write(name, text)
    booted.port_writes()
    return booted


def edges(guest, name):
    rows = csv.DictReader(io.StringIO(guest.run("first events a.first 2>/dev/null")))
    return [float(row["time_ms"]) for row in rows if row["event"] == name]


@pytest.mark.parametrize("killing", [
    "kill -9 $(/usr/bin/pidof first)", "kill -9 $(busybox pidof first)", "kill -9 $(/usr/bin/pidof /bin/first)",
    "/usr/bin/pkill -9 -f first", "/usr/bin/pkill -9 first", "/usr/bin/killall -9 /bin/first", "/usr/bin/killall -9 first",
    "busybox killall -9 first", "kill -STOP $(/usr/bin/pidof first)", "/usr/bin/pkill -STOP -f 'rig.fs'",
])
def test_the_guardian_outlives_whatever_names_first(guest, killing):
    guest.run(START + f"mark 1; {killing}; usleep 90000; mark 2")
    assert guest.port_writes()[:5] == [0, SHOCK, "mark 1", 0, "mark 2"]


@pytest.mark.parametrize("signal", ["STOP", "KILL"])
def test_without_its_guardian_the_session_ends_safely(guest, signal):
    guest.run(START + f"busybox killall -{signal} rig-guardian; usleep 600000; mark 1; wait $!", status=1)
    assert guest.port_writes()[:4] == [0, SHOCK, 0, "mark 1"]
    assert "the guardian process was killed or stopped" in guest.run("cat said")
    assert "failed" in guest.run("first info a.first")


@pytest.mark.parametrize("how, stopped_us, status", [("", 500000, 0), ("", 1500000, 1), (AS_USB, 500000, 0)])
def test_the_record_has_the_time_at_which_the_guardian_cut_the_pin(guest, how, stopped_us, status):
    """The marks show that the pin fell between 50 and 100 ms after the stop."""
    guest.write("p.fs", PROTOCOL.replace("SESSION T", "SESSION lamp ON T"))
    guest.run(how + START + f"kill -STOP $!; usleep 50000; mark 1; usleep 40000; mark 2; usleep {stopped_us}; "
              "kill -CONT $!; wait $!", status=status)
    lamp_again = [LAMP, 0] if status == 0 else []
    assert guest.port_writes() == [0, LAMP, LAMP | SHOCK, "mark 1", 0, "mark 2", *lamp_again]
    on, off = edges(guest, "shock")
    assert 50 < off - on < 110
    assert edges(guest, "lamp")[1] == off and len(edges(guest, "lamp")) == 2 + len(lamp_again)
    Path("a.first").write_bytes(gzip.decompress(base64.b64decode(guest.run("gzip < a.first | base64"))))
    [(delivered,)] = query("SELECT delivered FROM trials")
    [shock] = [each for each in json.loads(delivered) if each["line"] == "shock"]
    assert shock["off_ms"] == pytest.approx(off - on, abs=1)
    guest.run("first replay a.first")


@pytest.mark.parametrize("mode", ["", "STREAMING"])
def test_cards_with_threads_of_their_own_give_the_stimulus_and_every_sample(guest, mode):
    guest.write("rig.fs", RIG + mode)
    threads = guest.run(AS_USB + START + "cat /proc/$!/task/*/comm; usleep 800000; mark 1; usleep 150000; mark 2; wait $!")
    assert threads.split().count("device") == 2
    assert guest.port_writes() == [0, SHOCK, "mark 1", 0, "mark 2"]
    on, off = edges(guest, "shock")
    assert off - on == pytest.approx(900, abs=1)
    [trial] = csv.DictReader(io.StringIO(guest.run("first analyze a.first 2>/dev/null")))
    assert not {"gap", "late"} & set(trial["flags"].split())
    guest.run("first replay a.first")


def test_the_real_pins_of_a_partly_simulated_rig_are_guarded(guest):
    guest.write("rig.fs", "SIMULATED-DEVICE 0 CHANNEL response\n" + RIG.partition("DEVICE /dev/comedi0")[0])
    guest.run(START + "mark 1; kill -9 $!; usleep 90000; mark 2")
    assert guest.port_writes() == [0, SHOCK, "mark 1", 0, "mark 2"]


def test_a_sleep_is_warned_of_and_is_a_stall_of_its_true_length(guest):
    """It comes last, since waking resets the machine's devices."""
    guest.run(START + "echo +4 > /sys/class/rtc/rtc0/wakealarm; mark 1; echo mem > /sys/power/state; wait $!", status=1)
    assert guest.port_writes() == [0, SHOCK, "mark 1", 0]
    on, off = edges(guest, "shock")
    assert 2000 < off - on < 6000
    said = guest.run("cat said")
    assert "could not keep this computer awake" in said and "stalled or slept for" in said
