"""`first` against the kernel's Comedi drivers, for `make test-comedi`.

QEMU's log of the parallel port, which `first` cannot touch, says what the lines did.
"""

import csv
import io
import re

import pytest

from guest import Guest
from program import ROOT

SHOCK, TONE = 1, 4
RIG = """DEVICE /dev/comedi1 0 SUBDEVICE
0 OUTPUT shock $C0D8 0 PORT-BIT   1 SECONDS LONGEST-ON
2 OUTPUT tone  $C0D8 2 PORT-BIT
DEVICE /dev/comedi0 1 SUBDEVICE
0 LEVEL intensity   0 VOLTS 5 VOLTS RANGE
0 SUBDEVICE
1 CHAMBER 0 CHANNEL response
2 CHAMBER 1 CHANNEL response
ALL-CHAMBERS
"""
DELAY = "--set TRIALS=3 --set PROBE-EVERY=2 --set ITI-MEAN=500 --quiet"
PAIRED, PROBE = [TONE, TONE | SHOCK, 0], [TONE, 0]


@pytest.fixture(scope="module")
def booted(tmp_path_factory):
    guest = Guest(tmp_path_factory.mktemp("guest"))
    try:
        guest.reply()
        yield guest
    finally:
        guest.close()


@pytest.fixture
def guest(booted):
    booted.run("killall -9 first 2>/dev/null; wait; usleep 100000; rm -rf /tmp/*")
    booted.write("rig.fs", RIG)
    booted.port_writes()
    return booted


def table(guest, command):
    return list(csv.DictReader(io.StringIO(guest.run(f"first {command} 2>/dev/null"))))


def samples(guest):
    """The first subject's trace, as pairs of ms and volts."""
    rows = table(guest, "export a.first --subject S1 --format csv -o /proc/self/fd/1")
    return [(float(row["time_ms"]), float(row["value"])) for row in rows]


@pytest.mark.parametrize("mode", ["", "STREAMING"])
def test_a_session_gives_its_edges_in_order_and_on_time(guest, mode):
    guest.write("rig.fs", RIG + mode)
    guest.run(f"first run delay --rig rig.fs -o a.first {DELAY} && first verify a.first")
    assert guest.port_writes() == [0, *PAIRED, *PROBE, *PAIRED]
    trials = table(guest, "analyze a.first")
    assert [(row["simulated"], row["flags"], row["us_ms"]) for row in trials[::2]] == [
        ("0", "", "500"), ("0", "", ""), ("0", "", "500")]
    edges = [row for row in table(guest, "events a.first") if row["event"] in ("tone", "shock")]
    assert len(edges) == 10
    assert all(0 <= float(row["time_ms"]) - float(row["planned_ms"]) < 1 for row in edges)
    guest.run("first replay a.first")


def test_single_reads_see_the_d_a_when_it_changes(guest):
    """comedi_test's A/D reads back what its D/A was given."""
    guest.write("step.fs", """NEEDS conditioning
        TRIAL: STEP  0 AT TON  98 AT intensity 2.5 VOLTS  200 AT TOF ;TRIAL
        : RUN  SESSION STEP END-SESSION ;""")
    guest.write("rig.fs", RIG.replace("response", "response 0 VOLTS 5 VOLTS RANGE"))
    guest.run("first run step.fs --rig rig.fs -o a.first --quiet")
    trace = samples(guest)
    assert [ms for ms, _ in trace] == pytest.approx(list(range(-200, 700, 4)), abs=0.1)
    assert [volts for _, volts in trace] == pytest.approx(
        [2.5 * (ms >= 100) for ms, _ in trace], abs=0.001)


def test_a_stream_of_eight_channels_at_a_kilohertz_is_whole(guest):
    """Channel 0 carries a sawtooth that rises 2 V in 100 ms."""
    spare = " ".join(f"{n} CHANNEL spare{n}" for n in range(2, 8))
    guest.write("rig.fs", f"{RIG} {spare} STREAMING 1 MS SAMPLING")
    guest.run(f"first run delay --rig rig.fs -o a.first {DELAY} --set TRIALS=1")
    trace = samples(guest)
    assert len(trace) == pytest.approx(1250, abs=1)
    steps = [after - before for (_, before), (_, after) in zip(trace, trace[1:])]
    assert [step % 2 for step in steps] == pytest.approx([0.02] * len(steps), abs=0.001)


