"""Pictures of an eye whose closure is known, and the field's measure in NumPy."""

import subprocess

import numpy as np

from program import table

DARK, BRIGHT = 40, 180


def ellipse(region, width, height):
    left, top, across, down = region
    y, x = np.mgrid[:height, :width] + 0.5
    return ((x - left - across / 2) / (across / 2)) ** 2 + ((y - top - down / 2) / (down / 2)) ** 2 <= 1


def curtain(rows, region, width, height):
    """A lid that has come down over so many rows of the region."""
    picture = np.full((height, width), DARK, np.uint8)
    picture[: region[1] + rows] = BRIGHT
    return picture


def shares(frames, region, threshold=(DARK + BRIGHT) // 2):
    inside = ellipse(region, *frames[0].shape[::-1])
    return np.array([(frame[inside] > threshold).mean() for frame in frames])


def encode(path, frames, *options, rate=200, pixels="gray"):
    height, width = frames[0].shape[:2]
    subprocess.run(["ffmpeg", "-v", "error", "-y", "-f", "rawvideo", "-pix_fmt", pixels, "-s", f"{width}x{height}", "-r", str(rate),
                    "-i", "-", *map(str, options), f"file:{path}"], input=np.array(frames).tobytes(), check=True)
    return path


def decode(path, width, height):
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", path, "-vsync", "0", "-pix_fmt", "gray", "-f", "rawvideo", "-"],
                         capture_output=True, check=True).stdout
    return np.frombuffer(raw, np.uint8).reshape(-1, height, width)


def traces_in(rows):
    """Each trial's times and closures, from the rows of an export. A gap is NaN."""
    trials = {}
    for row in rows:
        trials.setdefault((row["session"], row["subject"], row["trial"]), []).append((float(row["time_ms"]), float(row["value"] or "nan")))
    return [np.array(samples).T for samples in trials.values()]


def traces(library="a.first"):
    return traces_in(table("export", library, "--format", "csv"))
