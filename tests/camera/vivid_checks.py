"""The V4L2 driver against the kernel's own test camera, vivid, whose output is looped into its input."""

import csv
import io

import numpy as np
import pytest

from eyes import curtain, shares, traces_in
from guest import Guest

REGION = (200, 140, 236, 200)
FRAMES = [curtain(rows, REGION, 640, 480) for rows in range(0, 200, 5)]
SENT = shares(FRAMES, REGION)
RIG = """DEVICE /dev/comedi1  0 SUBDEVICE  0 OUTPUT tone  1 OUTPUT shock 200 MS LONGEST-ON
CAMERA /dev/video0  60 FRAME-RATE  77 GAIN  0 EYE eyelid  200 140 236 200 REGION  100 0.0 1.0 EYE-CALIBRATION
"""
RUN = "first run delay --rig rig.fs -o a.first --set ITI-MEAN=300 --traces none"
MODULES = "mc videodev videobuf2-common videobuf2-v4l2 videobuf2-memops videobuf2-vmalloc rc-core videobuf2-dma-contig v4l2-dv-timings cec v4l2-tpg"
TIMINGS = "--set-dv-bt-timings cvt,width=640,height=480,fps=60,reduced-blanking=1"


@pytest.fixture(scope="module")
def booted(tmp_path_factory):
    grey = np.array(FRAMES)
    files = {"GREY": grey.tobytes(), "YUYV": np.stack([grey, np.full_like(grey, 128)], axis=-1).tobytes(),
             "GRBG": (grey * np.tile([[1, 0.6], [1.4, 1]], (240, 320))).astype(np.uint8).tobytes()}
    guest = Guest(tmp_path_factory.mktemp("guest"), ("v4l2-ctl",), files)
    assert guest.reply()[0] == 0
    guest.run(f"export PATH=/bin:/usr/bin; for name in {MODULES}; do insmod /modules/$name.ko; done; true")
    yield guest
    guest.close()


@pytest.fixture
def guest(booted):
    booted.run("insmod /modules/vivid.ko node_types=0x101 num_inputs=2 input_types=0xc num_outputs=1 output_types=1 && rm -f a.first*")
    booted.write("rig.fs", RIG)
    booted.port_writes()
    yield booted
    booted.run("killall -9 v4l2-ctl first; wait; rmmod vivid")


def loop_frames(guest, code="GREY"):
    guest.run(f"""v4l2-ctl -i 1 -c loop_video=1,osd_text_mode=2,timestamp_source=1 && v4l2-ctl {TIMINGS} && v4l2-ctl -d 1 {TIMINGS} &&
                  v4l2-ctl -d 1 --set-fmt-video-out pixelformat={code} && (v4l2-ctl -d 1 --stream-out-mmap --stream-from /{code} --stream-loop >/dev/null 2>&1 &)""")


def rows_of(guest, command):
    return list(csv.DictReader(io.StringIO(guest.run(f"first {command} 2>/dev/null"))))


def frames_recorded(guest, error=1e-9):
    """For each trial, the number of the frame in each sample, or -1 for a gap."""
    for times, values in traces_in(rows_of(guest, "export a.first --format csv")):
        whole = ~np.isnan(values)
        numbers = np.abs(values[:, None] - SENT).argmin(axis=1)
        assert values[whole] == pytest.approx(SENT[numbers[whole]], abs=error) and np.diff(times) == pytest.approx(1000 / 60, rel=0.02)
        yield np.where(whole, numbers, -1)


def during_second_trial(guest, control, times=1):
    return guest.run(f"{RUN} --set TRIALS=3 >said 2>&1 & until grep -qs 'Trial 1' said; do sleep 0.05; done; sleep 0.7; for n in $(seq {times}); do v4l2-ctl -c {control}; sleep 0.04; done; wait $!; echo status $?; cat said; rm said")


