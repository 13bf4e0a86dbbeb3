"""No Forth text crashes or hangs the program, and what other Forths got wrong comes out right."""

import os
import resource
import select
import signal
import subprocess

import pytest

from program import FIRST, ROOT, first

RIGHT = {
    "( " + "x" * 5000 + " ) 7 .": "7 ",
    "\\ " + "x" * 5000 + "\n7 .": "7 ",
    ": a 1 THROW ; : b 3 ['] a CATCH ; b . .": "1 3 ",
    "123. D.": "123 ",
    ":NONAME -1 -1 1 UM/MOD ; CATCH .": "-11 ",
    "2 3 + i.": "5 ",
    "INT X : TEST 1 10000 FOR 2 3 4 5 * * * X ! NEXT ; TEST X @ I.": "120 ",
    "VAR Y VAR Z PI Y F! : TEST2 1 10000 FOR Y F@ SQRT Z F! NEXT ; TEST2 Z F@ F.": "1.77245385090552 ",
    ": NEWWORD CLS BELL ; NEWWORD": "\x1b[H\x1b[2J\a",
    'S" : f oops ;" \' EVALUATE CATCH . 2DROP : g 1 ; g . [DEFINED] f .': "-13 1 0 ",
    # A check that is moved forward must not ask for what only one path needs.
    ": f IF DROP DROP THEN ; 0 f DEPTH .": "0 ",
}

WRONG = {
    "3 >R": ">R works only inside a definition",
    "?": "stack underflow",
    "0 @": "invalid address 0",
    "1 0 /": "division by zero",
    "2foo": "2foo?",
    "1efoo": "1efoo?",
    "QWERT": "-e:1: QWERT?",
    "5 12345678 !": "invalid address 12345678",
    "-1 C@": "invalid address -1",
    ": f 99 @ DROP ; f": "invalid address 99",
    "HERE -1 0 FILL": "invalid length -1",
    "PAD 0 100 MOVE": "invalid address 0",
    "12345 EXECUTE": "12345 is not an execution token",
    "' DUP 1+ EXECUTE": "is not an execution token",
    "' DUP @": "invalid address",
    ": f [ 77 COMPILE, ] ;": "77 is not an execution token",
    ":NONAME [ DUP EXECUTE ] ;": "definition has not ended",
    ": f 3 >R ; f": "return stack imbalance",
    ": f R> DROP ; : g f ; g": "return stack underflow",
    ": f R@ ; f": "return stack underflow",
    "' >R 1 SWAP EXECUTE": "return stack imbalance",
    ": f 3 0 DO EXIT LOOP ; f": "return stack imbalance",
    ": f I ; f": "there is no loop here",
    ": f BEGIN 1 >R AGAIN ; f": "return stack overflow",
    ": f RECURSE ; f": "return stack overflow",
    "DEFER f : g ['] f CATCH THROW ; ' g IS f g": "CATCH is nested too deeply",
    ': f S" f" EVALUATE ; f': "nested more than 63 deep",
    ": f BEGIN 1 AGAIN ; f": "stack overflow",
    ": f 0 0 DO I LOOP ; f": "stack overflow",
    ": f BEGIN DROP AGAIN ; 1 2 3 f": "stack underflow",
    ": f SWAP SWAP ; 1 f": "stack underflow",
    "1 2 5 PICK": "stack underflow",
    "1 -1 ROLL": "stack underflow",
    "$7FFFFFFFFFFFFFFF ALLOT": "the dictionary is full",
    "-100000 ALLOT": "cannot give back that much",
    ': f BEGIN S" CREATE x" EVALUATE AGAIN ; f': "the dictionary is full",
    ": many 20000 0 DO POSTPONE DUP LOOP ; IMMEDIATE : f many ;": "at most 16383 words",
    ": f IF ;": "do not pair up",
    ": f THEN ;": "do not pair up",
    ": f BEGIN LOOP ;": "do not pair up",
    ": f IF [ DUP ] THEN THEN ;": "do not pair up",
    ": f LEAVE ;": "do not pair up",
    ": f 1 2\n: g 3 ;": "-e:2: f, begun on line 1, has not been ended",
    ": f [ : g ] ;": "f, begun on line 1, has not been ended",
    "NEEDS conditioning\nTRIAL: P 0 AT TON\n: RUN P ;": "P, begun on line 2, has not been ended",
    "NEEDS conditioning\n: P TON\nTRIAL: Q ;TRIAL": "P, begun on line 2, has not been ended",
    "TRIAL: P": "TRIAL:? It comes with NEEDS conditioning.",
    "SHUFFLE: P": "It comes with NEEDS conditioning.",
    "REINFORCE": "It comes with NEEDS operant.",
    "SIMULATED": "give such a file with --rig",
    "DEVICE /dev/comedi0": "give such a file with --rig",
    "1,000": "A number has no commas",
    "(the interval)": "A comment needs a space",
    "\\comment": "A comment needs a space",
    "ISI=700": "700 TO ISI",
    "first run delay": "a command for the shell",
    "{\\rtf1\\ansi": "save it as plain text",
    ": f PAD FILL ; f": "FILL needs more numbers",
    "1 5.0 +": "where a whole number is needed",
    "] 1": "only inside a definition",
    ":": "a name must follow",
    ": " + "x" * 256 + " ;": "at most 255 characters",
    "x" * 40000: "a line may have at most 32768 characters",
    "-1 >IN ! 0 @ \n 1 0 /": "division by zero",
    "IMMEDIATE": "no word has been defined",
    '." unended': 'the closing " is missing',
}


