"""Videos that ffmpeg has made of known pictures, and two of real eyes."""

import csv
import random
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from eyes import curtain, decode, ellipse, encode, shares, traces
from program import FIRST, first, recordings, table
from sessions import write

REGION, WIDTH, HEIGHT = (21, 10, 50, 41), 96, 64
EYE = ("--region", "21,10,50,41")
LOSSLESS = ("-c:v", "ffv1")


def blink(onset=40, peak=41, rest=8, count=120):
    """Rows of lid in each frame: it closes in 10 frames, and opens in 40."""
    return np.interp(range(count), [onset, onset + 10, onset + 20, onset + 60], [rest, peak, peak, rest]).round().astype(int)


def film(rows):
    return [curtain(each, REGION, WIDTH, HEIGHT) for each in rows]


def closure(frames, model=None):
    own, scale = shares(frames, REGION), shares(model or frames, REGION)
    return (own - scale[0]) / (scale.max() - scale[0])


def imported(*arguments, status=0):
    return first("import", *arguments, "-o", "a.first", status=status).stderr


@pytest.mark.parametrize("name, options, error", [
    ("a.mkv", LOSSLESS, 1e-3), ("a.avi", ("-c:v", "rawvideo"), 1e-3), ("a.avi", ("-c:v", "rawvideo", "-pix_fmt", "bgr24"), 1e-3),
    ("a.avi", ("-c:v", "rawvideo", "-pix_fmt", "yuyv422"), 1e-3), ("a.mkv", (*LOSSLESS, "-pix_fmt", "gray16le"), 1e-3),
    ("a.mov", ("-c:v", "png"), 1e-3), ("a.avi", ("-c:v", "mjpeg", "-q:v", 3), 0.01), ("a.mp4", ("-pix_fmt", "yuv420p"), 0.01),
    ("a.mp4", ("-pix_fmt", "yuv420p10le"), 0.01), ("a.webm", ("-pix_fmt", "yuv420p", "-deadline", "realtime"), 0.02),
    ("a.y4m", ("-pix_fmt", "yuv420p"), 1e-3), ("a.ts", ("-c:v", "libx264", "-pix_fmt", "yuv420p"), 0.01), ("a.dat", ("-f", "nut", *LOSSLESS), 1e-3)])
def test_the_closure_is_that_of_the_pictures_in_any_format(name, options, error):
    frames = film(blink())
    said = imported(encode(name, frames, *options), *EYE, "--first-ms", -200, "--us-ms", 10)
    ((times, values),) = traces()
    assert times == pytest.approx(np.arange(120) * 5 - 200) and values == pytest.approx(closure(frames), abs=error)
    assert "Warning" not in said and "doubtful" not in said


def test_a_threshold_means_the_same_grey_in_video_of_limited_range():
    frames = [np.tile(np.arange(WIDTH, dtype=np.uint8) + shift, (HEIGHT, 1)) for shift in range(0, 120, 4)]
    encode("a.mkv", frames, *LOSSLESS, "-pix_fmt", "yuv420p")
    imported("a.mkv", *EYE, "--threshold", 80, "--open-frames", "0-0")
    assert traces()[0][1] == pytest.approx(shares(decode("a.mkv", WIDTH, HEIGHT), REGION, 80), abs=1e-9)


