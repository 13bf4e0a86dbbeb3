"""Runs `first` on the stand-in's cards; see tests/drivers/standin/standin.h."""

import os
import select
import subprocess
import time
from pathlib import Path

from program import BUILD

PATIENCE_S = 60


def set_card(volts: float = 0, lines: int = 0, gone: bool = False, lost_ms: int = 0, block_ms: int = 0) -> None:
    Path("control.new").write_text(f"{volts} {lines} {int(gone)} {lost_ms} {block_ms}")
    Path("control.new").rename("control")


def levels() -> list[int]:
    """Each new state of the output lines so far."""
    log = Path("lines.log")
    states = [int(line.split()[2]) for line in log.read_text().splitlines()] if log.exists() else []
    return [state for i, state in enumerate(states) if i == 0 or state != states[i - 1]]


def wait_for_level(level: int) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while levels()[-1:] != [level]:
        assert time.monotonic() < deadline, levels()
        time.sleep(0.005)


class Running(subprocess.Popen):
    """A conversation with `first`, with its standard error among its output."""

    def __init__(self, *arguments: object) -> None:
        super().__init__(
            [BUILD / "tests/first-standin", *map(str, arguments)], bufsize=0,
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            env={**os.environ, "STANDIN_LOG": "lines.log", "STANDIN_CONTROL": "control"},
        )
        self.unread = ""

    def __exit__(self, *details: object) -> None:
        self.kill()
        super().__exit__(*details)

    def expect(self, words: str) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while words not in self.unread:
            ready = select.select([self.stdout], [], [], max(deadline - time.monotonic(), 0))[0]
            more = self.stdout.read(65536) if ready else b""
            assert more, f"no {words!r} in:\n{self.unread}"
            self.unread += more.decode()
        self.unread = self.unread.partition(words)[2]

    def answer(self, question: str, text: object) -> None:
        self.expect(question)
        self.stdin.write(f"{text}\n".encode())

    def finish(self, status: int = 0, stdin: str = "") -> str:
        """Ends its input, asserts its status, and returns what it had yet to say."""
        rest = self.unread + self.communicate(stdin.encode(), timeout=PATIENCE_S)[0].decode()
        assert self.returncode == status and "Sanitizer" not in rest, rest
        return rest


def on_cards(*arguments: object, status: int = 0, stdin: str = "") -> str:
    with Running(*arguments) as running:
        return running.finish(status, stdin)
