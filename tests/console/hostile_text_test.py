"""Files whose text would steer a terminal, and files without an end."""

import os
import re
import resource
import subprocess

import pexpect
import pytest

from program import FIRST, first
from sessions import at_terminal, run, write

NAME, SHOWN = "m\x1b]0;x\x07\x9b2J\x08\x7fé", r"m\x1b]0;x\x07\u009b2J\x08\x7fé"
TRACES = "time_ms,t1\n" + "".join(f"{t},{int(t > 100)}\n" for t in range(-200, 500, 10))
IMPORT = ["--us-ms", 250, "--units", "mm"]


def on_terminal(*arguments):
    with at_terminal(*arguments) as child:
        child.expect(pexpect.EOF)
        return re.sub(r"\r[A-Za-z \d]+: +\d+%|\r\x1b\[K", "", child.before.replace("\r\n", "\n"))


def controls(text):
    return re.findall("[\0-\x08\x0b-\x1f\x7f-\x9f]", text)


@pytest.fixture
def library():
    write("t.csv", TRACES)
    write("trials.csv", f'trial,subject\nt1,"{NAME}"\n')
    first("import", "t.csv", "--trials", "trials.csv", *IMPORT, "-o", "a.first")


@pytest.mark.parametrize("command", [
    "analyze a.first", "analyze a.first --by session", "analyze a.first -o /dev/tty", "info a.first",
    "export a.first --format csv", "analyze t.csv --trials trials.csv --us-ms 250 --units mm",
])
def test_a_name_is_shown_as_text_on_a_terminal(library, command):
    shown = on_terminal(*command.split())
    assert controls(shown) == [] and r"\u009b2J" in shown


@pytest.mark.parametrize("command", ["analyze", "info"])
def test_a_pipe_gets_the_name_as_it_is(library, command):
    assert NAME in first(command, "a.first").stdout and SHOWN in on_terminal(command, "a.first")


def test_a_plot_is_drawn_without_controls(library):
    shown = on_terminal("plot", "learning", "a.first")
    assert controls(shown) == [] and r"\x0c" not in shown and shown.count("\n") > 10


@pytest.mark.parametrize("command", ["check bad.fs", "run bad.fs --fast -o a.first", "bad.fs -e BYE </dev/null",
                                     "check delay --rig bad.fs", "analyze t.csv --us-ms 250 --units mm --rule bad.fs",
                                     "import bad.csv --us-ms 250 -o a.first"])
def test_messages_show_a_files_text_as_text(command):
    write("t.csv", TRACES)
    write("bad.csv", TRACES + "500,x\x9b2J\n")
    write("bad.fs", "x\x9b2J\n")
    with at_terminal("-c", f"{FIRST} {command}", program="sh") as child:
        child.expect(pexpect.EOF)
        assert r"x\u009b2J" in child.before and "\x9b" not in child.before


def test_replay_shows_a_stored_name_as_text():
    write("p\x1b[2J.fs", "NEEDS conditioning\n: RUN  SESSION END-SESSION ;\n")
    run("p\x1b[2J.fs")
    assert r"(p\x1b[2J)" in on_terminal("replay", "a.first")


def test_forth_can_still_steer_its_terminal():
    assert "\x1b[H\x1b[2J\a\x1b" in on_terminal("-e", "CLS BELL 27 EMIT BYE")


# ---- Input without an end ----

def with_little_memory(*arguments, **options):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))
    if subprocess.run([FIRST, "--version"], preexec_fn=limit, capture_output=True, check=False).returncode != 0:
        pytest.skip("skipped: a sanitizer needs more address space")
    return subprocess.run([FIRST, *map(str, arguments)], preexec_fn=limit, capture_output=True, text=True,
                          check=False, **{"stdin": subprocess.DEVNULL, **options})


@pytest.mark.parametrize("command, megabytes", [
    ("import /dev/zero -o a.first", 512), ("analyze /dev/zero", 512), ("events /dev/zero", 512),
    ("analyze t.csv --trials /dev/zero", 512), ("check delay --rig /dev/zero", 1), ("/dev/zero", 64),
    ("analyze sparse.csv", 512),
])
def test_endless_input_is_refused_by_its_limit(command, megabytes):
    write("t.csv", TRACES)
    os.truncate(write("sparse.csv", ""), 1 << 40)
    result = with_little_memory(*command.split())
    assert result.returncode == 1 and f"limit of {megabytes} MB" in result.stderr


def test_a_file_within_the_limit_but_beyond_the_memory_names_the_memorys_limit():
    os.truncate(write("sparse.csv", ""), 400 << 20)
    result = with_little_memory("analyze", "sparse.csv")
    assert result.returncode == 1 and re.search("sparse.csv: .*ulimit -v.* 300 MB", result.stderr)