@pytest.mark.parametrize("code, pixels, error", [("GREY", "any", 1e-9), ("YUYV", "yuyv", 1e-9), ("GRBG", "bayer", 0.007)])
def test_the_closure_recorded_is_that_of_the_frames_sent(guest, code, pixels, error):
    loop_frames(guest, code)
    guest.run(f"echo PIXEL-FORMAT {pixels} >> rig.fs; {RUN} --set TRIALS=2")
    for numbers in frames_recorded(guest, error):
        # vivid's two ends are not locked together, so a picture may come twice or be passed over.
        assert len(numbers) in (74, 75, 76) and set(np.diff(numbers) % 40) <= {0, 1, 2} and (np.diff(numbers) % 40).sum() == pytest.approx(74, abs=4)
    assert [row["flags"].count("gap") for row in rows_of(guest, "analyze a.first")] == [0, 0]
    assert guest.run("v4l2-ctl -C gain_automatic,gain").split() == ["gain_automatic:", "0", "gain:", "77"]
    assert "the same" in guest.run("first replay a.first")


@pytest.mark.parametrize("control, gaps", [("inject_v4l2_buf_flag_error=1", [range(1), range(1, 9), range(1)]),
                                           ("percentage_of_dropped_buffers=30", [range(1), range(5, 35), range(10, 40)])])
def test_corrupt_and_dropped_frames_are_flagged_gaps(guest, control, gaps):
    """Each fault may also strike vivid's output. When that drops a buffer, it sends the same picture later."""
    loop_frames(guest)
    assert "status 0" in during_second_trial(guest, control, times=8)
    for numbers, expected, row in zip(frames_recorded(guest), gaps, rows_of(guest, "analyze a.first"), strict=True):
        places = np.flatnonzero(numbers >= 0)
        assert len(numbers) - len(places) in expected and ("gap" in row["flags"]) == (expected != range(1))
        assert "dropped" in control or np.abs(np.cumsum(np.diff(numbers[places]) % 40 - np.diff(places))).max() <= 3


@pytest.mark.parametrize("control, message", [("disconnect=1", "it has gone"), ("inject_fatal_streaming_error=1", "it has failed"),
                                              ("percentage_of_dropped_buffers=100", "it has sent no whole picture for a second")])
def test_a_camera_that_fails_in_mid_trial_ends_the_session_safely(guest, control, message):
    loop_frames(guest)
    said = during_second_trial(guest, control)
    assert "status 1" in said and f"/dev/video0: {message}" in said and "The outputs are safe" in said
    writes = guest.port_writes()
    assert 1 in writes and writes[-1] == 0
    flags = [row["flags"] for row in rows_of(guest, "analyze a.first")]
    assert len(flags) == 2 and "gap" not in flags[0] and ("interrupted" in flags[1] or "gap" in flags[1])


@pytest.mark.parametrize("before, words, message", [
    ("true", "200 FRAME-RATE", "it grants only 25 frames a second, and not 200"),
    ("true", "700 500 PICTURE-SIZE", "it has no pictures of 700 by 500"), ("true", "PIXEL-FORMAT mjpeg", "it offers no mjpeg pictures"),
    ("true", "25 FRAME-RATE 999 GAIN", "its GAIN goes from 0 to 255"), ("true", "25 FRAME-RATE 2 MS EXPOSURE", "it has no setting for EXPOSURE"),
    ("(v4l2-ctl --stream-mmap >/dev/null 2>&1 &); sleep 1", "", "another program is using it"),
    ("v4l2-ctl -c inject_vidioc_streamon_error=1", "25 FRAME-RATE", "it has failed"),
    ("v4l2-ctl -c percentage_of_dropped_buffers=100", "25 FRAME-RATE", "it sends no pictures"),
    ("v4l2-ctl -c percentage_of_dropped_buffers=70", "25 FRAME-RATE", "it sends only"),
    ("sed -i s/video0/video1/ rig.fs", "", "it is no camera that sends pictures"), ("sed -i s/video0/video7/ rig.fs", "", "there is no such camera")])
def test_a_camera_that_is_slow_busy_or_absent_is_refused_before_any_stimulus(guest, before, words, message):
    said = guest.run(f"{before}; echo {words} >> rig.fs; {RUN}", status=1)
    assert said.startswith("rig.fs:2: /dev/video") and message in said and not any(guest.port_writes())
    guest.run("test ! -e a.first")


def test_a_probe_lists_the_camera_and_its_formats_but_not_the_output(guest):
    said = guest.run("first rig probe -o my.fs; cat my.fs; rm my.fs")
    assert "/dev/video0: a camera, vivid" in said and "640 by 480 at 25 a second" in said and "CAMERA /dev/video0" in said and "video1" not in said
