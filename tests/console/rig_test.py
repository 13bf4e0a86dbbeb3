"""`first rig`, on the stand-in's cards."""

import re
import signal
import time
from pathlib import Path

import pytest

from program import ROOT, first
from standin import Running, levels, on_cards, set_card, wait_for_level

RIG = """DEVICE /standin/ni_pcimio
2 SUBDEVICE
0 OUTPUT tone
1 OUTPUT shock   30 MS LONGEST-ON
4 INPUT lever
0 SUBDEVICE
1 CHAMBER 0 CHANNEL response
2 CHAMBER 1 CHANNEL response
"""
CARDS = ["ni_pcimio", "usbdux", "usbduxsigma", "cb_pcidas", "adv_pci1710"]


@pytest.fixture(autouse=True)
def rig(scratch):
    Path("rig.fs").write_text(RIG)
    set_card()


@pytest.mark.parametrize("card", CARDS)
def test_a_probed_rig_file_works_as_it_is_and_with_its_suggestions(card):
    listing = on_cards("rig", "probe", f"/standin/{card}", "-o", "new.fs")
    assert re.search(r"subdevice 0: (8|16) A/D channels of \d+ bits; ranges -10 to 10", listing)
    assert ("comedi_soft_calibrate" in listing) == (card == "ni_pcimio")
    assert "response, chamber 1" in on_cards("rig", "test", "new.fs")
    assert levels() == []
    Path("new.fs").write_text(re.sub(r"(?m)^\\ (?=\d)", "", Path("new.fs").read_text()))
    assert "tone" in on_cards("rig", "test", "new.fs")


def test_probe_pins_each_card_so_that_a_swap_is_refused():
    listing = on_cards("rig", "probe", "/standin/ni_pcimio", "/standin/ni_pcimio_twin", "-o", "new.fs")
    assert re.findall(r"bus path (\S+)", listing) == ["0000:03:00.0", "0000:03:01.0"]
    assert "could change numbers" not in on_cards("rig", "test", "new.fs")
    text = Path("new.fs").read_text()
    swapped = re.sub(r"(?<=/standin/ni_pcimio)(_twin)?", lambda end: "" if end[1] else "_twin", text)
    Path("new.fs").write_text(swapped)
    assert "is the card at 0000:03:01.0, not" in on_cards("rig", "test", "new.fs", status=1)
    Path("new.fs").write_text(re.sub(r"BUS-PATH.*", "", text))
    assert "could change numbers" in on_cards("rig", "test", "new.fs")


def test_probe_offers_the_pfi_lines_and_no_false_timer():
    listing = on_cards("rig", "probe", "/standin/ni_pcimio", "/standin/usbdux", "-o", "new.fs")
    assert re.findall(r"subdevice (\d+): (\d+) digital", listing) == [("2", "8"), ("7", "16"), ("2", "8")]
    assert "CARD-TIMER" not in Path("new.fs").read_text()


@pytest.mark.parametrize("job", [["test"], ["calibrate"], ["latency", "--seconds", 1]])
def test_every_job_says_that_the_cards_calibration_is_missing(job):
    with Running("rig", *job, "rig.fs") as running:
        running.expect("Warning: /standin/ni_pcimio is not calibrated")


def test_probe_overwrites_nothing_and_explains_a_missing_card():
    assert "rig.fs exists" in on_cards("rig", "probe", "/standin/usbdux", "-o", "rig.fs", status=1)
    assert Path("rig.fs").read_text() == RIG
    assert "group iocard" in on_cards("rig", "probe", "/standin/forbidden", status=1)
    assert "not a Comedi device" in first("rig", "probe", "rig.fs", status=1).stderr


@pytest.mark.parametrize(
    "answers, fired",
    [("\n\nyes\n\n", [0, 1, 0, 2, 0]), ("s\ny\n", [0]), ("s\n\n", [0]), ("q\nyes\n", [0]),
     ("", [0])],
)
def test_a_shock_fires_only_after_yes(answers, fired):
    on_cards("rig", "test", "rig.fs", stdin=answers)
    assert levels() == fired


def test_a_test_pulse_keeps_to_the_limits():
    Path("rig.fs").write_text(RIG.replace("LONGEST-ON", "LONGEST-ON 1000 SECONDS SHORTEST-OFF"))
    said = on_cards("rig", "test", "rig.fs", stdin="s\nyes\nyes\n")
    assert "On for 30 ms" in said and "Held back" in said
    assert levels() == [0, 2, 0]


