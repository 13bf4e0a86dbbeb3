"""The unchanged program on a pseudo-terminal, in real time. A loaded host may lag, so these judge no punctuality."""

import os
import pty
import shutil
import signal
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from bench import GREETING, Board, events, lockstep, seal, unseal, wait_until
from program import FIRST, first, table
from sessions import BRISK, assert_replays, at_terminal, outcomes, read_until, say, started, write
from standin import Running, levels

RIG = "ARDUINO box.port  8 OUTPUT tone  9 OUTPUT shock 60 SECONDS LONGEST-ON  10 INPUT lever  0 CHANNEL response\n"


@pytest.mark.parametrize("model, bootloader", [("uno", "optiboot"), ("nano", "optiboot"), ("nano", "old"), ("mega", "mega")])
def test_a_new_board_is_flashed_through_its_bootloader_and_then_probed(model, bootloader):
    board = Board(model=model, bootloader=bootloader, program=False)
    with board.on_pty():
        assert "The board answers" in first("rig", "flash", "box.port", "--board", model).stderr
        assert f"box.port: Arduino {model.title()}" in first("rig", "probe", "box.port", "-o", "my.fs").stdout
    assert "ARDUINO box.port" in first("rig", "show", "my.fs").stdout
    assert {line.detail[:2] for line in board.log("pin")} == {"B7" if model == "mega" else "B5"}


def test_flashing_without_avrdude_or_the_firmware_says_how_to_get_it():
    with Board(bootloader="optiboot").on_pty():
        assert "apt install avrdude" in first("rig", "flash", "box.port", "--board", "uno", status=1, env={"PATH": "."}).stderr
    shutil.copy(FIRST, "first")
    alone = subprocess.run(["./first", "rig", "flash", "box.port", "--board", "uno"], capture_output=True, text=True, check=False)
    assert "make firmware" in alone.stderr


def test_a_session_runs_with_a_card_beside_the_box():
    board = Board()
    write("rig.fs", RIG.replace("8 OUTPUT tone", "") + "DEVICE /standin/digital 0 SUBDEVICE 0 OUTPUT tone")
    with board.on_pty(), Running("run", "delay", "--rig", "rig.fs", "-o", "a.first", "--set", "TRIALS=3", *BRISK) as session:
        session.finish()
    assert levels() == [0, 1, 0, 1, 0, 1, 0] and len(table("analyze", "a.first")) == 3
    assert len(board.pulses(9)) == sum(row["value"] == "1" for row in events("shock")) > 0
    assert_replays()


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGSTOP])
@pytest.mark.parametrize("with_guardian", [False, True])
def test_a_dead_host_leaves_the_box_safe(ending, with_guardian):
    board = Board()
    line = ": HOLD-ON  BEGIN SHN 100 MS SHF 0 MS AGAIN ;  UNREHEARSED SESSION HOLD-ON"
    with board.on_pty(), started("--rig", write("rig.fs", RIG), "-o", "a.first", "-e", line) as host:
        wait_until(lambda: board.edges(9))
        (guardian,) = (int(pid) for pid in Path(f"/proc/{host.pid}/task/{host.pid}/children").read_text().split()
                       if "guardian" in Path(f"/proc/{pid}/comm").read_text())
        if with_guardian:
            os.kill(guardian, signal.SIGKILL)
        host.send_signal(ending)
        wait_until(lambda: board.log("said")[-1].ms > board.log("heard")[-1].ms + 300)
        assert board.edges(9)[-1].state == "0"
        last_orders = [line for line in board.log("wrote") if not line.detail.startswith("00")][-1]
        assert board.edges(9)[-1].ms < last_orders.ms + 100


def test_a_board_is_locked_while_it_is_in_use_and_one_that_is_unplugged_ends_the_session():
    board = Board()
    with board.on_pty() as simulator, started("run", "delay", "--rig", write("rig.fs", RIG), "-o", "a.first", "--set", "TRIALS=9999", *BRISK) as host:
        read_until(host, "Trial 2")
        for command in (["rig", "test", "rig.fs"], ["rig", "flash", "box.port", "--board", "uno"], ["rig", "probe", "box.port"]):
            assert "box.port is in use" in first(*command, status=1).stderr
        assert len(board.log("reset")) == 1
        simulator.terminate()
        read_until(host, "box.port has gone")
        assert host.wait(60) == 1
    assert outcomes() == ["failed"] and len(table("analyze", "a.first")) >= 2


