"""A camera's frames in each of its formats, whole and spoilt."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from eyes import curtain, ellipse, encode
from program import BUILD

REGION = (200, 140, 236, 200)
PICTURE = curtain(77, REGION, 640, 480)
LID = int((ellipse(REGION, 640, 480) & (PICTURE > 100)).sum())


def measured(pixels, data):
    Path("frame").write_bytes(data)
    said = subprocess.run([BUILD / "frame-tool", pixels, "frame"], capture_output=True, text=True, check=True).stdout.split()[0]
    return None if said == "damaged" else int(said)


def jpeg(pixels):
    return Path(encode("a.jpg", [PICTURE], "-pix_fmt", pixels, "-huffman", "default", "-q:v", 2)).read_bytes()


@pytest.mark.parametrize("pixels, planes", [("grey", [PICTURE]), ("yuyv", [PICTURE, 255 - PICTURE]), ("uyvy", [255 - PICTURE, PICTURE])])
def test_a_plain_frame_is_counted_exactly_unless_it_is_short(pixels, planes):
    data = np.stack(planes, axis=-1).tobytes()
    assert measured(pixels, data) == LID and measured(pixels, data[:-1]) is None


def test_the_pattern_of_a_colour_sensor_is_not_taken_for_lid():
    tinted = PICTURE * np.tile([[1, 0.3], [1.4, 1]], (240, 320))
    assert measured("bayer", tinted.astype(np.uint8).tobytes()) == pytest.approx(LID, abs=REGION[2])


@pytest.mark.parametrize("pixels", ["yuvj422p", "yuvj420p"])
def test_a_webcams_jpeg_may_lack_its_tables_and_be_padded_but_not_be_short(pixels):
    data = jpeg(pixels)
    tables = data.index(b"\xff\xc4")
    bare = data[:tables] + data[tables + 2 + int.from_bytes(data[tables + 2:tables + 4], "big"):]
    assert [measured("mjpeg", each) for each in (data, bare, data + bytes(100))] == [LID] * 3
    spoilt = (data[: len(data) // 2], data[: len(data) // 2] + data[-2:], data[1000:], b"")
    assert [measured("mjpeg", each) for each in spoilt] == [None] * 4
