"""`make install` and `make uninstall`, and the unit, man page and completion that they bring."""

import os
import re
import signal
import subprocess
from pathlib import Path

import pexpect
import pytest

from program import BUILD, ROOT, first
from sessions import read_until, started
from standin import Running, set_card, wait_for_level


def make(target, *settings):
    """Installs the build under test as it is."""
    subprocess.run(["make", "-s", "-C", ROOT, "--assume-old=all", target, f"BUILD={BUILD}", *settings],
                   env=os.environ | {"MAKEFLAGS": ""}, umask=0o077, check=True)


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def children_of(pid):
    return [int(child) for path in Path(f"/proc/{pid}/task").glob("*/children") for child in path.read_text().split()]


def commands():
    listing = first("--help").stdout.split("\nCommands")[1].splitlines()[1:]
    return [line.split()[0] for line in listing]


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "my programs"
    make("install", f"PREFIX={folder}")
    return folder


def test_destdir_stages_files_that_all_may_read_and_uninstall_takes_them_away(scratch):
    settings = f"DESTDIR={scratch}/stage", "PREFIX=/opt/lab"
    top = scratch / "stage/opt/lab"
    make("install", *settings)
    assert files_in(top) >= {
        "bin/first", "lib/first/first-hdf5.so", "lib/first/first-matlab.so", "lib/first/first-edf.so", "lib/first/first-xlsx.so",
        "include/first/extension.h", "share/man/man1/first.1", "lib/udev/rules.d/60-first-arduino.rules",
        "share/first/screens/protocols/delay.fs", "share/first/screens/rules/nm.fs", "share/doc/first/docs/rig.md",
        "share/first/screens/rigs/ni-6221.fs", "share/first/examples/median.c", "lib/sysusers.d/first.conf"}
    assert [path for path in top.rglob("*") if path.stat().st_mode & 0o777 not in (0o644, 0o755)] == []
    assert '"/opt/lab/bin/first" serve' in (top / "lib/systemd/system/first.service").read_text()

    (top / "share/first/screens/protocols/mine.fs").touch()
    make("uninstall", *settings)
    assert files_in(scratch / "stage") == {"opt/lab/share/first/screens/protocols/mine.fs"}
    assert list(top.rglob("first*")) == [top / "share/first"]


def test_a_word_in_c_builds_against_the_installed_header(prefix):
    subprocess.run(["cc", "-shared", "-fPIC", "-I", prefix / "include/first", "-o", "median.so",
                    prefix / "share/first/examples/median.c"], check=True)
    assert first("-e", "EXTENSION median.so 3 9 4 MEDIAN-OF-3 .").stdout == "4 "


def test_the_units_last_resort_ends_the_server_and_leaves_the_outputs_safe(prefix):
    unit = dict(re.findall(r"^(\w+)=(.*)", (prefix / "lib/systemd/system/first.service").read_text(), re.M))
    assert unit["KillMode"] == "control-group"
    last_resort = signal.Signals[unit["FinalKillSignal"]]
    Path("rig.fs").write_text("DEVICE /standin/ni_pcimio 2 SUBDEVICE 0 OUTPUT tone")
    set_card()
    with Running("serve", "--rig", "rig.fs", "--socket", "socket") as server:
        server.expect("Serving")
        first("attach", "main", "--socket", "socket", stdin=": RUN SESSION TON 600000 MS END-SESSION ;\nRUN\n")
        wait_for_level(1)
        [guardian] = [pid for pid in children_of(server.pid) if Path(f"/proc/{pid}/comm").read_text() == "rig-guardian\n"]
        for process in (guardian, server.pid):
            os.kill(process, last_resort)
        assert server.wait(60) == -last_resort
        wait_for_level(0)


def test_the_man_page_holds_every_word_of_every_help(prefix):
    page = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", prefix / "share/man/man1/first.1"],
                          capture_output=True, text=True, check=True)
    assert page.stderr == ""
    shown = "".join(re.sub(r"^[A-Z]+$", "", page.stdout, flags=re.M).split())
    for command in [[], *([name] for name in commands())]:
        said = first(*command, "--help").stdout.removeprefix("Usage:").replace("`", "")
        assert "".join(said.split()) in shown


@pytest.fixture
def offers(prefix):
    """Types a line at a real bash, and returns all that Tab would offer for its last word."""
    for name in ("mine.fs", "study.first"):
        Path(name).touch()
    bash = pexpect.spawn("bash", ["--norc"], encoding="utf-8", timeout=60, env=os.environ | {
        "TERM": "dumb", "PATH": f"{prefix}/bin:{os.environ['PATH']}", "XDG_DATA_DIRS": f"{prefix}/share",
        "HISTFILE": "", "FIRST_SOCKET": "socket"})
    bash.delaybeforesend = None
    bash.sendline(". /usr/share/bash-completion/bash_completion")
    bash.sendline(r"""bind -x '"\C-t": printf "<<%s>>" "$READLINE_LINE"; READLINE_LINE='""")

    def typed(line):
        bash.send(f"{line}\x1b*\x14")
        bash.expect(r"<<(first .*)>>")
        return set(bash.match[1].split()[line.count(" "):])

    yield typed
    bash.close(force=True)


def test_bash_completes_commands_choices_screens_and_files(offers):
    assert offers("first ") == {*commands(), "mine.fs"}
    assert offers("first run --fast --seed 1 de") == {"delay"}
    assert offers("first run mi") == {"mine.fs", "mixed-isi"}
    assert offers("first run fr --set RA") == {"RATIO="}
    assert offers("first run delay --seed ") == set()
    assert offers("first run delay --traces ") == {"window", "terminal", "none"}
    assert offers("first run delay -o s") == {"study.first"}
    assert offers("first serve --rig ni") == {"ni-6221"}
    assert offers("first analyze --rule e") == {"emg", "emg-skin", "eyelid"}
    assert offers("first analyze --pool s") == {"study.first"}
    assert offers("first analyze study.first --by b") == {"bin", "block"}
    assert offers("first export study.first --format ") == {"csv", "nwb", "medpc"}
    assert offers("first import --decimal ") == {"point", "comma"}
    assert offers("first plot c") == {"cumulative"}
    assert offers("first plot learning s") == {"study.first"}
    assert offers("first rig ") == {"camera", "flash", "probe", "show", "test", "calibrate", "latency"}
    assert offers("first merge -") == {"-o", "--session", "--help"}


def test_bash_completes_the_stations_of_a_server(offers):
    Path("room.fs").write_text("SIMULATED STATION left NEXT-FREE OUTPUT feeder STATION right NEXT-FREE OUTPUT feeder")
    with started("serve", "--rig", "room.fs", "--socket", "socket") as server:
        read_until(server, "Serving")
        assert offers("first attach ") == {"left", "right"}


def test_bash_offers_only_options_that_the_command_takes(offers):
    for command in commands():
        options = offers(f"first {command} --") - {"--help"}
        # An option that takes a value takes its own name, so the only complaint is of the last one.
        for option in options:
            complaint = first(command, option, option, "--no-such", status=2).stderr
            assert f"unknown option {option}" not in complaint, command
