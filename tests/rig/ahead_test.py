"""A forecast runs a protocol ahead of its time, and must leave no trace of that.

The virtual clock needs no forecasts, so a session on it is the witness for one that is made to have them.
"""

import os

import pytest

from program import ROOT, first
from sessions import query, scripted_rig, write

PROTOCOLS = sorted(path.stem for path in (ROOT / "screens/protocols").glob("*.fs"))
PRESSES = ["37 lever 5 every 113", "500 lever2 40 every 1000"]


def record(library, lead_ms, *arguments):
    environment = {**os.environ, "FIRST_VIRTUAL_LEAD_MS": str(lead_ms)}
    result = first(*arguments, "--fast", "--seed", 7, "-o", library, env=environment)
    return (result.stdout, query("SELECT subject, time_ns, planned_ns, name, value, text FROM events", library),
            query("SELECT subject, type, delivered, extra, flags, samples FROM trials", library))


def assert_no_trace(*arguments):
    plain = record("plain.first", 0, *arguments)
    assert len(plain[1]) > 5
    assert record("ahead.first", 75, *arguments) == plain


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_bundled_protocol_gives_the_same_session(protocol):
    shorter = ["--set", "SESSION-MINUTES=3"] if "NEEDS operant" in (ROOT / f"screens/protocols/{protocol}.fs").read_text() else []
    assert_no_trace("run", protocol, "--quiet", *shorter)


@pytest.mark.parametrize("words, run", [
    # What a task changes: variables, arrays, values, parameters, scratch space, the heap, text.
    ("VARIABLE N  CREATE A 80 ALLOT  0 VALUE V  5 PARAMETER P",
     "20 0 DO  30 MS  1 N +!  I A I 10 MOD CELLS + +!  V 1+ TO V  P 1+ TO P  tone N @ V + P + PULSE  A @ MARK  LOOP"),
    ("", "0 PAD !  0 HERE 5000 + !  20 0 DO  30 MS  1 PAD +!  1 HERE 5000 + +!  tone 5 PULSE  PAD @ HERE 5000 + @ + MARK  LOOP"),
    ("8 ALLOCATE THROW CONSTANT H  0 H !", "20 0 DO  30 MS  1 H +!  tone H @ PULSE  LOOP"),
    ("8 ALLOCATE THROW VALUE H  0 H !", "20 0 DO  30 MS  1 H +!  tone H @ PULSE  LOOP"),
    ("CREATE BIG 1000000 ALLOT  VARIABLE N", "20 0 DO  30 MS  1 N +!  tone N @ PULSE  LOOP"),
    ("", 'PAD 40 65 FILL  20 0 DO  30 MS  PAD 1+ PAD 30 MOVE  66 PAD 20 + 1 ROT FILL  PAD 25 TYPE I . tone 5 PULSE  LOOP'),
    ("", '20 0 DO  1 40 RANGE MS  S" tone 3 PULSE" EVALUATE  HERE 1 , MARK  LOOP'),
    # The stacks, and a task that is stopped in the middle of a long sum.
    ("", "1.0 0 20 0 DO  1+ 30 MS  2.0 F* tone OVER PULSE  FDUP F>S MARK  LOOP DROP FDROP"),
    ("", "10 0 DO  30 MS  1 2 3  40000 0 DO  ROT I +  LOOP  + + 7 MOD 1+ tone SWAP PULSE  LOOP"),
    (": RISKY  10 MS TON 10 MS 3 THROW ;", "10 0 DO  ['] RISKY CATCH MARK  TOF  20 MS  LOOP"),
    # What answers to inputs, or looks at them.
    ("VARIABLE SAFE  : AVOID  SAFE ON ;",
     "lever2 WHENEVER AVOID  30 0 DO  SAFE OFF  100 MS  SAFE @ 0= IF shock 10 PULSE THEN  LOOP"),
    ("", "30 0 DO  lever 60 AWAIT-FOR 0= IF shock 10 PULSE THEN  LOOP"),
    ("", "lever feeder 150 CLICK  lever2 light 113 CLICK  3000 MS"),
    ("", "3000 0 DO  light OFF  lever2 ON? IF light ON THEN  1 MS  LOOP  light OFF"),
    (": BLINK  BEGIN light 7 PULSE 20 MS AGAIN ;", "10 0 DO  BACKGROUND BLINK  90 MS  END-TASKS  lever RESPONSE  LOOP"),
    # Limits, and the end of a session.
    ("", "3 0 DO  SHN 1500 MS SHF 100 MS  LOOP"),
    (": QUIT-SOON  310 MS STOP ;", "BACKGROUND QUIT-SOON  BEGIN  tone 10 PULSE 20 MS  AGAIN"),
])
def test_what_a_task_does_ahead_is_undone(words, run):
    assert_no_trace(*scripted_rig(PRESSES), write("p.fs", f"{words}\n: RUN  SESSION  {run}  END-SESSION ;\nUNREHEARSED RUN BYE\n"))
