"""Runs sessions for the tests, and reads what they left."""

import contextlib
import os
import sqlite3
import subprocess
import time
from collections import namedtuple
from pathlib import Path

import pexpect

from program import FIRST, first, table

Event = namedtuple("Event", "session subject time planned name value")

# A real-time `delay` session with trials of about 0.2 s.
BRISK = [
    *("--set", "ITI-MEAN=100", "--set", "ITI-RANGE=0", "--set", "ISI=60", "--set", "US-LENGTH=20"),
    *("--set", "BEFORE-MS=20", "--set", "AFTER-MS=20"),
]


def settings(**values):
    return [part for name, value in values.items() for part in ("--set", f"{name.replace('_', '-')}={value}")]


def write(path, text):
    Path(path).write_text(text)
    return path


def run(protocol, *options, library="a.first", seed=1, status=0, **values):
    """Runs a protocol on the virtual clock. A text with a line break in it is the protocol itself."""
    if "\n" in protocol:
        protocol = write("own.fs", protocol)
    return first("run", protocol, "--fast", "--seed", seed, "-o", library, *options,
                 *settings(**values), status=status)


def number(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def events(library="a.first"):
    return [
        Event(int(row["session"]), row["subject"], float(row["time_ms"]), number(row["planned_ms"]),
              row["event"], number(row["value"]))
        for row in table("events", library)
    ]


def times(log, name, value=1, subject=None):
    """When an event had a value, for one subject if that is given."""
    return [e.time for e in log if e.name == name and e.value == value
            and (subject is None or e.subject in ("", subject))]


def values(log, name):
    return [e.value for e in log if e.name == name]


def query(sql, library="a.first"):
    with contextlib.closing(sqlite3.connect(f"file:{library}?mode=ro", uri=True, timeout=30)) as db:
        return db.execute(sql).fetchall()


def outcomes(library="a.first"):
    return [row[0] for row in query(
        "SELECT outcome FROM sessions s LEFT JOIN endings e ON e.session = s.id ORDER BY s.id", library)]


def assert_replays(library="a.first"):
    assert "the same" in first("replay", library).stdout


def scripted_rig(presses, inputs="NEXT-FREE INPUT lever 10 MS DEBOUNCE  NEXT-FREE INPUT lever2 10 MS DEBOUNCE"):
    """The options for an operant chamber whose levers a script works. A bare time is a press of `lever`."""
    write("presses.txt", "".join(f"{p}\n" if isinstance(p, str) else f"{p} lever 40\n" for p in presses))
    outputs = "".join(f"NEXT-FREE OUTPUT {name}\n" for name in ("feeder", "houselight", "light", "tone"))
    return ["--rig", write("box.fs", f"SIMULATED\nPRESSES presses.txt\n{inputs}\n{outputs}"
                                     "NEXT-FREE OUTPUT shock 1 SECONDS LONGEST-ON\n")]


def preloading(library, **variables):
    options = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {**os.environ, "LD_PRELOAD": str(library), "ASAN_OPTIONS": options, **variables}


@contextlib.contextmanager
def started(*arguments, **options):
    """`first` in the background, with its messages in a pipe."""
    options = {"stdin": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True, **options}
    with subprocess.Popen([FIRST, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(process, text):
    """Returns the messages up to and including the line that has the text."""
    seen = ""
    for line in process.stderr:
        seen += line
        if text in line:
            return seen
    raise AssertionError(f"{text!r} never came:\n{seen}")


@contextlib.contextmanager
def at_terminal(*arguments, program=FIRST, **variables):
    """`first` on a pseudo-terminal."""
    child = pexpect.spawn(str(program), list(map(str, arguments)), encoding="utf-8", timeout=30,
                          env={**os.environ, "TERM": "xterm", "LANG": "C.UTF-8", **variables},
                          dimensions=(50, 120))
    child.delaybeforesend = None
    try:
        yield child
    finally:
        child.close(force=True)


def say(child, line, answer="ok"):
    child.sendline(line)
    child.expect_exact(answer)


def exit_status(child):
    child.expect(pexpect.EOF)
    child.close()
    return child.exitstatus


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result