@contextmanager
def impostor(says):
    """A port on which something else than this firmware speaks."""
    master, slave = pty.openpty()
    os.symlink(os.ttyname(slave), "box.port")
    os.set_blocking(master, False)
    over = threading.Event()

    def speak():
        while not over.wait(0.02):
            try:
                heard = os.read(master, 4096)
            except BlockingIOError:
                heard = b""
            os.write(master, says(heard))

    thread = threading.Thread(target=speak)
    thread.start()
    yield
    over.set()
    thread.join()


def greet_as_version_9(heard):
    frames = [frame for frame in heard.split(b"\0") if len(frame) == 7 and frame[1] == 1]
    return seal([GREETING, *(unseal(frames[-1])[1:] if frames else b"\0\0"), 9, 1])


@pytest.mark.parametrize("says, message", [
    (lambda heard: b"", "box.port does not answer"),
    (lambda heard: b"Grbl 1.1h ['$' for help]\r\n", "box.port runs another program"),
    (greet_as_version_9, "box.port has version 9 of FIRST's firmware")])
def test_a_board_with_other_firmware_is_refused_with_the_remedy(says, message):
    with impostor(says):
        said = first("run", "delay", "--rig", write("rig.fs", RIG), "-o", "a.first", status=1).stderr
    assert f"rig.fs:1: {message}" in said and "first rig flash box.port --board" in said and not Path("a.first").exists()


@pytest.mark.parametrize("model, line, message", [
    ("uno", "20 OUTPUT far", "far: the Uno has no pin 20. Choose one from 2 to 19"),
    ("uno", "6 CHANNEL far", "far: the Uno has no pin A6"),
    ("nano", "14 OUTPUT twin", "pin 14 is claimed twice"),
    ("mega", "5 INPUT slow", "slow: the Mega cannot time an input on pin 5. Use pin 2, 3,")])
def test_a_pin_that_this_board_lacks_is_refused_before_any_moves(model, line, message):
    board = Board(model=model)
    rig = write("rig.fs", RIG.replace("box.port", "box") + line)
    assert message in lockstep("run", "delay", "--rig", rig, "-o", "a.first", boards=[board], status=1)
    assert not board.log("pin")


def test_rig_test_fires_each_output_and_shows_the_inputs():
    board = Board().drive(None, 10, 1)
    with board.on_pty(), Running("rig", "test", write("rig.fs", RIG)) as test:
        test.expect("tone (box.port, pin 8)")
        for question, answer in [("Enter fires it", ""), ("Enter goes on", ""), ("Type yes", "yes"), ("Enter to go on", "")]:
            test.answer(question, answer)
        test.expect("lever                          on")
        test.expect(" 0.977 V ")
        test.finish()
    assert len(board.pulses(8)) == len(board.pulses(9)) == 1


def test_rig_calibrate_writes_lines_that_the_rig_file_takes():
    board = Board()
    with board.on_pty() as simulator, Running("rig", "calibrate", write("rig.fs", RIG + "2 3 ENCODER wheel\n")) as calibration:
        calibration.answer("a known position", 0)
        calibration.expect("It reads 0.9766 V")
        moved_at = board.log("said")[-1].ms
        simulator.stdin.write("hold 0 600\n")
        wait_until(lambda: board.log("said")[-1].ms > moved_at + 500)
        calibration.answer("another position", 10)
        assert "Saved: 5.12 mm a volt" in calibration.finish()
    assert "ARDUINO box.port  0 CALIBRATE mm" in first("rig", "show", "rig.fs").stdout


def test_rig_latency_times_the_way_there_and_back_and_fires_nothing():
    board = Board()
    said = lockstep("rig", "latency", write("rig.fs", RIG.replace("box.port", "box")), "--seconds", 2, boards=[board])
    # The bridge holds bytes for up to 4.1 ms, and two frames take 3 ms on the wire.
    assert 4 <= float(said.split("Arduino and back:  median")[1].split()[0]) <= 10 and "This host keeps time" in said
    assert not board.edges(8) and not board.edges(9)


def test_no_empty_session_is_stored_on_a_rig_that_has_failed():
    with Board().on_pty() as simulator, at_terminal("--rig", write("rig.fs", RIG), "-o", "a.first") as console:
        console.sendline("UNREHEARSED SESSION 99 SECONDS MS")
        console.expect("Session 1 in")
        simulator.terminate()
        console.expect("Session failed")
        say(console, "UNREHEARSED SESSION", "no session was started. box.port has gone")
    assert outcomes() == ["failed"]