def start_shocking(guest):
    guest.write("long.fs", ': RUN  SESSION SHN 900 MS SHF 500 MS TON 10 MS TOF END-SESSION ;')
    guest.write("until-shocked", """
        until [ "$(dd if=/dev/port bs=1 skip=$((0x378)) count=1 2>/dev/null | od -An -tu1)" -eq 1 ]
        do usleep 10000; done""")
    return "first run long.fs --rig rig.fs -o a.first 2>said & timeout 20 sh until-shocked; "


@pytest.mark.parametrize("signal", ["KILL", "STOP"])
def test_the_guardian_ends_a_shock_within_100_ms(guest, signal):
    guest.run(start_shocking(guest) +
              f"mark 1; kill -{signal} $!; usleep 90000; mark 2; kill -9 $!; :")
    assert guest.port_writes()[:5] == [0, SHOCK, "mark 1", 0, "mark 2"]


def test_without_the_guardian_the_shock_would_stay_on(guest):
    guest.run(start_shocking(guest) +
              "kill -STOP $!; killall -9 rig-guardian; kill -9 $!; sleep 2; mark 1")
    assert guest.port_writes() == [0, SHOCK, "mark 1"]
    guest.run("first --rig rig.fs -e BYE")
    assert guest.port_writes() == [0]


def test_a_session_that_was_held_up_goes_on_without_repeating_the_shock(guest):
    guest.run(start_shocking(guest) + "kill -STOP $!; usleep 200000; kill -CONT $!; wait $!")
    assert guest.port_writes() == [0, SHOCK, 0, TONE, 0]
    assert "guardian" in guest.run("cat said")


def test_a_stall_of_40_ms_does_not_rouse_the_guardian(guest):
    guest.run(start_shocking(guest) + "kill -STOP $!; usleep 40000; kill -CONT $!; mark 1; wait $!")
    assert guest.port_writes() == [0, SHOCK, "mark 1", 0, TONE, 0]
    assert "guardian" not in guest.run("cat said")


@pytest.mark.parametrize("words", ["SHN", "1 $C0D8 B!"])
def test_the_limit_holds_at_the_prompt(guest, words):
    said = guest.run(f"(usleep 900000; mark 1; usleep 400000; mark 2) & "
                     f"first --rig rig.fs -e '{words} 2000 MS'; wait")
    assert guest.port_writes()[:5] == [0, SHOCK, "mark 1", 0, "mark 2"]
    assert "shock" in said


def test_an_8255_has_blocks_and_active_low_lines(guest):
    """Its registers are a latch at port $E0, which the guest can read behind `first`'s back."""
    lines = "DEVICE /dev/comedi2 0 SUBDEVICE 0 OUTPUT lamp ACTIVE-LOW IS-NEUTRAL 1 OUTPUT fan IS-NEUTRAL"
    peek = "dd if=/dev/port bs=1 skip=$((0xe0)) count=1 2>/dev/null | od -An -tu1"
    guest.write("ppi.fs", f"{lines} 8 INPUT lever")
    assert guest.run(f"first --rig ppi.fs -e 'lamp ON fan ON 1000 MS' 2>said & usleep 700000; {peek}; "
                     f"wait; {peek}").split() == ["2", "1"]
    guest.write("ppi.fs", f"{lines} 7 INPUT lever")
    assert "are in one block" in guest.run("first rig test ppi.fs", status=1)


def test_probe_writes_a_rig_file_that_works(guest):
    listing = guest.run("first rig probe -o new.fs")
    for words in "8 A/D channels of 16 bits", "comedi_parport", "24 digital lines", "no card":
        assert words in listing
    assert "response, chamber 1" in guest.run("first rig test new.fs")
    assert guest.port_writes() == []
    assert "This host keeps time" in guest.run("first rig latency rig.fs --seconds 1")


