"""A seed gives the same session, and a trace the same scores, whatever the host."""

import os
import subprocess

import pytest

from program import BUILD, ROOT, first, table
from sessions import query, settings

OTHER_LIBM = {**os.environ, "LD_PRELOAD": str(BUILD / "tests/other_libm.so"),
              "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}


def test_the_other_libm_does_differ():
    exactly = "17 SET-PRECISION 0.7 FSIN F. 0.7 FLN F."
    here, there = (first("-e", exactly, env=env).stdout.split() for env in (None, OTHER_LIBM))
    assert here[0] != there[0] and here[1] != there[1]


@pytest.mark.parametrize("protocol, values", [
    ("delay", {"TRIALS": 30}), ("jaw", {"TRIALS": 10}), ("concurrent", {"REINFORCERS": 20}),
    ("suppression", {"TRIALS": 2}), ("sine", {})])
def test_the_last_bit_of_libm_changes_no_event_sample_or_score(protocol, values):
    def session(library, env):
        first("run", protocol, "--fast", "--seed", 5, "-o", library, *settings(**values), env=env)
        scores = [{**row, "library": "", "date": ""} for row in table("analyze", library, env=env)]
        return table("events", library), query("SELECT samples FROM trials", library), scores

    assert session("here.first", None) == session("there.first", OTHER_LIBM)
    assert "the same" in first("replay", "here.first", env=OTHER_LIBM).stdout


def test_the_build_refuses_arithmetic_that_would_differ():
    result = subprocess.run(["make", "-s", "-C", ROOT, f"BUILD={os.getcwd()}", "CFLAGS=-ffast-math"],
                            env=os.environ | {"MAKEFLAGS": ""}, capture_output=True, text=True, check=False)
    assert result.returncode != 0 and "cannot be built with -ffast-math" in result.stderr
