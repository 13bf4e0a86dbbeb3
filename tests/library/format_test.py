"""A library of format 1, which every later FIRST must still read. The file is never made again."""

import gzip
from pathlib import Path

import pytest

from program import ROOT, first, table
from traces import pick


@pytest.fixture(autouse=True)
def old_library():
    """Ten trials of delay for two subjects, and then four reinforcers on a fixed ratio of 3."""
    Path("old.first").write_bytes(gzip.decompress((ROOT / "tests/fixtures/format-1.first.gz").read_bytes()))


def test_it_verifies_and_can_be_added_to():
    assert "ok. 2 sessions, 20 trials" in first("verify", "old.first").stdout
    first("run", "delay", "--fast", "--set", "TRIALS=1", "-o", "old.first")
    assert "ok. 3 sessions, 26 trials" in first("verify", "old.first").stdout


def test_it_is_analysed():
    rows = table("analyze", "old.first", "--subject", "Bo")
    assert [pick(row, "type us_ms") for row in rows] == [("paired", "500")] * 9 + [("probe", "")]
    assert all(float(row["ur_amplitude"]) > 3 for row in rows[:9])
    (row,) = table("analyze", "old.first", "--session", 2, "--response", "lever")
    assert pick(row, "subject responses reinforcers") == ("Cy", "12", "4")


def test_it_replays():
    result = first("replay", "old.first")
    assert (result.stdout + result.stderr).count("the same") == 2
