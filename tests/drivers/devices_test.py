"""Rigs of several devices: one that blocks beside one that does not, and real ones beside a simulated one."""

from pathlib import Path

import pytest

from program import first, table
from sessions import assert_replays, events, outcomes, query, times, values, write
from standin import Running, levels, on_cards, set_card, wait_for_level

SHOCK_CARD, USB_CARD = 0, 2  # their subdevices, by which the stand-in's log tells them apart
TWO_CARDS = """DEVICE /standin/usbdux 2 SUBDEVICE  0 OUTPUT lamp IS-NEUTRAL
1 OUTPUT puff 100 MS LONGEST-ON 300 MS SHORTEST-OFF  {more}
DEVICE /standin/digital 0 SUBDEVICE  0 OUTPUT shock 200 MS LONGEST-ON
"""
MIXED = """DEVICE /standin/digital 0 SUBDEVICE  0 OUTPUT tone  1 OUTPUT shock 100 MS LONGEST-ON  8 INPUT pedal
SIMULATED-DEVICE  0 CHANNEL response  0 INPUT lever  0 OUTPUT houselight IS-NEUTRAL
"""
RUN = ["run", "p.fs", "--rig", "rig.fs", "-o", "a.first"]


def changes():
    """(card, levels) for each write that changed a line."""
    now, found = {}, []
    for line in Path("lines.log").read_text().splitlines():
        card, level = map(int, line.split()[1:])
        if now.get(card, 0) != level:
            found.append((card, level))
        now[card] = level
    return found


def session_while_usb_blocks(line, block_ms, more="", status=0):
    set_card()
    with Running("--rig", write("rig.fs", TWO_CARDS.format(more=more)), "-o", "a.first") as console:
        console.stdin.write(b"UNREHEARSED SESSION\n")
        console.expect("Session 1")
        set_card(block_ms=block_ms)
        return console.finish(status, f"{line} END-SESSION\n")


def test_a_card_that_blocks_delays_no_other_and_its_edges_have_their_true_times():
    session_while_usb_blocks("lamp ON SHN 900 MS SHF", block_ms=700)
    assert changes() == [(SHOCK_CARD, 1), (SHOCK_CARD, 0), (USB_CARD, 1), (USB_CARD, 0)]
    log = events()
    assert [(e.name, e.value) for e in log if e.name in ("lamp", "shock")] == [
        ("lamp", 1), ("shock", 1), ("shock", 0), ("lamp", 0)]
    assert times(log, "lamp")[0] - times(log, "shock")[0] >= 699
    assert values(log, "cut-off") == ["shock"] and values(log, "guardian") == []
    assert outcomes() == ["finished"]
    assert_replays()


def test_a_card_that_stays_blocked_ends_the_session_and_the_others_are_safe_and_recorded():
    said = session_while_usb_blocks("SHN 9000 MS", block_ms=1500, more="7 INPUT lever", status=1)
    assert "/standin/usbdux has failed: it has not answered" in said and "may still be on" in said
    assert changes() == [(SHOCK_CARD, 1), (SHOCK_CARD, 0)]
    assert values(events(), "shock") == [1, 0] and values(events(), "guardian") == []
    assert outcomes() == ["failed"]


def test_a_rest_counts_from_when_a_slow_card_really_went_safe():
    session_while_usb_blocks("puff 50 PULSE 400 MS puff 50 PULSE 100 MS", block_ms=300)
    assert changes() == [(USB_CARD, 2), (USB_CARD, 0)]
    assert values(events(), "refused") == ["puff"]


def test_when_one_card_vanishes_the_record_shows_the_other_going_safe():
    write("rig.fs", TWO_CARDS.format(more="7 INPUT lever") + "1 OUTPUT tone")
    write("p.fs", ": RUN SESSION TON 50000 MS TOF END-SESSION ;")
    set_card()
    with Running(*RUN) as session:
        wait_for_level(2)
        set_card(gone=True)
        session.finish(status=1)
    assert values(events(), "tone") == [1, 0]


@pytest.mark.parametrize("order", [1, -1])
def test_a_write_that_fails_on_one_card_is_still_recorded_for_the_other(order):
    cards = ["DEVICE /standin/usbdux 2 SUBDEVICE 0 OUTPUT lamp IS-NEUTRAL",
             "DEVICE /standin/digital 0 SUBDEVICE 0 OUTPUT shock 200 MS LONGEST-ON"]
    set_card()
    with Running("--rig", write("rig.fs", "\n".join(cards[::order])), "-o", "a.first") as console:
        console.stdin.write(b"UNREHEARSED SESSION\n")
        console.expect("Session 1")
        set_card(gone=True)
        console.finish(1, "lamp ON SHN 9000 MS\n")
    assert changes() == [(SHOCK_CARD, 1), (SHOCK_CARD, 0)]
    assert values(events(), "shock") == [1, 0] and values(events(), "lamp") == []


