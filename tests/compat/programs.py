"""The programs that are compared: each release, built from its commit, and the one under test."""

import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

from program import BUILD, FIRST, ROOT


@dataclass(frozen=True)
class Program:
    version: str
    path: Path

    @property
    def source(self):
        """The top of a release's own source, in which its program lies."""
        return self.path.parent

    def attempt(self, *arguments, stdin="", cwd=None):
        return subprocess.run([self.path, *map(str, arguments)], input=stdin, cwd=cwd, capture_output=True,
                              text=True, errors="replace", timeout=300, check=False)

    def __call__(self, *arguments, **options):
        """What a command prints. It must succeed, but may warn."""
        result = self.attempt(*arguments, **options)
        assert result.returncode == 0, f"{self.version}: first {arguments}\n{result.stderr[-1500:]}"
        return result.stdout

    def screens(self, folder):
        found = sorted((self.source / "screens" / folder).glob("*.fs"))
        assert found, f"{self.source} has no {folder}. `make test-compat` builds it."
        return found


TODAY = Program("today", FIRST)
RELEASES = [Program(version, BUILD / "released" / commit / "first")
            for version, commit in map(str.split, (ROOT / "tests/compat/releases").read_text().splitlines())]

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.version)


def each_screen(folder):
    """Runs a test for each release, and each file that it bundled in a folder."""
    return pytest.mark.parametrize("release, screen", [
        pytest.param(release, screen, id=f"{release.version}-{screen.stem}")
        for release in RELEASES for screen in release.screens(folder)])
