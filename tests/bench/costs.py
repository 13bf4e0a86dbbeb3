"""What a command costs in time and memory."""

import os
import subprocess
import time
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def run(*command: object, output: str = os.devnull, report: str = "cost") -> Cost:
    """Through GNU time, because a child of this process would count this one's memory."""
    with open(output, "wb") as file:
        start = time.perf_counter()
        subprocess.run(["time", "-f", "%U %S %M", "-o", report, *map(str, command)], stdout=file, check=True)
        seconds = time.perf_counter() - start
    user, system, kilobytes = map(float, Path(report).read_text().split())
    return Cost(seconds, user + system, kilobytes / 1024)


def show(name: str, cost: Cost) -> None:
    print(f"  {name:<44}{cost.seconds:7.2f} s {cost.cpu_seconds:7.2f} s of CPU {cost.megabytes:6.0f} MB")