@pytest.mark.parametrize("change, remedy", [
    (("comedi0", "comedi9"), "rig.fs:4: cannot open /dev/comedi9: there is no such device"),
    (("1 CHANNEL", "8 CHANNEL"), "rig.fs:8: response: the A/D channels of /dev/comedi0"),
    (("1 SUBDEVICE", "0 SUBDEVICE"), "Try 1 SUBDEVICE"),
    (("5 VOLTS", "50 VOLTS"), "Its ranges are -10 to 10, -5 to 5 V"),
])
def test_wrong_wiring_is_refused_before_any_line_moves(guest, change, remedy):
    guest.write("rig.fs", RIG.replace(*change))
    assert remedy in guest.run(f"first run delay --rig rig.fs -o a.first {DELAY}", status=1)
    assert guest.port_writes() == []


def test_a_second_program_is_locked_out(guest):
    said = guest.run(start_shocking(guest) + "first --rig rig.fs -e SHF; wait $!")
    assert "is in use" in said
    assert guest.port_writes() == [0, SHOCK, 0, TONE, 0]


def test_an_ordinary_user_needs_the_group_and_is_warned_once_about_priority(guest):
    session = f"su student -c 'first run delay --rig rig.fs -o a.first {DELAY}'"
    assert "group iocard" in guest.run(f"chmod 600 /dev/comedi?; {session}", status=1)
    said = guest.run(f"chmod 666 /dev/comedi?; {session}")
    assert said.count("first rig latency") == 1
    assert guest.port_writes() == [0, *PAIRED, *PROBE, *PAIRED]


@pytest.fixture
def bare(guest):
    """The guest as a computer starts: with modprobe and sudo, and nothing of Comedi loaded."""
    guest.write("/bin/sudo", '#!/bin/sh\nexec "$@"')
    guest.run("chmod +x /bin/sudo; mkdir -p /lib/modules/$(uname -r); "
              "cp /modules/* /lib/modules/$(uname -r); depmod")
    assert "comedi" not in guest.run("remove_modules; lsmod")
    yield guest
    guest.run("killall -9 first 2>/dev/null; wait; usleep 100000; remove_modules; attach_cards")


@pytest.mark.parametrize("printer_modules", ["parport_pc lp ppdev", "parport_pc"])
def test_the_parallel_ports_steps_work_as_written(bare, printer_modules):
    example = (ROOT / "screens/rigs/parallel-port.fs").read_text()
    steps = re.findall(r"(?m)^\\   (\S.*)", example)
    bare.run(f"for module in {printer_modules}; do modprobe $module; done")
    assert "0378-037a : parport0" in bare.run("cat /proc/ioports")
    for step in steps:
        bare.run(step)
    assert "state = active" in bare.run(
        "cat $(dirname $(grep -l PNP040 /sys/bus/pnp/devices/*/id))/resources")
    bare.port_writes()
    bare.run("first --rig parallel-port -e 'TON 10 MS TOF'")
    assert bare.port_writes() == [0, TONE, 0]


def test_the_server_waits_for_a_node_and_its_permissions_and_checks_its_place(bare):
    """Left to configure itself, comedi_test has a place in /sys, as a card on a bus does."""
    bare.write("rig.fs", "DEVICE /dev/comedi0 BUS-PATH comedi_test 0 SUBDEVICE 0 CHANNEL response")
    bare.write("said-so", 'until grep -q "$1" said; do usleep 20000; done')
    bare.run("""su student -c 'exec first serve --rig rig.fs --socket socket' 2>said &
        timeout 20 sh said-so 'no such device' && modprobe comedi_test &&
        timeout 20 sh said-so 'permission denied' && chmod 666 /dev/comedi0 &&
        timeout 20 sh said-so Serving && kill $! && wait $!""")
    assert "bus path comedi_test" in bare.run("first rig probe")
    bare.write("rig.fs", "DEVICE /dev/comedi0 BUS-PATH 0000:03:00.0 0 SUBDEVICE 0 CHANNEL response")
    assert "is the card at comedi_test, not" in bare.run("first rig test rig.fs", status=1)


def test_a_card_that_was_attached_by_hand_cannot_pass_for_a_pinned_one(guest):
    guest.write("rig.fs", RIG.replace("/dev/comedi0", "/dev/comedi0 BUS-PATH 0000:03:00.0"))
    assert "has no bus path" in guest.run("first rig test rig.fs", status=1)
    assert guest.port_writes() == []
