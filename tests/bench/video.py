"""Measuring videos, beside a bare decode and OpenCV; and measuring a camera's frame."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from costs import Cost, run, show
from eyes import curtain, encode

BUILD = Path(sys.argv[1]).resolve()
REGION = (200, 140, 236, 200)
OPTIONS = ("--region", "200,140,236,200", "--first-ms", -200, "--us-ms", 250)
missed: list[str] = []


def judge(what: str, value: float, most: float) -> None:
    print(f"  {what}: {value:.3g}; the target is at most {most:g}: {'met' if value <= most else 'MISSED'}")
    missed.extend([what] * (value > most))


def blink() -> list[np.ndarray]:
    """A second at 200 frames, with the grain of fur and the noise of a sensor."""
    chance = np.random.default_rng(1)
    fur = np.kron(chance.normal(0, 12, (120, 160)), np.ones((4, 4)))
    rows = np.interp(range(200), [60, 75, 100, 170], [30, 200, 200, 30]).astype(int)
    return [(curtain(each, REGION, 640, 480) + fur + chance.normal(0, 2, fur.shape)).clip(0, 255).astype(np.uint8) for each in rows]


def repeated(source: str, times: int, path: str) -> str:
    subprocess.run(["ffmpeg", "-v", "error", "-stream_loop", str(times - 1), "-i", source, "-c", "copy", path], check=True)
    return path


def imported(*arguments: object, under: tuple[object, ...] = ()) -> Cost:
    for path in Path().glob("a.first*"):
        path.unlink()
    return run(*under, "sh", "-c", 'exec "$@" 2>/dev/null', "-", BUILD / "first", "import", *arguments, "-o", "a.first")


def one_thread_ratio(paths: list[str], *options: object) -> float:
    """The two take turns on one core, so that a host whose speed varies slows both alike."""
    pinned = ("taskset", "-c", min(os.sched_getaffinity(0)))
    with ThreadPoolExecutor() as pool:
        bare = pool.submit(run, *pinned, BUILD / "tests/bench/bare_decode", *paths, report="bare-cost")
        return imported(*paths, *options, "--threads", 1, under=pinned).cpu_seconds / bare.result().cpu_seconds


def compare(name: str, paths: list[str], *options: object) -> None:
    print(name)
    rounds = [(run(BUILD / "tests/bench/bare_decode", *paths), imported(*paths, *options, "--threads", 1), imported(*paths, *options),
               run(sys.executable, Path(__file__).with_name("opencv_eye.py"), *paths)) for _ in range(3)]
    bare, one, every, opencv = (min(costs) for costs in zip(*rounds))
    for label, cost in [("a bare decode", bare), ("first import --threads 1", one), ("first import", every), ("Python and OpenCV", opencv)]:
        show(label, cost)
    judge("one thread against the bare decode, in CPU time", sorted(one_thread_ratio(paths, *options) for _ in range(3))[1], 1.15)
    judge("against OpenCV", every.seconds / opencv.seconds, 1)


def cut_at_onsets(seconds: int) -> tuple[object, ...]:
    Path(f"{seconds}.csv").write_text("cs_onset_ms\n" + "".join(f"{1000 * second + 200}\n" for second in range(0, seconds - 1, 4)))
    return *OPTIONS[:2], "--layout", "continuous", "--trials", f"{seconds}.csv"


def time_videos(frames: list[np.ndarray]) -> None:
    encode("clip.mp4", frames, "-pix_fmt", "yuv420p", "-crf", 18, "-preset", "veryfast")
    compare("10 clips of 200 frames, 640 by 480, H.264:", [repeated("clip.mp4", 1, f"m_{n}.mp4") for n in range(10)], *OPTIONS)
    compare("One such video of 2,000 frames:", [repeated("clip.mp4", 10, "long.mp4")], *cut_at_onsets(10))
    encode("clip.avi", frames, "-c:v", "mjpeg", "-q:v", 3)
    compare("5 clips in MJPEG:", [repeated("clip.avi", 1, f"m_{n}.avi") for n in range(5)], *OPTIONS)
    print("Memory:")
    short, long = imported("long.mp4", *cut_at_onsets(10)), imported(repeated("clip.mp4", 100, "longer.mp4"), *cut_at_onsets(100))
    show("2,000 frames", short)
    show("20,000 frames", long)
    judge("ten times the length takes", long.megabytes / short.megabytes, 1.15)


def time_frames(frame: np.ndarray) -> None:
    print("A camera's frame of 640 by 480, from memory that no cache holds, in % of 5 ms:")
    jpeg = Path(encode("frame.jpg", [frame], "-pix_fmt", "yuvj422p", "-q:v", 5)).read_bytes()
    for pixels, data in [("grey", frame.tobytes()), ("yuyv", frame.repeat(2).tobytes()), ("bayer", frame.tobytes()), ("mjpeg", jpeg)]:
        Path("frame").write_bytes(data)
        share = float(subprocess.check_output([BUILD / "frame-tool", pixels, "frame", "200"]).split()[1]) / 50
        if pixels == "mjpeg":
            print(f"  mjpeg, nearly all of it decoding: {share:.3g}")
        else:
            judge(pixels, share, 5)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        pictures = blink()
        time_videos(pictures)
        time_frames(pictures[0])
    sys.exit(bool(missed))
