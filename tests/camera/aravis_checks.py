"""The Aravis driver against Aravis's own fake camera, in process and over GigE Vision. It runs in real time, so a busy host loses frames."""

import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from eyes import curtain, shares, traces
from program import BUILD, first, table
from sessions import assert_replays, outcomes, preloading, query, read_until, started, write

REGION = (200, 140, 236, 200)
SENT = shares([curtain(rows, REGION, 640, 480) for rows in range(200)], REGION)
LINES = "SIMULATED-DEVICE  0 OUTPUT tone  1 OUTPUT shock 200 MS LONGEST-ON\n"
EYE = "640 480 PICTURE-SIZE  200 FRAME-RATE  2 MS EXPOSURE  1 GAIN  0 EYE eyelid  200 140 236 200 REGION  100 0.0 1.0 EYE-CALIBRATION\n"
SESSION = ("run", "delay", "--rig", "rig.fs", "-o", "a.first", "--set", "ITI-MEAN=200")
FAKE = BUILD / "tests/fake-camera.so"


@pytest.fixture(autouse=True)
def only_loopback():
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run these with `make test-camera`"


@contextmanager
def gige_camera(losses=0):
    with subprocess.Popen(["true"], env=preloading(FAKE, FAKE_GIGE=str(losses)), stdout=subprocess.PIPE, text=True) as camera:
        try:
            assert camera.stdout.readline() == "ready\n"
            yield camera
        finally:
            camera.kill()


def record(rig, trials=3, status=0):
    write("rig.fs", LINES + rig)
    return first(*SESSION, "--set", f"TRIALS={trials}", env=preloading(FAKE), status=status).stderr


def phases(times, values):
    """For each sample: the fake's clock when it drew that frame, less the sample's time, in frames."""
    whole = ~np.isnan(values)
    rows = np.abs(values[whole, None] - SENT).argmin(axis=1)
    assert values[whole] == pytest.approx(SENT[rows], abs=1e-9)
    return (rows - times[whole] / 5) % 200


def apart(one, other):
    return (one - other + 100) % 200 - 100


def assert_frames_are_those_sent(least_share):
    for times, values in traces():
        found = phases(times, values)
        assert len(found) >= least_share * 250 and np.diff(times) == pytest.approx(5, rel=0.02)
        assert np.abs(apart(found, found[0])).max() <= 2


def test_frames_of_the_fake_in_process_are_recorded_as_they_were_sent():
    record(f"CAMERA 1 {EYE}")
    assert_frames_are_those_sent(0.5)
    assert query("SELECT text FROM details WHERE kind = 'camera'") == [("Fake, 640 by 480, grey, 200 frames a second, exposure 2 ms, gain 1",)]
    assert_replays()


def test_frames_over_gige_vision_are_recorded_as_they_were_sent():
    with gige_camera():
        record(f"CAMERA 127.0.0.1 {EYE}")
    assert_frames_are_those_sent(0.5)


def test_frames_that_lack_packets_are_flagged_gaps():
    with gige_camera(0.002):
        record(f"CAMERA 127.0.0.1 {EYE}")
    assert_frames_are_those_sent(0.2)
    assert all("gap" in row["flags"] for row in table("analyze", "a.first"))


def test_two_cameras_serve_two_chambers_and_a_delay_moves_frames_earlier():
    with gige_camera():
        record(f"1 CHAMBER CAMERA 1 {EYE} 2 CHAMBER CAMERA 127.0.0.1 {EYE} 50 MS FRAME-DELAY", trials=1)
    plain, delayed = (phases(*trace) for trace in traces())
    assert np.median(apart(delayed, plain[len(plain) // 2])) == pytest.approx(10, abs=2)


def test_frames_that_are_dated_ahead_are_not_lost_at_the_start_of_a_trial():
    record(f"CAMERA 1 {EYE} -100 MS FRAME-DELAY")
    assert max((~np.isnan(values[:15])).sum() for _, values in traces()) > 5


def test_a_kept_clip_has_the_frames_that_were_measured():
    record(f"CAMERA 1 {EYE} KEEP-CLIPS", trials=2)
    first("import", *sorted(Path("a.clips").glob("*/*/*.mp4")), "--region", "200,140,236,200", "-o", "again.first")
    for (times, values), (their_times, theirs) in zip(traces(), traces("again.first"), strict=True):
        live = dict(zip(times.round(1), values))
        pairs = np.array([(live.get(time, np.nan), value) for time, value in zip(their_times.round(1), theirs)])
        pairs = pairs[~np.isnan(pairs).any(axis=1)]
        assert len(pairs) > 100 and np.median(np.abs(np.polyval(np.polyfit(*pairs.T, 1), pairs[:, 0]) - pairs[:, 1])) < 0.002


def test_a_camera_that_dies_ends_the_session_with_its_trials_kept():
    write("rig.fs", LINES + f"CAMERA 127.0.0.1 {EYE}")
    with gige_camera() as camera, started(*SESSION) as session:
        read_until(session, "Trial 2")
        assert "another program is using it" in first("rig", "test", "rig.fs", status=1).stderr
        camera.kill()
        assert "The outputs are safe" in read_until(session, "127.0.0.1: it has sent no whole picture for a second")
        assert session.wait(60) == 1
    assert outcomes() == ["failed"] and len(table("analyze", "a.first")) >= 2


@pytest.mark.parametrize("camera, message", [
    (f"CAMERA 127.0.0.1 {EYE}", "no camera answers there"), (f"CAMERA 2 {EYE}", "no GigE or USB3 Vision camera has that serial number"),
    (f"CAMERA 1 {EYE} 2000 FRAME-RATE", "it grants only 1000 frames a second"), (f"CAMERA 1 {EYE} 99 GAIN", "its GAIN goes from 0 to 10"),
    (f"CAMERA 1 {EYE} PIXEL-FORMAT mjpeg", "in that PIXEL-FORMAT"), (f"CAMERA 1 {EYE} 4000 480 PICTURE-SIZE", "its largest PICTURE-SIZE is 2048 2048")], ids=lambda text: text[-20:])
def test_a_camera_that_cannot_do_as_asked_is_refused_before_any_stimulus(camera, message):
    said = record(camera, status=1)
    assert "rig.fs:2: " in said and message in said and not Path("a.first").exists()


def test_a_search_finds_the_camera_and_writes_a_rig_file():
    assert "1: a camera, Aravis Fake" in first("rig", "probe", "genicam", "-o", "my.fs", env=preloading(FAKE)).stdout
    assert "frames a second" in first("rig", "camera", "my.fs", "-o", "eye.png", env=preloading(FAKE)).stdout