@pytest.mark.parametrize("text", RIGHT, ids=lambda text: text[:30])
def test_right_result(text):
    assert first("-e", text).stdout == RIGHT[text]


@pytest.mark.parametrize("text", WRONG, ids=lambda text: text[:30])
def test_error_not_crash(text):
    assert WRONG[text] in first("-e", text, status=1).stderr


@pytest.mark.parametrize("test", ["T{ 1 -> 2 }T", "T{ 1 1 -> 1 }T", "T{ 1.0 -> 1.001 }T", 'S" 1" -4 THROWS'])
def test_the_tester_can_fail(test):
    assert "the test failed" in first(ROOT / "tests/tester.fs", "-e", test, status=1).stderr


def test_deep_nests_of_short_words_compile():
    text = ": w 1+ ;\n" + ": w w ;\n" * 5000 + ": e ;\n" + ": e e e ;\n" * 20 + "1 w e ."
    assert first(stdin=text).stdout == "2 "


def test_bare_forth_reads_d_as_a_digit_and_a_point_as_a_double():
    assert first("--bare", "-e", "HEX D DECIMAL . 1.5 D. [DEFINED] FOR .").stdout == "13 15 0 "


@pytest.mark.parametrize("endless", [
    ": f BEGIN AGAIN ;",
    ": g BEGIN AGAIN ; : f BEGIN ['] g CATCH DROP AGAIN ;",
    ': f S" 0 >IN !" EVALUATE ;',
    ": f 999999999 MS ;",
])
def test_ctrl_c_stops(endless):
    command = [FIRST, "--bare", "-e", f'{endless} S" started" W/O OPEN-FILE THROW CLOSE-FILE DROP f']
    os.mkfifo("started")
    with open("started", "rb", opener=lambda path, _: os.open(path, os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
            hang_up = select.poll()
            hang_up.register(pipe)
            assert hang_up.poll(20000)
            process.send_signal(signal.SIGINT)
            assert "nterrupted" in process.communicate(timeout=20)[1]


def test_starts_under_a_cap_on_memory():
    if "libasan" in subprocess.run(["ldd", FIRST], capture_output=True, text=True, check=True).stdout:
        pytest.skip("ASan needs terabytes of address space")

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))

    result = first("-e", "2 3 + . 100000000 ALLOT", preexec_fn=cap, status=1)
    assert result.stdout == "5 " and "the dictionary is full" in result.stderr
