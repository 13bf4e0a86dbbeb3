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
SECONDS, KILLS = 10, 8


def ask(library: str, sql: str) -> float:
    with contextlib.closing(sqlite3.connect(library)) as db:
        return float(db.execute(sql).fetchone()[0] or 0)


def write_rig(stations: int, presses: int, inputs: int = 1) -> None:
    """From 100 ms on, a press begins every 10 ms, on each input in turn: 200 edges a second."""
    names = [f"in{n}" for n in range(inputs)] if inputs > 1 else ["lever"]
    Path("presses.txt").write_text("".join(
        f"{100 + 10 * n} {name} {5 * inputs} every {10 * inputs} times {presses // inputs}\n" for n, name in enumerate(names)))
    lines = " ".join(f"NEXT-FREE INPUT {name} 2 MS DEBOUNCE" for name in names)
    Path("rig.fs").write_text("SIMULATED\n" + "".join(
        f"STATION box{n} PRESSES presses.txt {lines} NEXT-FREE OUTPUT feeder NEXT-FREE OUTPUT houselight\n"
        for n in range(stations)))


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


def start_stations(count: int, inputs: int, spinning: bool) -> None:
    """Each is on a fixed ratio of 10 over all its inputs, and outlasts its script of presses."""
    linked = "in0" + "".join(f" in{n} LINK" for n in range(1, inputs)) if inputs > 1 else "lever"
    Path("own.fs").write_text(
        f"NEEDS operant 100000 PARAMETER REINFORCERS\n: WORK BEGIN {linked} 10 RESPONSES REINFORCE AGAIN ;\n"
        f": RUN SESSION BACKGROUND WORK {SECONDS + 1} SECONDS MS END-SESSION ;\n")
    for n in range(count):
        loop = ": SPIN BEGIN AGAIN ; SPIN\n" if spinning and n == count - 1 else ""
        subprocess.run([FIRST, "attach", f"box{n}", "--socket", "s"], input=f"PROTOCOL own.fs RUN\n{loop}",
                       text=True, capture_output=True, check=True)


def busy_stations(count: int, inputs: int = 8, spinning: bool = False) -> bool:
    write_rig(count, SECONDS * 100, inputs)
    with subprocess.Popen([FIRST, "serve", "--rig", "rig.fs", "--socket", "s"], stderr=subprocess.PIPE, text=True) as server:
        assert server.stderr
        next(line for line in server.stderr if "Serving" in line)
        start_stations(count, inputs, spinning)
        while "running" in subprocess.check_output([FIRST, "status", "--socket", "s"], text=True):
            time.sleep(0.5)
        server.terminate()
        server.communicate()
    libraries = [f"box{n}.first" for n in range(count)]
    lost = sum(SECONDS * 200 - ask(box, "SELECT count(*) FROM events WHERE (name GLOB 'in?' OR name = 'lever') AND time_ns >= 100e6")
               for box in libraries)
    busy, missed, stall = (max(ask(box, f"SELECT text FROM details WHERE name = '{name}'") for box in libraries)
                    for name in ("mean_busy_ms", "missed_ticks", "worst_tick_ms"))
    note = "  with an endless loop typed at one" if spinning else ""
    print(f"{count:8} {5 * inputs:6} ms {100 * busy:14.2f}% {lost:11.0f} {missed:13.0f} {stall:11.1f} ms{note}")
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


def worst_loss(command: list[str], seconds_stored: str) -> float:
    """The command lacks only its library, and the query gives how far the record goes."""
    losses = []
    for attempt in range(KILLS):
        library = f"{command[1]}{attempt}.first"
        with subprocess.Popen([FIRST, *command, library], stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
            assert process.stderr
            next(line for line in process.stderr if "Session 1" in line)
            began = time.monotonic()
            time.sleep(1 + attempt * 0.07)
            process.kill()
            lived = time.monotonic() - began
        losses.append(lived - ask(library, seconds_stored))
    return max(losses)


def loss_at_a_kill() -> bool:
    write_rig(1, 100_000)
    loss = worst_loss(["run", "fr", "--rig", "rig.fs", "-o"], "SELECT max(time_ns) / 1e9 FROM events")
    print(f"Events lost to SIGKILL: the last {loss:.2f} s at worst, in {KILLS} kills")
    return loss < 1


def continuous_recording() -> bool:
    """Sixteen channels at 1 kHz: two hours on the virtual clock, and kills in real time."""
    Path("rig.fs").write_text("SIMULATED 1 MS SAMPLING  0 OUTPUT tone  1 OUTPUT shock 1 SECONDS LONGEST-ON  1 SUBDEVICE\n"
                              + "".join(f"{n + 1} CHAMBER {n} CHANNEL response\n" for n in range(16)))
    command = ["run", "delay", "--rig", "rig.fs", "--continuous", "--seed", "1", "--set", "TRIALS=120", "-o"]
    seconds, memory = measure(*command, "whole.first", "--fast")
    hours, size = ask("whole.first", "SELECT length_ns FROM endings") / 3.6e12, os.path.getsize("whole.first") / 1e6
    print(f"{hours:.2f} hours of 16 channels at 1 kHz on the virtual clock: {seconds:.1f} s, {memory:.1f} MB, {size:.0f} MB of disk")
    cut_seconds, cut_memory = measure("cut", "whole.first", "--before-ms", "2000", "--after-ms", "5000", "-o", "cut.first")
    print(f"Cutting them again: {cut_seconds:.1f} s, {cut_memory:.1f} MB")
    loss = worst_loss(command, "SELECT max(first_ms + period_ms * length(samples) * 8 / ltrim(encoding, 'afilnotu')) / 1e3 FROM recordings")
    print(f"Samples lost to SIGKILL: the last {loss:.2f} s at worst, in {KILLS} kills")
    return hours >= 2 and memory < 100 and loss < 1


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        met = simulated_hour()
        print(f"\nFor {SECONDS} s, 200 input edges a second at each station, on a fixed ratio:")
        print("Stations   A press  Of a 1 ms tick  Edges lost  Ticks missed  Longest stall")
        met &= all([busy_stations(count) for count in (1, 4, 8, 16, 32)] + [busy_stations(32, spinning=True)])
        print("Not a target: presses that are shorter than this host's stalls.")
        busy_stations(32, inputs=1)
        print()
        met &= many_events() & loss_at_a_kill() & continuous_recording()
    print("Every target is met." if met else "A TARGET IS MISSED.")
    return 0 if met else 1


sys.exit(main())