def test_clips_are_one_session_in_the_order_of_their_numbers_and_are_scaled_by_the_calibration_clip():
    model = film(blink(peak=36))
    clips = {number: film(blink(onset, peak, rest)) for number, onset, peak, rest in [(1, 95, 41, 8), (2, 60, 30, 5), (10, 70, 41, 8)]}
    names = sorted(encode(f"m7_{number}.mkv", frames, *LOSSLESS, rate=20) for number, frames in clips.items())
    options = (*EYE, "--calibration", encode("puff.mkv", model, *LOSSLESS), "--open-frames", "0-39", "--rate", 200, "--first-ms", -200,
               "--trials", write("trials.csv", "trial,type,us_onset_ms\n1,paired,250\n2,probe,\n10,paired,250\n"))
    assert "doubtful" not in imported(*names, *options)
    for (_, values), frames in zip(traces(), clips.values(), strict=True):
        assert values == pytest.approx(closure(frames, model))
    assert traces()[0][1].max() > 1.05 and traces()[1][1].min() < -0.05
    rows = table("analyze", "a.first")
    assert [(row["session"], row["subject"], row["label"], row["cr"], row["units"]) for row in rows] == [
        ("1", "m7", "m7_1", "0", "FEC"), ("1", "m7", "m7_2", "1", "FEC"), ("1", "m7", "m7_10", "1", "FEC")]
    assert [float(row["cr_latency_ms"]) for row in rows[1:]] == pytest.approx([100, 150], abs=6)
    for threads in (1, 3):
        direct = table("analyze", *names, *options, "--threads", threads)
        assert [{**row, "library": ""} for row in direct] == [{**row, "library": ""} for row in rows]
    assert "already" in imported(*names, *options)


def test_a_long_video_is_cut_at_a_list_of_onsets():
    rows = np.concatenate([blink(count=300), blink(onset=90, count=300), blink(count=300)])
    encode("long.mp4", film(rows), "-pix_fmt", "yuv420p")
    imported("long.mp4", *EYE, "--layout", "continuous", "--trials", write("onsets.csv", "cs_onset_ms,us_onset_ms\n1750,2150\n3100,3500\n"))
    assert [values for _, values in traces()] == [pytest.approx(closure(film(rows))[start:start + 240], abs=0.01) for start in (310, 580)]
    assert [(row["rule"].split()[0], row["cr"]) for row in table("analyze", "a.first")] == [("eyelid", "1")] * 2
    assert "--layout continuous" in imported("long.mp4", *EYE, "--rate", 10, "--trials", "onsets.csv", status=1)
    assert "has no marks" in imported("long.mp4", *EYE, "--cs-mark", "x", status=1)


@pytest.mark.parametrize("name, options", [("a.mkv", ()), ("a.avi", ()), ("a.mp4", ()), ("a.mkv", ("--rate", 400))])
def test_a_missing_frame_is_a_gap_and_never_a_copy(name, options):
    frames = film(blink())
    encode(name, frames, "-vf", "select='not(between(n,43,45)+eq(n,90))'", "-vsync", "vfr", "-c:v", "mjpeg", "-q:v", 2)
    assert "4 frames are missing or damaged" in imported(name, *EYE, *options)
    ((times, values),) = traces()
    expected = closure(frames)
    expected[[43, 44, 45, 90]] = np.nan
    assert values == pytest.approx(expected, abs=0.01, nan_ok=True) and times[-1] == 119 * (2.5 if options else 5)
    assert "gap" in table("analyze", "a.first")[0]["flags"]


def test_frames_that_came_unevenly_keep_their_times():
    encode("a.mkv", film(blink()), "-vf", "settb=1/1000,setpts='if(lt(N,60),N*10,600+(N-60)*17)'", "-vsync", "passthrough", "-enc_time_base", "1/1000", *LOSSLESS)
    imported("a.mkv", *EYE)
    ((times, values),) = traces()
    assert list(times[~np.isnan(values)]) == [n * 10 if n < 60 else 600 + (n - 60) * 17 for n in range(120)]


def test_an_eye_that_is_brighter_than_its_lid_has_an_option():
    frames = film(blink())
    encode("a.mkv", [255 - frame for frame in frames], *LOSSLESS)
    assert "--bright-eye" in first("analyze", "a.mkv", *EYE, "--open-frames", "0-39").stderr
    assert "real blink" not in imported("a.mkv", *EYE, "--bright-eye")
    assert traces()[0][1] == pytest.approx(closure(frames), abs=1e-3)


def test_a_calibration_that_makes_no_sense_is_warned_of():
    encode("a.mkv", film(blink()), *LOSSLESS)
    assert "said to be open" in first("analyze", "a.mkv", *EYE, "--open-frames", "65-85").stderr
    encode("b.mkv", film(blink(count=300)), *LOSSLESS)
    assert "shut at the start and in most frames" in first("analyze", "b.mkv", *EYE, "--bright-eye").stderr


