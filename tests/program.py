"""Runs `first` for the whole-program tests."""

import csv
import io
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("FIRST_BUILD", ROOT / "build"))
FIRST = BUILD / "first"
# How many times as long the fault tests run.
SOAK = int(os.environ.get("FIRST_SOAK", 1))


def first(*arguments, stdin="", status=0, timeout=120, **options):
    """Runs `first`, asserts its exit status, and returns the finished process."""
    result = subprocess.run(
        [FIRST, *map(str, arguments)], input=stdin, capture_output=True, text=True,
        errors="replace", timeout=timeout, check=False, **options,
    )
    assert result.returncode == status, f"status {result.returncode}\n{result.stderr[-1500:]}"
    assert "Sanitizer" not in result.stderr and "runtime error" not in result.stderr, result.stderr
    return result


def table(*arguments, **options):
    """Runs `first` and returns the CSV that it printed, a dictionary a row."""
    return list(csv.DictReader(io.StringIO(first(*arguments, **options).stdout)))


def recordings(name):
    """The path of other laboratories' data, kept outside the project. Skips the test if absent."""
    path = ROOT.parent / "shared/data" / name
    if not path.exists():
        pytest.skip(f"skipped: {name} is not beside the project")
    return path
