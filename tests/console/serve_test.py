"""`first serve`, `attach` and `status`."""

import contextlib
import grp
import os
import signal
import socket
import stat

import pytest

from program import first
from sessions import (assert_replays, at_terminal, events, eventually, exit_status, outcomes, read_until, started,
                      times, values, write)

BOX = "STATION {} PRESSES presses.txt NEXT-FREE INPUT lever NEXT-FREE OUTPUT feeder NEXT-FREE OUTPUT houselight\n"


@pytest.fixture(autouse=True)
def room(scratch, monkeypatch):
    monkeypatch.setenv("FIRST_SOCKET", "socket")
    write("presses.txt", "50 lever 20 every 50 times 100000\n")
    write("room.fs", "SIMULATED\n" + "".join(BOX.format(name) for name in ("one", "two", "three")))


@contextlib.contextmanager
def serving(*options):
    with started("serve", "--rig", "room.fs", *options) as server:
        read_until(server, "Serving")
        yield server
        server.terminate()
        assert server.wait(60) == 0, server.stderr.read()


def status():
    return {line.split()[0]: line.split()[1:] for line in first("status").stdout.splitlines()[1:]}


def begin(station, reinforcers=100000):
    first("attach", station, stdin=f"SUBJECTS: rat-{station}\nPROTOCOL fr 2 TO RATIO {reinforcers} TO REINFORCERS\nRUN\n")


def test_stations_start_and_stop_by_themselves():
    with serving():
        begin("one")
        first("attach", "two", stdin="PROTOCOL crf 3 TO REINFORCERS VARIABLE SCORE 42 SCORE ! MONITOR SCORE\n")
        assert "Session finished" in first("attach", "two", "--wait", stdin="RUN\n").stderr
        seen = status()
        assert seen["one"][:3] == ["running", "rat-one", "fr"] and seen["three"] == ["idle"]
        assert (seen["two"][0], seen["two"][5], seen["two"][-1]) == ("finished", "3", "SCORE=42")
        assert first("attach", "one", stdin="RATIO .\n").stdout == "2 "
        assert "RATIO?" in first("attach", "three", stdin="RATIO .\n", status=1).stderr
    assert outcomes("one.first") == ["interrupted"] and values(events("one.first"), "houselight") == [1, 0]
    assert not os.path.exists("socket")
    assert_replays("one.first")
    assert_replays("two.first")


def test_each_station_has_random_numbers_of_its_own():
    with serving("--seed", 1):
        drawn = [first("attach", name, stdin="1 1000000000 RANGE .\n").stdout for name in ("one", "two")]
    assert drawn[0] != drawn[1]


def test_an_error_or_an_endless_loop_ends_only_its_own_station():
    with serving():
        begin("one")
        for name, slip, cause in (("two", "BEGIN AGAIN", "never waits"), ("three", "0 @", "address")):
            text = f": RUN SESSION houselight ON 10 MS {slip} END-SESSION ;\nRUN\n"
            assert cause in first("attach", name, "--wait", stdin=text, status=1).stderr
            assert values(events(f"{name}.first"), "houselight") == [1, 0]
        assert status()["one"][0] == "running"
    log = events("one.first")
    fed = [e.planned for e in log if e.name == "feeder" and e.value == 1]
    assert len(fed) > 10 and fed == times(log, "lever")[1::2][:len(fed)]


def test_attach_has_a_prompt_and_leaving_it_leaves_the_session():
    with serving():
        begin("one")
        with at_terminal("attach", "one") as child:
            child.expect(r"Session 1 in one.first.*one running> ")
            child.sendline("REINFORCER\t 1+ .")
            child.expect_exact("100001  ok")
            child.sendline(": L 12 12 * . CR BEGIN AGAIN ; L")
            child.expect_exact("144")
            child.sendintr()
            child.expect_exact("The session goes on")
            child.sendline("bye")
            assert exit_status(child) == 0
        assert status()["one"][0] == "running"


def test_a_client_that_stalls_or_vanishes_does_not_touch_the_session():
    with serving(), socket.socket(socket.AF_UNIX) as silent, socket.socket(socket.AF_UNIX) as confused:
        silent.connect("socket")
        confused.connect("socket")
        confused.sendall(b"hello, is this the right place?")
        first("attach", "one", stdin="CREATE ROW 1000 ALLOT  ROW 1000 BLANK\n"
                                     ": TALK 1 3000 FOR ROW 1000 TYPE CR 1 MS NEXT ; : RUN SESSION TALK END-SESSION ;\n")
        for how in (signal.SIGKILL, signal.SIGSTOP):
            with at_terminal("attach", "one") as child:
                child.expect_exact("one")
                if how == signal.SIGKILL:
                    child.sendline("RUN")
                    child.expect_exact("Session 1")
                child.kill(how)
                if how == signal.SIGSTOP:
                    assert eventually(lambda: outcomes("one.first")[0]) == "finished"


def test_only_the_owner_or_the_group_can_open_the_socket():
    with serving():
        assert stat.S_IMODE(os.stat("socket").st_mode) == 0o600
    with serving("--group", grp.getgrgid(os.getgid()).gr_name):
        assert stat.S_IMODE(os.stat("socket").st_mode) == 0o660
    assert "no group" in first("serve", "--group", "no-such-group", status=1).stderr


def test_the_socket_takes_the_place_of_a_dead_servers_only():
    assert "Is `first serve` running?" in first("status", status=1).stderr
    with started("serve", "--rig", "room.fs") as server:
        read_until(server, "Serving")
        assert "another" in first("serve", status=1).stderr
    with serving():
        assert "Did you mean three?" in first("attach", "thre", status=1).stderr
    assert "not a socket" in first("serve", "--socket", "room.fs", status=1).stderr