@pytest.mark.parametrize("names, subject, message", [
    (["m7/trial_1", "m7/trial_2"], "m7", "to be of the subject m7"), (["x/M8 (1)", "x/M8 (2)"], "M8", "to be of the subject M8"),
    (["x/m7_1", "x/m8_1"], "m7", "may be of different subjects"), (["m7/1", "m8/1"], "m7", "may be of different subjects"),
    (["x/m7_1", "x/puff"], "m7", "The calibration clip, x/puff.mkv, is among the trials too")])
def test_whose_the_clips_are_is_guessed_and_said(names, subject, message):
    for name in [*names, "x/puff"]:
        Path(name).parent.mkdir(exist_ok=True)
        encode(f"{name}.mkv", film(blink()), *LOSSLESS)
    assert message in imported(*(f"{name}.mkv" for name in names), *EYE, "--calibration", "x/puff.mkv")
    assert [row["subject"] for row in table("analyze", "a.first")] == [subject] * 2


def test_a_shadow_and_a_drifting_baseline_are_warned_of():
    shaded = film(blink())
    for frame in shaded:
        frame[:, :41] = 20
    assert "A shadow may lie across it" in imported(encode("shadow.mkv", shaded, *LOSSLESS), *EYE)
    clips = [encode(f"t{rest}.mkv", film(blink(rest=rest)), *LOSSLESS) for rest in range(6, 20, 2)]
    assert "the baseline drifts, by +0.3" in imported(*clips, *EYE)


