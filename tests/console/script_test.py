"""The console without a terminal."""

import signal
import subprocess

import pytest

from program import FIRST, first
from sessions import events, outcomes, query, read_until, started, values, write


def test_the_lines_of_1980_work_in_any_case():
    text = """2 3 + I.
        : NEWWORD CLS BELL ;
        INT X    : TEST  1 10000 FOR 2 3 4 5 * * * X ! NEXT ;  TEST X @ I.
        VAR Y  VAR Z  PI Y F!    : TEST2  1 10000 FOR Y F@ SQRT Z F! NEXT ;  TEST2 Z F@ 1000e F* F>S I.
        LON  : TON 4 $C0D8 B! ;    : TOF 0 $C0D8 B! ;
        TON tone ON? I. light ON? I. TOF tone ON? I.
        $C112 B@ 4 AND 4 OR I.
        SAMPLE 15 CHANNEL@ 0> I.
    """
    for spelling in (text, text.lower()):
        assert first(stdin=spelling).stdout.split() == ["5", "120", "1772", "-1", "0", "0", "4", "-1"]


def test_each_stimulus_word_changes_its_own_line_alone():
    steps = "TON LON SHN TOF LOF SHF".split()
    result = first("--fast", "-e", " ".join(f"{word} $C0D8 B@ ." for word in steps))
    assert result.stdout.split() == ["4", "6", "7", "3", "1", "0"]


def test_files_and_texts_load_in_order_and_then_standard_input():
    result = first("-e", "1 .", write("a.fs", "2 ."), "-e", "3 .\n4 .", stdin="5 .\nBYE\n6 .\n")
    assert (result.stdout, result.stderr) == ("1 2 3 4 5 ", "")


def test_a_windows_script_on_standard_input():
    assert first(stdin="\ufeff: A\r\n 7 . ;\r\nA").stdout == "7 "


@pytest.mark.parametrize("arguments, stdin, message", [
    ([], "1 .\nQWERT\n2 .\n", "stdin:2: QWERT?"),
    (["-e", "1 . DROP"], "2 .", "-e:1:"),
    (["-e", "1 .", "missing.fs"], "2 .", "missing.fs"),
    (["-e", "1 . 4 $C0FF B!"], "", "$C0FF is not a port"),
    (["-e", "1 . lever ON"], "", "needs an output, but lever is an input"),
    (["-e", "1 . NOTE hello"], "", "needs a session"),
])
def test_the_first_error_ends_it(arguments, stdin, message):
    result = first(*arguments, stdin=stdin, status=1)
    assert result.stdout == "1 " and message in result.stderr


def test_bare_is_standard_forth_alone():
    assert first("--bare", "-e", "HEX D DECIMAL . 5 MS").stdout == "13 "
    assert "TON?" in first("--bare", "-e", "TON", status=1).stderr


def test_a_limit_holds_at_the_prompt():
    write("rig.fs", "SIMULATED 0 OUTPUT shock 20 MS LONGEST-ON\n")
    with started("--rig", "rig.fs", stdin=subprocess.PIPE) as process:
        process.stdin.write("SHN\n")
        process.stdin.flush()
        assert "at most 20 ms (rig.fs:1)" in read_until(process, "shock was cut off")


def test_a_session_without_a_named_library_is_recorded_all_the_same(scratch):
    result = first("--fast", "-e", "SUBJECTS: R1, R2", "-e", "2150 WEIGHT r2 PROTOCOL delay 2 TO TRIALS RUN")
    [library] = scratch.glob("*.first")
    assert library.name in result.stderr
    assert query("SELECT name, weight_g FROM subjects", library) == [("R1", None), ("R2", 2150)]
    assert query("SELECT protocol FROM sessions", library) == [("delay",)]


def test_a_session_that_is_left_open_is_closed_safely():
    first("--fast", "-o", "a.first", stdin="SESSION\nLON\n")
    assert values(events(), "light") == [1, 0] and outcomes() == ["stopped"]


def test_loading_another_protocol_and_the_first_again():
    first("--fast", "-o", "a.first", stdin="".join(
        f"PROTOCOL {name} 2 TO TRIALS RUN\n" for name in ("blocking", "trace", "blocking", "delay")))
    assert query("SELECT DISTINCT protocol, type FROM trials t JOIN sessions s ON s.id = t.session ORDER BY t.id") == [
        ("blocking", "a+"), ("trace", "paired"), ("delay", "paired")]


def test_a_protocol_may_use_files_in_mid_session():
    first("-o", "a.first", "-e", 'SESSION S" log.txt" W/O CREATE-FILE THROW DUP S" hello" ROT WRITE-LINE THROW '
                                 "CLOSE-FILE THROW TON 5 MS TOF END-SESSION")
    assert open("log.txt").read() == "hello\n" and values(events(), "tone") == [1, 0]


def test_ctrl_c_ends_an_endless_script():
    with started("-e", "1 . CR 1 MS : L BEGIN AGAIN ; L", stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 1


def test_a_script_ends_when_its_reader_does():
    result = subprocess.run(f"'{FIRST}' -e ': L BEGIN 1 . CR AGAIN ; L' | head -1", shell=True,
                            capture_output=True, text=True, timeout=60, stdin=subprocess.DEVNULL, check=True)
    assert result.stdout == "1 \n"


def test_every_command_has_help_with_an_example():
    listing = first("--help").stdout
    commands = [line.split()[0] for line in listing.partition("own --help:\n")[2].splitlines()]
    assert {"run", "check", "replay", "serve", "attach", "status", "analyze", "rig"} <= set(commands)
    for command in commands:
        assert "Example" in first(command, "--help").stdout
    assert "Did you mean analyze?" in first("analyse", "a.first", status=2).stderr
