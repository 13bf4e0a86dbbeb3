"""The process that encodes a kept clip, read back by ffmpeg."""

import struct
import subprocess
from pathlib import Path

import pytest

from program import FIRST


def test_of_two_frames_for_one_sample_the_clip_keeps_the_later_as_the_signal_does():
    frames = [(0, 40), (5, 80), (6, 200), (10, 120)]
    Path("frames").write_bytes(b"".join(struct.pack("q", ms * 10**6) + bytes([grey]) * 64 * 48 for ms, grey in frames))
    with open("frames", "rb") as file:
        subprocess.run(["first-clip", "64", "48", "0", str(5 * 10**6), "a.mp4", ""], executable=FIRST, stdin=file, check=True)
    pixels = subprocess.check_output(["ffmpeg", "-v", "error", "-i", "a.mp4", "-f", "rawvideo", "-pix_fmt", "gray", "-"])
    assert list(pixels[::64 * 48]) == pytest.approx([40, 200, 120], abs=3)