@pytest.mark.parametrize("name, options", [("a.mkv", LOSSLESS), ("a.avi", ("-c:v", "mjpeg")), ("a.mp4", ("-movflags", "faststart", "-c:v", "mjpeg"))])
def test_a_truncated_video_gives_what_it_has_and_says_so(name, options):
    frames = film(blink(onset=10))
    whole = Path(encode(name, frames, *options)).read_bytes()
    Path(name).write_bytes(whole[: len(whole) * 2 // 3])
    assert f"Warning: {name} is cut short" in imported(name, *EYE, "--open-frames", "0-5")
    ((_, values),) = traces()
    assert 40 < len(values) < 100 and values == pytest.approx(closure(frames)[: len(values)], abs=0.02)
    assert "truncated" in table("analyze", "a.first")[0]["flags"]


@pytest.mark.parametrize("options", [("-c:v", "ffv1", "-level", 3, "-g", 10), ("-c:v", "libx264", "-g", 10, "-bf", 0, "-qp", 5)])
def test_a_damaged_frame_and_those_built_on_it_are_gaps(options):
    chance = np.random.default_rng(1)
    frames = [frame + chance.integers(0, 20, frame.shape, np.uint8) for frame in film(blink())]
    data = bytearray(Path(encode("a.avi", frames, *options)).read_bytes())
    data[len(data) * 5 // 8: len(data) * 5 // 8 + 300] = bytes(range(1, 151)) * 2
    Path("a.avi").write_bytes(data)
    assert "missing or damaged" in imported("a.avi", *EYE, "--threads", 1)
    ((_, values),) = traces()
    whole = ~np.isnan(values)
    assert 100 < whole.sum() < 120 and values[whole] == pytest.approx(closure(frames)[whole], abs=0.01)


def spoil(path, numbers):
    """Blanks those packets, in the order of the file."""
    listed = subprocess.run(["ffprobe", "-v", "error", "-show_entries", "packet=size,pos", "-of", "csv=p=0", path], capture_output=True, text=True, check=True)
    packets, data = [tuple(map(int, line.split(",")[:2])) for line in listed.stdout.split()], bytearray(Path(path).read_bytes())
    for size, at in (packets[number] for number in numbers):
        keep = 20 * path.endswith("mjpeg")  # There, nothing but their starts tells frames apart.
        data[at + keep:at + size - keep] = b"\1" * (size - 2 * keep)
    Path(path).write_bytes(data)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name, options, spoilt", [
    ("a.avi", ("-c:v", "mjpeg"), [0, 1, 2]), ("a.mp4", ("-g", 20, "-pix_fmt", "yuv420p"), [0]), ("a.mjpeg", (), [0, 20, 21, 100]),
    ("a.avi", ("-c:v", "libx264", "-pix_fmt", "yuv420p"), []), ("a.avi", ("-c:v", "mpeg4", "-bf", 2, "-q:v", 2), [])])
def test_frames_that_cannot_be_decoded_move_no_others(name, options, spoilt, threads):
    frames = film(blink())
    spoil(encode(name, frames, *options), spoilt)
    said = imported(name, *EYE, "--rate", 200, "--threads", threads)
    ((_, values),) = traces()
    whole = ~np.isnan(values)
    assert len(values) == 120 and not whole[spoilt].any() and whole.sum() >= 100 and ("missing or damaged" in said) == bool(spoilt)
    assert values[whole] == pytest.approx(closure(frames)[whole], abs=0.015)


@pytest.mark.parametrize("name, rate, dropped", [("a.mp4", 1000, [5, 45]), ("a.mkv", 1000, [5, 45]), ("a.mkv", 450, []), ("a.mkv", 480, [45]), ("a.mkv", 800, [])])
def test_rounded_times_are_told_from_missing_frames(name, rate, dropped):
    encode(name, film(blink()), "-vf", f"select='not({'+'.join(f'eq(n,{n})' for n in [999, *dropped])})'", "-vsync", "vfr", "-c:v", "mjpeg", rate=rate)
    imported(name, *EYE, "--rate", rate)
    ((_, values),) = traces()
    assert len(values) == 120 and list(np.flatnonzero(np.isnan(values))) == dropped


def test_bad_input_is_refused_with_its_name_and_nothing_is_added():
    frames = film(blink())
    whole = Path(encode("a.mp4", frames)).read_bytes()
    Path("half.mp4").write_bytes(whole[: len(whole) // 2])
    Path("empty.avi").touch()
    encode("small.mp4", [frame[:60] for frame in frames])
    encode("bare.h264", frames)
    for arguments, message in [
            (["a.mp4"], "a.mp4: this is a video. Say where the eye is"),
            (["a.mp4", "--region", "60,10,37,20"], "a.mp4: the region reaches to 97 across and 30 down, but the picture is only 96 by 64"),
            (["a.mp4", "half.mp4", *EYE], "half.mp4: this video is cut short"), (["empty.avi", *EYE], "empty.avi: "),
            (["a.mp4", "small.mp4", *EYE], "small.mp4: its pictures are 96 by 60"),
            (["a.mp4", *EYE, "--calibration", "none.mp4"], "none.mp4: cannot read it: No such file"),
            (["a.mp4", *EYE, "--open-frames", "100-120"], "which are 0 to 119"), (["bare.h264", *EYE], "bare.h264: its frames have no times")]:
        assert message in imported(*arguments, status=1) and not Path("a.first").exists()
    for option, text in [("--region", "1,2,3"), ("--region", "1,2,0,4"), ("--region", "-1,2,3,4"), ("--region", "1.5,2,3,4"), ("--threshold", "256"),
                         ("--open-frames", "9-1"), ("--open-frames", "5")]:
        assert option in imported("a.mp4", option, text, status=2)
    imported("bare.h264", *EYE, "--rate", 200)
    assert len(traces()[0][1]) == 120


def test_a_rate_that_is_too_slow_for_a_blink_is_doubted():
    encode("it's: 100%d.mp4", film(blink()), rate=20)
    assert "its rate is doubtful: the file says 20 frames a second" in imported("it's: 100%d.mp4", *EYE)
    about = first("info", "it's: 100%d.mp4")
    assert "96 by 64 pixels" in about.stdout and "120 frames, at 20 a second" in about.stdout and "--region" in about.stdout


def test_videos_that_are_damaged_at_random_never_crash_it():
    chance = random.Random(1)
    for name, options in [("a.mp4", ()), ("a.mkv", LOSSLESS), ("a.avi", ("-c:v", "mjpeg"))]:
        whole = Path(encode(name, film(blink(count=30)), *options)).read_bytes()
        for _ in range(10):
            data = bytearray(whole)
            for _ in range(chance.choice([1, 5, 40])):
                data[chance.randrange(len(data))] = chance.randrange(256)
            Path(name).write_bytes(data)
            result = subprocess.run([FIRST, "analyze", name, *EYE], capture_output=True, text=True, errors="replace", timeout=100, check=False)
            assert result.returncode in (0, 1) and "Sanitizer" not in result.stderr and (result.returncode == 0 or name in result.stderr)


def test_without_the_module_the_packages_are_named_and_the_program_needs_no_large_library():
    shutil.copy(FIRST, "first")
    encode("a.mp4", film(blink()))
    write("rig.fs", "SIMULATED-DEVICE 0 OUTPUT tone CAMERA 127.0.0.1 0 EYE eyelid")
    write("clips.fs", first("rig", "show", "camera").stdout + "KEEP-CLIPS")
    for arguments, package in [(["analyze", "a.mp4", *EYE], "libavformat-dev"), (["rig", "camera", "rig.fs"], "libaravis-dev"),
                               (["run", "delay", "--rig", "clips.fs", "--fast", "-o", "a.first"], "libavformat-dev")]:
        result = subprocess.run(["./first", *arguments], capture_output=True, text=True, check=False)
        assert result.returncode == 1 and package in result.stderr and not Path("a.first").exists()
    linked = subprocess.run(["ldd", FIRST], capture_output=True, text=True, check=True).stdout
    assert "libav" not in linked and "aravis" not in linked


def test_a_picture_shows_the_ellipse_and_the_pixels_that_are_taken_for_eye():
    first("view", encode("a.mkv", film(blink()), *LOSSLESS), *EYE, "-o", "eye.png")
    width, height = (int.from_bytes(Path("eye.png").read_bytes()[at:at + 4], "big") for at in (16, 20))
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", "eye.png", "-pix_fmt", "rgb24", "-f", "rawvideo", "-"], capture_output=True, check=True).stdout
    red, green, blue = np.frombuffer(raw, np.uint8).reshape(height, width, 3).astype(int).transpose(2, 0, 1)
    eye, outline = blue > red + 100, (red > 200) & (green > 180) & (blue < 50)
    # The open eye is on the left. Its outline is one pixel of the video wide.
    assert eye[:, width // 2:].sum() == 0 and outline[:, : width // 2].sum() == pytest.approx(outline.sum() / 2, rel=0.05)
    inside, around = (ellipse(box, WIDTH, HEIGHT) for box in (REGION, (20, 9, 52, 43)))
    assert eye.sum() / (outline.sum() / 2) == pytest.approx((inside & (film([8])[0] < 100)).sum() / (around & ~inside).sum(), rel=0.15)


def test_the_rats_closure_follows_its_authors_lid_distance():
    folder = recordings("eye-videos")
    imported(folder / "rat-blinks.mp4", "--region", "56,76,28,38")
    ((_, values),) = traces()
    distances = np.array([float(row["authors_lid_distance_px"] or "nan") for row in csv.DictReader((folder / "rat-blinks.csv").open())])
    known = ~np.isnan(distances)
    assert np.corrcoef(values[known], distances[known])[0, 1] <= -0.93
    # The second blink is a partial one.
    closed = np.flatnonzero(values > 0.3)
    peaks = [run[values[run].argmax()] for run in np.split(closed, np.flatnonzero(np.diff(closed) > 10) + 1)]
    assert peaks == pytest.approx([963, 1047, 1088, 1137, 1245, 1276, 1338, 1516, 1599], abs=3)


@pytest.mark.parametrize("threshold", [(), ("--threshold", 25), ("--threshold", 70), ("--threshold", 110)])
def test_the_mouse_that_never_blinks_gets_a_warning_and_no_blink(threshold):
    assert "no real blink" in imported(recordings("eye-videos/mouse-no-blink.m4v"), "--region", "35,15,120,145", *threshold)
    ((_, values),) = traces()
    assert len(values) == 309 and values.max() < 0.2
