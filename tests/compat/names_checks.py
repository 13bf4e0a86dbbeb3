"""Every word, parameter, command and flag of a release is still there."""

import re
from pathlib import Path

import pytest

from programs import TODAY, Program, each_release, each_screen
from sessions import write

PRELUDES = {"bare": None, "console": "", "conditioning": "NEEDS conditioning", "operant": "NEEDS operant",
            "scoring": "NEEDS scoring"}


def console_words(program, place):
    arguments = ["--bare", "-e", "WORDS"] if place == "bare" else ["-e", f"{PRELUDES[place]} WORDS"]
    return set(program(*arguments).upper().split())


def words_known_in_file(program, place, candidates):
    """A rig file or a rule cannot print its words, so each is tried. The first unknown one is an error."""
    top, command = {
        "rig file": ("SIMULATED 0 OUTPUT tone", ["rig", "show", "words.fs"]),
        "rule": ("NEEDS scoring : SCORE NO-RESPONSE ;", ["analyze", "trace.csv", "--rule", "words.fs"]),
    }[place]
    write("trace.csv", "time_ms,t1\n-10,0\n0,0\n10,0\n")
    known, left = set(), sorted(candidates)
    while True:
        write("words.fs", "\n".join([top, *(f"' {word} DROP" for word in left)]))
        result = program.attempt(*command)
        if result.returncode == 0:
            return known | set(left)
        line = re.search(r"words\.fs:(\d+): ", result.stderr)
        assert line and int(line[1]) > 1, result.stderr
        unknown = int(line[1]) - 2
        known, left = known | set(left[:unknown]), left[unknown + 1:]


def possible_words(release):
    """The console's words, and whatever looks like a word in the source that reads rig files."""
    paths = [*release.source.glob("words/**/rigfile*"), *release.source.glob("words/rigfile/*"),
             release.source / "screens/rigfile.fs"]
    text = "".join(path.read_text() for path in paths if path.is_file())
    return console_words(release, "scoring") | set(re.findall(r'(?:"|^: )([A-Z][^\sa-z"]*)[" ]', text, re.M))


def lost_words(release, program, place):
    if place in PRELUDES:
        old, new = console_words(release, place), console_words(program, place)
    else:
        old = words_known_in_file(release, place, possible_words(release))
        new = words_known_in_file(program, place, old)
    assert "DUP" in old
    return old - new


def commands(program):
    """The console is the empty command, and each job of `rig` is a command of its own."""
    names = [line.split()[0] for line in program("--help").partition("own --help:\n")[2].splitlines() if line]
    jobs = set(re.findall(r"^(?:Usage:)? +first (rig \w+)", program("rig", "--help"), re.M))
    return {"", *names, *jobs} - {"rig"}


def flags(program):
    helps = "".join(program(*command.split()[:1], "--help") for command in commands(program))
    return set(re.findall(r"(?<![\w-])(--[a-z][a-z-]*|-[a-z]\b)", helps))


def kind_of_flag(program, command, flag):
    """Nothing is run, because at least one of the last two arguments is refused."""
    complaint = program.attempt(*command.split(), flag, "--no-such", "--nor-this").stderr
    refused = re.search(r"unknown option (\S+)", complaint)
    return {flag: "unknown", "--no-such": "alone"}.get(refused and refused[1], "with a value")


def lost_flags(release, program, among):
    old = {(command, flag): kind_of_flag(release, command, flag) for command in commands(release) for flag in among}
    assert set(old.values()) >= {"unknown", "alone"}
    return {use for use, kind in old.items() if kind != "unknown" and kind_of_flag(program, *use) != kind}


def protocol_parameters(program):
    listing = re.findall(r"^(\S+)\n((?:  .*\n)+)", program("run", "--list"), re.M)
    return {(protocol, *parameter) for protocol, text in listing
            for parameter in re.findall(r"^  ([A-Z]\S*) +(-?[\d.]+)\b", text, re.M)}


@each_release
@pytest.mark.parametrize("place", [*PRELUDES, "rig file", "rule"])
def test_no_word_is_lost(release, place):
    assert lost_words(release, TODAY, place) == set()


@each_release
def test_no_command_is_lost(release):
    assert commands(release) >= {"run", "rig show"}
    assert commands(release) - commands(TODAY) == set()


@each_release
def test_each_command_takes_its_flags_as_before(release):
    assert flags(release) - flags(TODAY) == set()
    assert lost_flags(release, TODAY, flags(release)) == set()


@each_release
def test_the_protocols_keep_their_parameters_and_defaults(release):
    old = protocol_parameters(release)
    assert {protocol for protocol, *_ in old} == {screen.stem for screen in release.screens("protocols")}
    assert old - protocol_parameters(TODAY) == set()


@each_screen("rules")
def test_the_rules_keep_their_parameters(release, screen):
    names = re.findall(r"^[^\\\n]*PARAMETER (\S+)", screen.read_text(), re.M)
    assert names
    settings = [part for name in names for part in ("--set", f"{name}=1")]
    TODAY("analyze", write("trace.csv", "time_ms,t1\n-10,0\n0,0\n10,0\n"), "--rule", screen.stem, *settings)


# ---- The checks themselves ----

def altered(release, text, replacement):
    """A copy of a release's program, in which one text is spelt differently."""
    code = release.path.read_bytes()
    assert text in code and len(text) == len(replacement)
    path = Path("altered").resolve()
    path.write_bytes(code.replace(text, replacement))
    path.chmod(0o755)
    return Program("altered", path)


@each_release
@pytest.mark.parametrize("place, word", [("bare", "FALOG"), ("console", "FSINCOS"), ("operant", "INTERVALS"),
                                         ("conditioning", "LEARNED?"), ("rig file", "PRESSES"),
                                         ("rig file", "DEBOUNCE"), ("rule", "VSMOOTH")])
def test_a_removed_word_is_noticed(release, place, word):
    without = altered(release, word.encode(), word[:-1].encode() + b"~")
    assert word in lost_words(release, without, place)


@each_release
def test_a_removed_flag_is_noticed(release):
    assert ("run", "--again") in lost_flags(release, altered(release, b"again\0", b"agai~\0"), ["--again"])
