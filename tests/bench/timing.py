"""How punctual the tick loop is on this host, beside cyclictest, and how quick the guardian is."""

import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from program import BUILD, first, table
from sessions import preloading
from standin import Running, wait_for_level

SECONDS = int(os.environ.get("BENCH_SECONDS", "30"))
TRIALS = 2 * SECONDS
GUARDIAN_ROUNDS = 10

RIG = """SIMULATED   1 MS SAMPLING
: CHAMBERS   1 16 FOR  I CHAMBER  I CHANNEL response  NEXT ;   CHAMBERS   ALL-CHAMBERS
0 OUTPUT tone   1 OUTPUT edge   0 INPUT lever   PRESSES presses.txt
"""
CAMERA = """SIMULATED-DEVICE   0 OUTPUT tone   1 OUTPUT shock 200 MS LONGEST-ON
CAMERA 1   KEEP-CLIPS   0 EYE eyelid   200 140 236 200 REGION   100 0.0 1.0 EYE-CALIBRATION
"""
HANDLER = """NEEDS conditioning   NEEDS operant
: ANSWER   edge 5 PULSE ;
TRIAL: RECORD   0 AT TON   10000 AT TOF ;TRIAL
: RUN   SESSION  lever WHENEVER ANSWER  RECORD  END-SESSION ;
"""


def percentile(values: list[float], percent: int) -> float:
    return sorted(values)[len(values) * percent // 100]


def spread(us: list[float]) -> str:
    return (f"median {percentile(us, 50):.2f} us, 99% {percentile(us, 99):.1f} us, "
            f"worst {max(us):.0f} us ({len(us)} times)")


def judge(what: str, value: float, most: float) -> None:
    verdict = "met" if value <= most else "MISSED"
    print(f"  {what}: {value:.3g}; the target is at most {most:g}: {verdict}")


def cyclictest(seconds: int) -> list[float]:
    """Each wake-up's lateness in microseconds, at the priority and period that `first` has."""
    result = subprocess.run(
        ["cyclictest", "--mlockall", "--priority=80", "--interval=1000", f"--duration={seconds}",
         "--nsecs", "--verbose"], capture_output=True, text=True, check=False,
    )
    rows = [line.split(":") for line in result.stdout.splitlines()]
    return [int(row[2]) / 1000 for row in rows if len(row) == 3 and row[0].strip() == "0"]


def record(name: str, protocol: str, presses: str) -> list[dict[str, str]]:
    Path("rig.fs").write_text(RIG)
    Path("presses.txt").write_text(presses)
    Path(f"{name}.fs").write_text(protocol)
    first("run", f"{name}.fs", "--rig", "rig.fs", "-o", name, "--quiet", timeout=2 * SECONDS + 60)
    return table("events", name)


def time_edges(library: str, *options: str, **how: object) -> None:
    reference = cyclictest(SECONDS // 2)
    began, before = time.monotonic(), os.times()
    first("run", "delay", "--set", f"TRIALS={TRIALS}", "--set", "ITI-MEAN=2000", "-o", library, "--quiet", *options,
          timeout=4 * TRIALS + 60, **how)
    after = os.times()
    share = (sum(after[2:4]) - sum(before[2:4])) / (time.monotonic() - began)
    reference += cyclictest(SECONDS // 2)
    edges = [row for row in table("events", library) if row["event"] in ("tone", "shock")]
    late = [1000 * (float(row["time_ms"]) - float(row["planned_ms"])) for row in edges]
    onsets = [us for us, row in zip(late, edges) if (row["event"], row["value"]) == ("tone", "1")]
    print(f"  all edges: {spread(late)}; {sum(us > 10 for us in late)} were over 10 us late")
    print(f"  its CS onsets alone: {spread(onsets)}")
    print(f"  the whole session took {100 * share:.1f}% of one core")
    if not reference:
        print("cyclictest did not run. It needs real-time priority: see `first rig latency`.")
        return
    print(f"  cyclictest, before and after: {spread(reference)}")
    judge("ratio of medians", percentile(late, 50) / percentile(reference, 50), 0.1)
    judge("the same for CS onsets", percentile(onsets, 50) / percentile(reference, 50), 0.1)
    judge("ratio of 99th percentiles", percentile(late, 99) / percentile(reference, 99), 0.5)


def time_handler() -> None:
    events = record("handler", HANDLER, "200 lever 10 every 23 times 400")
    events = [row for row in events if row["value"] == "1"]
    seen = [row["time_ms"] for row in events if row["event"] == "lever"]
    answered = {row["planned_ms"]: float(row["time_ms"])
                for row in events if row["event"] == "edge"}
    delays = [1000 * (answered[tick] - float(tick)) for tick in seen if tick in answered]
    print(f"Inputs answered by Forth in the tick that saw them: {len(delays)} of {len(seen)}")
    print(f"  from when that tick was due to the output: {spread(delays)}")


def time_guardian(ending: signal.Signals) -> None:
    Path("card.fs").write_text("DEVICE /standin/usbdux 2 SUBDEVICE\n"
                               "0 OUTPUT shock 60 SECONDS LONGEST-ON")
    delays = []
    for _ in range(GUARDIAN_ROUNDS):
        Path("lines.log").write_text("")
        with Running("--rig", "card.fs", "-e", "SHN 50000 MS") as console:
            wait_for_level(1)
            sent = time.clock_gettime_ns(time.CLOCK_BOOTTIME)
            console.send_signal(ending)
            wait_for_level(0)
            changes = [line.split() for line in Path("lines.log").read_text().splitlines()]
        safe = min(int(ns) for ns, _, level in changes if int(ns) > sent and level == "0")
        delays.append(safe - sent)
    judge(f"ms from {ending.name} to a safe line, worst of {len(delays)}", max(delays) / 1e6, 100)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print("`first run delay`, with 2 s between trials:")
        time_edges("delay.first")
        print("The same with Aravis's fake camera, at 640 by 480 and 200 frames a second, and its clips kept:")
        Path("camera.fs").write_text(CAMERA)
        time_edges("camera.first", "--rig", "camera.fs", env=preloading(BUILD / "tests/fake-camera.so"))
        time_handler()
        print("The guardian, on the stand-in's card:")
        time_guardian(signal.SIGKILL)
        time_guardian(signal.SIGSTOP)
