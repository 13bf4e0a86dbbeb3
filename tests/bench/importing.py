"""Times `first import` beside pandas' read_csv, and measures it on recordings of 1 GB: importing.py BUILD."""

import os
import sqlite3
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from costs import Cost, run, show

FIRST = Path(sys.argv[1]).resolve() / "first"
MOST_MB, MOST_GROWTH = 200, 1.5
MARKS = ["--value", "eye", "--cs-mark", "tone", "--us-mark", "puff"]
RANDOM = np.random.default_rng(1)
# It times itself, so that starting Python and loading pandas do not count against it.
PANDAS = "import pandas, sys, time; t = time.perf_counter(); pandas.read_csv(sys.argv[1]); print(time.perf_counter() - t)"


def cycle(every_s: int) -> np.ndarray:
    """Four channels of noise at 1 kHz, and the marks of one trial."""
    rows = np.zeros((1000 * every_s, 6))
    rows[:, :4] = RANDOM.normal(size=(len(rows), 4))
    rows[500:1000, 4] = rows[750:800, 5] = 5
    return rows


def write_recording(path: str, megabytes: int, every_s: int) -> int:
    """Returns the count of its trials."""
    tails = [f".{i % 1000:03},{a:.5f},{b:.5f},{c:.5f},{d:.5f},{tone:.0f},{puff:.0f}\n"
             for i, (a, b, c, d, tone, puff) in enumerate(cycle(every_s))]
    with open(path, "w", encoding="ascii") as file:
        file.write("time_s,eye,emg,skin,wheel,tone,puff\n")
        second = 0
        while second % every_s or file.tell() < megabytes * 1e6:
            start = second % every_s * 1000
            file.write(str(second).join(["", *tails[start:start + 1000]]))
            second += 1
    return second // every_s


def write_edf(path: str, megabytes: int, every_s: int) -> int:
    record = (1000 * cycle(every_s)).astype("<i2").T.tobytes()
    count = int(megabytes * 1e6 / len(record))
    fields = [("eye emg skin wheel tone puff".split(), 16), ("", 80), ("V", 8), (-32, 8), (32, 8), (-32000, 8), (32000, 8),
              ("", 80), (1000 * every_s, 8), ("", 32)]
    header = f"{0:<168}01.01.2609.00.00{7 * 256:<52}{count:<8}{every_s:<8}{6:<4}" + "".join(
        f"{each:<{width}}" for values, width in fields for each in (values if isinstance(values, list) else [values] * 6))
    with open(path, "wb") as file:
        file.write(header.encode())
        for _ in range(count):
            file.write(record)
    return count


def write_tables(trials: int, samples: int) -> None:
    values = [[f"{value:.5f}" for value in row] for row in RANDOM.normal(size=(100, samples))]
    times = range(-200, samples * 2 - 200, 2)
    with open("long.csv", "w", encoding="ascii") as file:
        file.write("subject,trial,time_ms,value\n")
        for trial in range(trials):
            file.writelines(f"m{trial // 1000},{trial + 1},{time},{value}\n" for time, value in zip(times, values[trial % 100]))
    with open("wide.csv", "w", encoding="ascii") as file:
        file.write(",".join(["time_ms", *(f"t{i + 1}" for i in range(trials))]) + "\n")
        file.writelines(",".join([str(time), *(values[trial % 100][i] for trial in range(trials))]) + "\n"
                        for i, time in enumerate(times))


def imported(path: str, trials: int, *options: str) -> Cost:
    os.sync()
    cost = run("sh", "-c", 'exec "$@" 2> said', "-", FIRST, "import", path, *options, "-o", "a.first")
    with sqlite3.connect("a.first") as library:
        assert library.execute("SELECT count(*) FROM trials").fetchone() == (trials,), Path("said").read_text()
    library.close()
    for each in Path().glob("a.first*"):
        each.unlink()
    return cost


def compare_with_pandas() -> bool:
    print("Importing text into a library on disk, beside pandas' read_csv into memory; best of 3:")
    write_tables(8000, 600)
    files = {"wide.csv": (8000, ["--us-ms", "250"]), "long.csv": (8000, ["--us-ms", "250"]),
             "recording.csv": (write_recording("recording.csv", 100, 10), MARKS)}
    met = True
    for path, (trials, options) in files.items():
        rounds = [(imported(path, trials, *options), float(subprocess.check_output([sys.executable, "-c", PANDAS, path])))
                  for _ in range(3)]
        first, pandas = (min(costs) for costs in zip(*rounds))
        show(f"{path}, {os.path.getsize(path) / 1e6:.0f} MB", first)
        print(f"    pandas takes {pandas:.2f} s, which is {pandas / first.seconds:.2f} times as long (at least 1 wanted).")
        met &= first.seconds <= pandas
        os.remove(path)
    return met


def measure_large() -> bool:
    print(f"Recordings with a trial every 4 s. Wanted: under {MOST_MB} MB, and at most {MOST_GROWTH} times the CPU time a byte:")
    costs: dict[str, list[Cost]] = {"text": [], "gzip": [], "EDF": []}
    for megabytes in (250, 1000):
        trials = write_recording("x.csv", megabytes, 4)
        costs["text"].append(imported("x.csv", trials, *MARKS))
        subprocess.run(["gzip", "-1", "x.csv"], check=True)
        costs["gzip"].append(imported("x.csv.gz", trials, *MARKS))
        os.remove("x.csv.gz")
        costs["EDF"].append(imported("x.edf", write_edf("x.edf", megabytes, 4), *MARKS))
        os.remove("x.edf")
    for name, (small, large) in costs.items():
        show(f"{name}, 250 MB", small)
        show(f"{name}, 1000 MB", large)
    return all(large.megabytes < MOST_MB and large.cpu_seconds < 4 * MOST_GROWTH * small.cpu_seconds for small, large in costs.values())


with tempfile.TemporaryDirectory(dir=FIRST.parent) as folder:
    os.chdir(folder)
    sys.exit(0 if compare_with_pandas() & measure_large() else "A target was missed.")