def test_a_card_with_its_own_thread_gives_inputs_levels_and_positions():
    write("rig.fs", TWO_CARDS.format(more="7 INPUT lever  0 SUBDEVICE 0 CHANNEL response  "
                                          "1 SUBDEVICE 0 LEVEL dial 0 VOLTS 4 VOLTS RANGE IS-NEUTRAL"))
    write("p.fs", """: RUN  SESSION  dial 2.0 VOLTS  lamp ON  lever 60000 AWAIT-FOR DROP
        50 MS  1 POSITION S" volts" FSEND  END-SESSION ;""")
    set_card(volts=1)
    with Running(*RUN) as session:
        wait_for_level(1)
        set_card(volts=2.5, lines=1 << 7)
        session.finish()
    log = events()
    assert values(log, "lever") == [1] and values(log, "dial") == [2, 0]
    assert values(log, "volts") == pytest.approx([2.5], abs=0.01)
    assert_replays()


def test_a_scan_joins_the_channels_of_a_card_that_blocks_and_one_that_does_not():
    write("rig.fs", """20 MS SAMPLING
        DEVICE /standin/usbdux 0 SUBDEVICE  1 CHAMBER 0 CHANNEL response
        DEVICE /standin/adv_pci1710 0 SUBDEVICE  2 CHAMBER 0 CHANNEL response -5 VOLTS 5 VOLTS RANGE""")
    write("p.fs", "NEEDS conditioning\nTRIAL: T 100 AT ;TRIAL\n: RUN SESSION T END-SESSION ;")
    set_card(volts=4)
    on_cards(*RUN)
    for subject, volts in (("S1", 4), ("S2", 2)):  # the stand-in's counts ignore the range
        first("export", "a.first", "--subject", subject, "--format", "csv", "-o", f"{subject}.csv")
        cells = [line.split(",")[-1] for line in Path(f"{subject}.csv").read_text().splitlines()[1:]]
        samples = [float(cell) for cell in cells if cell]
        assert len(samples) > 10 and samples == pytest.approx([volts] * len(samples), abs=0.01)


def test_a_simulated_rabbit_answers_a_real_shock_and_the_session_is_marked_as_simulated():
    write("rig.fs", MIXED)
    write("p.fs", "NEEDS conditioning\nTRIAL: T 0 AT TON 100 AT SHN 150 AT SHF TOF ;TRIAL\n: RUN SESSION T END-SESSION ;")
    set_card()
    assert "has a SIMULATED-DEVICE" in on_cards(*RUN, "--seed", 1)
    assert levels() == [0, 1, 3, 0]
    (trial,) = table("analyze", "a.first")
    assert trial["simulated"] == "1" and float(trial["ur_amplitude"]) > 3
    assert_replays()
    on_cards(*RUN)
    assert query("SELECT day FROM subjects") == [(1,), (2,)]


def test_a_script_works_the_simulated_inputs_beside_real_ones():
    write("rig.fs", MIXED + "PRESSES presses.txt")
    write("presses.txt", "20 lever 60\n")
    write("p.fs", ": RUN SESSION lever 9000 AWAIT-FOR DROP TON pedal 9000 AWAIT-FOR DROP TOF END-SESSION ;")
    set_card()
    with Running(*RUN) as session:
        wait_for_level(1)
        set_card(lines=1 << 8)
        session.finish()
    assert [e.name for e in events() if e.value == 1] == ["simulated", "session", "lever", "tone", "pedal"]
    write("presses.txt", "20 pedal 60\n")
    assert "rig.fs:1: pedal: it is on a real device" in on_cards(*RUN, status=1)


@pytest.mark.parametrize("more, options, complaint", [
    ("", ["--fast"], "is a real rig"),
    ("STREAMING DEVICE /standin/usbdux 0 SUBDEVICE 1 CHANNEL more", [], "rig.fs:3: more: STREAMING needs all"),
    ("BUS-PATH 0000:03:00.0", [], "Put a DEVICE above it"),
    ("DEVICE /standin/absent 0 SUBDEVICE 0 INPUT more", [], "cannot open /standin/absent"),
])
def test_a_mixed_rig_is_a_real_rig(more, options, complaint):
    write("rig.fs", MIXED + more)
    write("p.fs", ": RUN SESSION 10 MS END-SESSION ;")
    assert complaint in on_cards(*RUN, *options, status=1)
    assert levels() == []
