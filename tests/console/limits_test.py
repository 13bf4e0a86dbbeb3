"""What is past a stated limit is refused with a message, under a cap on memory."""

import resource

import pytest

from program import BUILD, first
from sessions import write


def capped():
    # A sanitizer reserves terabytes of address space.
    if BUILD.name not in ("asan", "tsan"):
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


def refusal(*arguments, status=1, **options):
    return first(*arguments, status=status, preexec_fn=capped, **options).stderr


def test_an_ordinary_session_fits_under_the_cap():
    assert "finished" in refusal("run", "delay", "--fast", "-o", "a.first", status=0)


def test_a_line_a_file_and_nesting():
    assert "stdin:1: that is too much text" in refusal(stdin="1 DROP " * 3_000_000)
    with open("huge.fs", "wb") as huge:
        huge.truncate(8 << 30)
    for arguments in (["huge.fs"], ["check", "huge.fs"], ["--rig", "huge.fs"], ["import", "huge.fs", "-o", "a.first"]):
        assert "huge.fs" in refusal(*arguments)
    assert "limit" in refusal("/dev/zero")
    assert "self.fs:1" in refusal(write("self.fs", "INCLUDE self.fs\n"))


def test_channels_and_subjects():
    write("rig.fs", "SIMULATED : MANY 1 1000000000 FOR I NUMBERED-STATION s NEXT-FREE CHANNEL a NEXT ; MANY\n")
    assert "32" in refusal("--rig", "rig.fs")
    write("rig.fs", "SIMULATED\n" + "".join(f"{n} CHANNEL a{n}\n" for n in range(65)))
    assert "rig.fs:66" in refusal("--rig", "rig.fs")
    assert "at most 16" in refusal("check", "delay", "--subjects", ",".join(map(str, range(17))), status=2)


@pytest.mark.parametrize("definitions, body, message", [
    ("TRIAL: T 5000000 AT ;TRIAL", "T", "a million samples"),
    ("TRIAL: T lever RESPONSE BEGIN 1000 MS AGAIN ;TRIAL", "T", "a million samples"),
    ("", "999999999999 MS", "more than a year"),
    ("TRIAL: T 1 1001 FOR tone I I 1+ FROM-TO NEXT ;TRIAL", "T", "at most 1000"),
    ("TRIAL: T ;TRIAL SHUFFLE: S 1 17 FOR 1 TRIALS-OF T NEXT ;SHUFFLE", "", "at most 16"),
    (": W 1000 MS ;", "1 33 FOR BACKGROUND W NEXT", "at most 32"),
    ("".join(f"COUNTDOWN C{n} " for n in range(33)), "", "at most 32"),
    ("".join(f"1 PARAMETER P{n} " for n in range(129)), "", "at most 128"),
    ("100001 DECK BIG", "", "100000"),
    ("", "1 65 RECENT-CRS", "1 to 64"),
    ("COUNTDOWN C : SLOW 100000 MS ; : TICK C 1 START ;", "C WHENEVER SLOW C WHENEVER TICK TICK 900000 MS", "fallen 16384"),
], ids=range(11))
def test_sessions(definitions, body, message):
    write("own.fs", f"NEEDS conditioning NEEDS operant\n{definitions}\n: RUN SESSION {body} END-SESSION ;\n")
    assert message in refusal("check", "own.fs")
