"""Sessions and stations: a simulated hour, many busy stations, ten million events, and a kill."""

import contextlib
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FIRST = Path(sys.argv[1]).resolve()
SECONDS = 10
# A make and a break every 10 ms: 200 edges a second.
PRESSES = "10 lever 5 every 10 times {}\n"
BOX = "STATION box{} PRESSES presses.txt NEXT-FREE INPUT lever 2 MS DEBOUNCE NEXT-FREE OUTPUT feeder NEXT-FREE OUTPUT houselight\n"


def ask(library: str, sql: str) -> float:
    with contextlib.closing(sqlite3.connect(library)) as db:
        return float(db.execute(sql).fetchone()[0])


def write_rig(stations: int, presses: int) -> None:
    Path("presses.txt").write_text(PRESSES.format(presses))
    Path("rig.fs").write_text("SIMULATED\n" + "".join(BOX.format(n) for n in range(stations)))


def measure(*arguments: str) -> tuple[float, float]:
    """The seconds and the peak MB of one run."""
    began = time.monotonic()
    result = subprocess.run(["/usr/bin/time", "-f", "%M", FIRST, *arguments], stdin=subprocess.DEVNULL,
                            capture_output=True, text=True, check=True)
    return time.monotonic() - began, int(result.stderr.split()[-1]) / 1024


def simulated_hour() -> bool:
    met = True
    for name, arguments in (("run", ["run", "delay", "--fast", "--seed", "1", "-o", "hour.first"]), ("check", ["check", "delay"])):
        runs = [measure(*arguments) for _ in range(5)]
        seconds, memory = statistics.median(r[0] for r in runs), max(r[1] for r in runs)
        print(f"first {name} delay, an hour on the virtual clock: {seconds:.3f} s (median of 5), {memory:.1f} MB")
        met &= seconds < 1 and memory < 64
    return met


def busy_stations(count: int, spinning: bool = False) -> bool:
    write_rig(count, SECONDS * 100)
    lines = f"PROTOCOL fr 10 TO RATIO {SECONDS * 10} TO REINFORCERS RUN\n"
    with subprocess.Popen([FIRST, "serve", "--rig", "rig.fs", "--socket", "s"], stderr=subprocess.PIPE, text=True) as server:
        assert server.stderr
        next(line for line in server.stderr if "Serving" in line)
        for n in range(count):
            subprocess.run([FIRST, "attach", f"box{n}", "--socket", "s"], input=lines, text=True, capture_output=True, check=True)
        if spinning:
            subprocess.run([FIRST, "attach", "box0", "--socket", "s"], input=": SPIN BEGIN AGAIN ; SPIN\n", text=True, capture_output=True, check=False)
        # A station that lost a press would wait for it for ever.
        deadline = time.monotonic() + SECONDS + 5
        while time.monotonic() < deadline and "running" in subprocess.check_output([FIRST, "status", "--socket", "s"], text=True):
            time.sleep(0.5)
        server.terminate()
        server.communicate()
    libraries = [f"box{n}.first" for n in range(count)]
    lost = sum(SECONDS * 100 - ask(box, "SELECT count(*) FROM events WHERE name = 'lever' AND value = 1") for box in libraries)
    busy, missed = (max(ask(box, f"SELECT text FROM details WHERE name = '{name}'") for box in libraries)
                    for name in ("mean_busy_ms", "missed_ticks"))
    print(f"{count:8} {100 * busy:14.2f}% {lost:13.0f} {missed:13.0f}" + ("  with an endless loop typed at one" if spinning else ""))
    for box in libraries:
        os.remove(box)
    return lost == 0 and busy < 0.1


def many_events() -> bool:
    write_rig(1, 5_000_000)
    seconds, memory = measure("run", "fr", "--rig", "rig.fs", "--fast", "-o", "many.first", "--set", "RATIO=100000",
                              "--set", "REINFORCERS=50", "--set", "SESSION-MINUTES=1000")
    events = ask("many.first", "SELECT count(*) FROM events")
    print(f"{events:,.0f} events on the virtual clock: {seconds:.1f} s, {memory:.1f} MB")
    return events >= 10_000_000 and memory < 64


def loss_at_a_kill() -> bool:
    write_rig(1, 100_000)
    losses = []
    for attempt in range(8):
        with subprocess.Popen([FIRST, "run", "fr", "--rig", "rig.fs", "-o", f"{attempt}.first"],
                              stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
            assert process.stderr
            next(line for line in process.stderr if "Session 1" in line)
            began = time.monotonic()
            time.sleep(1 + attempt * 0.07)
            process.kill()
            lived = time.monotonic() - began
        losses.append(lived - ask(f"{attempt}.first", "SELECT max(time_ns) FROM events") / 1e9)
    print(f"Events lost to SIGKILL: the last {max(losses):.2f} s at worst, in {len(losses)} kills")
    return max(losses) < 1


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        met = simulated_hour()
        print(f"\nFor {SECONDS} s, 200 input edges a second at each station, on a fixed ratio:")
        print("Stations  Of a 1 ms tick  Presses lost  Ticks missed")
        met &= all([busy_stations(count) for count in (1, 4, 8, 16, 32)] + [busy_stations(32, spinning=True)])
        print()
        met &= many_events() & loss_at_a_kill()
    print("Every target is met." if met else "A TARGET IS MISSED.")
    return 0 if met else 1


sys.exit(main())
