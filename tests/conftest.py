"""Makes pytest run all three kinds of test: NAME_test.c, NAME_test.fs and NAME_test.py."""

import os
import re
import subprocess
import tempfile

import pytest

from program import BUILD, FIRST, ROOT


class Reported(pytest.Item):
    """A test that has already run inside another program; `failure` is what that said of it."""

    def __init__(self, *, failure, **rest):
        super().__init__(**rest)
        self.failure = failure

    def runtest(self):
        if failure := self.failure():
            pytest.fail(failure, pytrace=False)


class CmockaFile(pytest.File):
    """One test for each cmocka_unit_test in the source. A worker runs the program once."""

    result = None

    def collect(self):
        for name in re.findall(r"cmocka_unit_test\w*\(\s*(\w+)", self.path.read_text()):
            yield Reported.from_parent(self, name=name, failure=lambda n=name: self.failure(n))

    def failure(self, name):
        if self.result is None:
            self.result = run_in_scratch([BUILD / self.path.relative_to(ROOT).with_suffix("")])
        output = self.result.stdout
        other_test_failed = "[  FAILED  ]" in output
        clean_exit = self.result.returncode == 0 or other_test_failed
        return None if f"[       OK ] {name}\n" in output and clean_exit else output


class ForthFile(pytest.File):
    """One test a file, run after tests/tester.fs. It passes if `first` ends with status 0."""

    def collect(self):
        yield Reported.from_parent(self, name=self.path.stem, failure=self.failure)

    def failure(self):
        result = run_in_scratch([FIRST, ROOT / "tests/tester.fs", self.path])
        return None if result.returncode == 0 else f"status {result.returncode}\n{result.stdout}"


def run_in_scratch(command):
    with tempfile.TemporaryDirectory() as folder:
        return subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT, text=True, errors="replace", timeout=300, check=False,
        )


def pytest_collect_file(parent, file_path):
    if file_path.name.endswith("_test.c"):
        return CmockaFile.from_parent(parent, path=file_path)
    if file_path.name.endswith("_test.fs"):
        return ForthFile.from_parent(parent, path=file_path)
    return None


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Every test works in an empty folder, which is also its home, and has no display."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in [n for n in os.environ if n.startswith("XDG_") or n.endswith("DISPLAY")]:
        monkeypatch.delenv(name)
    return tmp_path


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter is None or hasattr(config, "workerinput"):
        return
    count = {kind: len(reporter.stats.get(kind, [])) for kind in ("passed", "failed", "error", "skipped")}
    skipped = f", {count['skipped']} skipped" if count["skipped"] else ""
    print(f"{count['passed']} passed, {count['failed'] + count['error']} failed{skipped}")