def test_inputs_and_channels_show_live_until_the_card_goes():
    with Running("rig", "test", "--rig", "rig.fs") as test:
        test.answer("tone", "q")
        test.expect("off  0 times")
        set_card(volts=2.5, lines=1 << 4)
        test.expect("on   1 times")
        test.expect("2.500 V")
        set_card(volts=10)
        test.expect("CLIPPED")
        set_card(gone=True)
        test.expect("/standin/ni_pcimio has failed")
        test.finish(status=1)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_guardian_stands_behind_a_test(ending):
    with Running("rig", "test", "rig.fs") as test:
        test.stdin.write(b"\n" + b"a\n" * 100)
        wait_for_level(1)
        test.send_signal(ending)
        test.finish(status=-ending)
    assert levels()[-1] == 0


def hold(calibration, volts, position):
    calibration.expect("Hold it at")
    set_card(volts=volts)
    calibration.answer("skip: ", position)


def test_calibration_maps_two_positions_and_can_be_done_again():
    for volts_at_10, expected in (3, "5.000 mm"), (-3, "-2.500 mm"):
        with Running("rig", "calibrate", "rig.fs") as calibration:
            calibration.answer("skip: ", "")
            hold(calibration, 1, 0)
            hold(calibration, volts_at_10, "10.0")
            assert "Saved" in calibration.finish()
        set_card(volts=2)
        shown = on_cards("rig", "test", "rig.fs")
        assert re.search(r"chamber 1 +2\.000 V", shown)
        value = float(re.search(r"chamber 2 +(\S+) mm", shown)[1])
        assert value == pytest.approx(float(expected.split()[0]), abs=0.002)
    assert Path("rig.fs").read_text().startswith(RIG)


def test_calibration_refuses_readings_that_say_nothing():
    with Running("rig", "calibrate", "rig.fs") as calibration:
        hold(calibration, 1, "1,5")
        calibration.expect("Type a number")
        hold(calibration, 10, 0)
        calibration.expect("end of the card's range")
        hold(calibration, 1, 0)
        hold(calibration, 1, 10)
        calibration.expect("too alike")
        calibration.finish()
    assert Path("rig.fs").read_text() == RIG
    assert "first rig show" in first("rig", "calibrate", "ni-6221", status=1).stderr


def test_latency_judges_against_the_rigs_tolerance_and_fires_nothing():
    Path("rig.fs").write_text(RIG + "0.1 MS TICK 0.001 MS TOLERANCE")
    with Running("rig", "latency", "rig.fs", "--seconds", 2) as latency:
        latency.expect("Timing")
        wait_for_level(0)
        for _ in range(3):
            latency.send_signal(signal.SIGSTOP)
            time.sleep(0.01)
            latency.send_signal(signal.SIGCONT)
            time.sleep(0.01)
        said = latency.finish(status=1)
    assert "does not keep time" in said and "raise the rig file's TOLERANCE" in said
    assert "Reading the card" in said and levels() == [0]
    Path("rig.fs").write_text(RIG + "1 SECONDS TOLERANCE")
    assert "none of 1000 deadlines" in on_cards("rig", "latency", "rig.fs", "--seconds", 1)


def test_a_missing_device_is_an_error_and_never_the_simulator():
    Path("simulator").write_text(RIG.replace("/standin/ni_pcimio", "./no-such-card"))
    said = first("rig", "test", "simulator", status=1)
    assert said.stderr.startswith("simulator:1: cannot open ./no-such-card") and not said.stdout
    assert "ni-6221" in first("rig", "show", "ni6221", status=1).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_rig_file_saved_on_windows_reads_the_same(encoding):
    text = "\\ Düsseldorf\n" + RIG
    Path("rig.fs").write_text(text, encoding=encoding, newline="\r\n")
    assert first("rig", "show", "rig.fs").stdout == text


def test_the_manuals_rig_files_and_scripts_work():
    manual = (ROOT / "docs/rig.md").read_text()
    Path("presses.txt").write_text(re.search(r"```text\n(\\ time.*?)```", manual, re.S)[1])
    examples = re.findall(r"```forth\n(.*?)```", manual, re.S)
    assert len(examples) >= 3
    for example in examples:
        Path("rig.fs").write_text(example.replace("/dev/comedi0", "/standin/cb_pcidas")
                                  .replace("/dev/comedi1", "/standin/usbdux"))
        on_cards("rig", "test", "rig.fs")


def test_the_manual_has_every_word_of_a_rig_file():
    sources = "".join(path.read_text() for path in ROOT.glob("words/rigfile/*.c"))
    words = re.findall(r'\{"\(?([A-Z-]+)\)?", "\(', sources)
    manual = "".join((ROOT / f"docs/{page}.md").read_text() for page in ("rig", "arduino", "camera", "sound"))
    assert len(words) > 30
    assert [word for word in words if not re.search(rf"`[^`]*\b{word}\b[^`]*`", manual)] == []
