"""Times the programs in forth/ under FIRST and gforth-fast, and their start-up.

Each figure is the least CPU time of several runs, taken in turn. Both must print the same.
Usage: forth.py PATH-TO-FIRST
"""

import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent / "forth"
DIALECT = FOLDER / "gforth-dialect.fs"
PROGRAMS = sorted(set(FOLDER.glob("*.fs")) - {DIALECT})
RUNS = 5
START_UP_RUNS = 40
MEAN_TARGET = 0.6
WORST_TARGET = 1.0
# Nobody can feel this difference. The limit is there to notice a large library linked by mistake.
START_UP_LIMIT = 2.0


def timed(command: list[str]) -> tuple[float, bytes]:
    """The CPU seconds that a command takes, and what it prints."""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    if status != 0:
        sys.exit(f"{' '.join(command)} failed")
    return usage.ru_utime + usage.ru_stime, output


def compare(name: str, ours: list[str], theirs: list[str], runs: int) -> float:
    """Prints a row of the table, and returns the ratio of the two times."""
    pairs = [(timed(ours), timed(theirs)) for _ in range(runs)]
    (_, our_output), (_, their_output) = pairs[0]
    if our_output != their_output:
        sys.exit(f"{name}: FIRST printed {our_output!r}, and Gforth {their_output!r}")
    first = min(pair[0][0] for pair in pairs)
    gforth = min(pair[1][0] for pair in pairs)
    print(f"{name:<18}{1000 * first:>10.1f}{1000 * gforth:>14.1f}{first / gforth:>8.2f}")
    return first / gforth


def time_alone(first: str) -> None:
    print(f"{'Forth, CPU ms':<18}{'first':>10}")
    jobs = [(program.stem, [str(program), "-e", "MAIN BYE"], RUNS) for program in PROGRAMS]
    for name, arguments, runs in [*jobs, ("start-up", ["-e", "BYE"], START_UP_RUNS)]:
        print(f"{name:<18}{1000 * min(timed([first, *arguments])[0] for _ in range(runs)):>10.1f}")


def main(first: str) -> int:
    if lacking := [name for name in ("gforth", "gforth-fast") if not shutil.which(name)]:
        time_alone(first)
        print(f"The targets were NOT CHECKED, for lack of {' and '.join(lacking)}. Debian 13 has no package\n"
              "of Gforth. Build it from its source and put it on your PATH.")
        return 1
    print(f"{'Forth, CPU ms':<18}{'first':>10}{'gforth-fast':>14}{'ratio':>8}")
    ratios = []
    for program in PROGRAMS:
        rest = [str(program), "-e", "MAIN BYE"]
        ratios.append(compare(program.stem, [first, *rest], ["gforth-fast", str(DIALECT), *rest], RUNS))
    mean = math.prod(ratios) ** (1 / len(ratios))
    print(f"{'geometric mean':<42}{mean:>8.2f}  (target {MEAN_TARGET}; none above {WORST_TARGET})")
    start_up = compare("start-up", [first, "-e", "BYE"], ["gforth", "-e", "BYE"], START_UP_RUNS)
    print(f"{'':<52}(limit {START_UP_LIMIT})")
    met = mean <= MEAN_TARGET and max(ratios) <= WORST_TARGET and start_up <= START_UP_LIMIT
    print("The targets are met." if met else "A target is MISSED.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
