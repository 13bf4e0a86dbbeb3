"""The simulated camera, and all that is done with it. tests/camera/ has the real drivers."""

import re
from pathlib import Path

import pytest

from program import first, table
from sessions import BRISK, assert_replays, at_terminal, exit_status, query, run, write

LINES = "0 OUTPUT tone  1 OUTPUT light  2 OUTPUT shock 200 MS LONGEST-ON\n"
CAMERA = f"SIMULATED {LINES} 1 SIMULATED-CAMERA 160 120 PICTURE-SIZE\n0 EYE eyelid\n"
REAL = "ARDUINO port  8 OUTPUT tone  9 OUTPUT shock 200 MS LONGEST-ON\nCAMERA /dev/video99  0 EYE eyelid\n"


def samples(library="a.first", *options):
    return [(row["subject"], row["trial"], float(row["time_ms"]), float(row["value"])) for row in table("export", library, "--format", "csv", *options)]


def test_the_filmed_closure_is_what_a_wire_on_the_same_eye_gives():
    rig = write("rig.fs", CAMERA + "5 MS SAMPLING  0 CHANNEL wire SIMULATE-AS eyelid")
    write("task.fs", "NEEDS conditioning  TRIAL: T  0 AT TON 500 AT SHN 550 AT SHF TOF ;TRIAL\n: RUN SESSION 999 MS  5 0 DO 4000 MS T LOOP END-SESSION ;")
    run("task.fs", "--rig", rig)
    filmed, wired = samples(), samples("a.first", "--signal", "wire")
    assert [each[:3] for each in filmed] == [each[:3] for each in wired] and len(filmed) == 5 * 250
    assert [each[3] for each in filmed] == pytest.approx([each[3] for each in wired], abs=0.002)
    assert [(row["rule"].split()[0], row["units"], row["flags"]) for row in table("analyze", "a.first")] == [("eyelid", "FEC", "")] * 5
    assert_replays()


def test_several_cameras_serve_several_chambers_each_at_its_own_rate():
    run("delay", "--rig", write("rig.fs", f"""SIMULATED {LINES} 1 SIMULATED-CAMERA 160 120 PICTURE-SIZE 100 FRAME-RATE
        1 CHAMBER 0 EYE eyelid  2 CHAMBER 1 EYE eyelid  2 SIMULATED-CAMERA 64 48 PICTURE-SIZE 400 FRAME-RATE 3 CHAMBER 0 EYE eyelid
        0 CHANNEL wheel SIMULATE-AS wheel"""), TRIALS=2)
    first_trial = {subject: [each for each in samples() if each[:2] == (subject, "1")] for subject in ("S1", "S2", "S3")}
    assert [rows[1][2] - rows[0][2] for rows in first_trial.values()] == [10, 10, 2.5] and first_trial["S1"][60:] != first_trial["S2"][60:]
    assert all(0.7 < float(row["ur_amplitude"]) < 1.1 for row in table("analyze", "a.first"))
    wheel = samples("a.first", "--signal", "wheel", "--subject", "S3")
    assert wheel[1][2] - wheel[0][2] == 4


def test_a_real_time_session_shows_each_trial_and_replays():
    said = first("run", "delay", "--rig", write("rig.fs", CAMERA), "-o", "a.first", "--set", "TRIALS=3", *BRISK, "--continuous").stderr
    assert said.count("Trial ") == 3 and "continuously" in first("info", "a.first").stdout
    assert_replays()


def test_a_streaming_cards_period_can_change_straight_after_a_trial():
    write("task.fs", "NEEDS conditioning  TRIAL: T 0 AT TON 100 AT TOF ;TRIAL  : RUN SESSION T 2000 SAMPLE-PERIOD! T END-SESSION ;")
    first("run", "task.fs", "--rig", write("rig.fs", f"SIMULATED STREAMING {LINES} 0 CHANNEL response 1 SIMULATED-CAMERA 0 EYE eyelid"), "-o", "a.first")
    assert query("SELECT period_ms FROM trials") == [(4,), (2,)] and query("SELECT period_ms FROM signals") == [(5,), (5,)]
    assert_replays()


def test_a_trial_can_wait_for_an_open_eye():
    write("task.fs", """NEEDS conditioning  TRIAL: T 0 AT TON 10 AT TOF ;TRIAL
        : RUN SESSION 20 TO QUIET-MS 9.0 TO QUIET-LIMIT  0 TO BEFORE-MS  shock 50 PULSE 100 MS WAIT-FOR-QUIET 
          1 POSITION S" closure" FSEND  T END-SESSION ;""")
    waits = {}
    for limit in (9, 0.1):
        run("task.fs", "--rig", write("rig.fs", CAMERA), library=f"{limit}.first", **{"OPEN-LIMIT": limit})
        rows = {row["event"]: row for row in table("events", f"{limit}.first")}
        waits[limit] = float(rows["closure"]["time_ms"]), float(rows["closure"]["value"])
        assert_replays(f"{limit}.first")
    assert waits[9][1] > 0.5 and waits[0.1][1] < 0.1 and waits[0.1][0] > waits[9][0] + 100


def test_a_rig_with_a_real_camera_is_checked_and_tried_without_it_but_never_run_so():
    rig = write("rig.fs", REAL + "10 10 300 200 REGION  220 0.5 0.6 EYE-CALIBRATION")
    assert "delay passes" in first("check", "delay", "--rig", rig, "--set", "TRIALS=3").stdout
    run("delay", "--rig", rig, TRIALS=2)
    assert [(row["simulated"], round(float(row["ur_amplitude"]))) for row in table("analyze", "a.first")] == [("1", 1)] * 2
    rig = write("rig.fs", Path(rig).read_text().replace("ARDUINO port", "SIMULATED-DEVICE"))
    assert "rig.fs:2: /dev/video99: there is no such camera" in first("run", "delay", "--rig", rig, "-o", "b.first", status=1).stderr


@pytest.mark.parametrize("words, message", [("", "has no REGION yet. Choose one with `first rig camera rig.fs`"), ("1 1 9 9 REGION", "has yet to be calibrated"),
                                            ("1 1 9 9 REGION 70 0.1 0.9 EYE-CALIBRATION 0 ADJUST-EYE 2 2 9 9 REGION", "has yet to be calibrated")])
def test_an_eye_that_is_not_set_up_is_refused_before_any_stimulus(words, message):
    rig = write("rig.fs", REAL.replace("ARDUINO port", "SIMULATED-DEVICE") + words)
    assert message in first("run", "delay", "--rig", rig, "-o", "a.first", status=1).stderr and not Path("a.first").exists()


@pytest.mark.parametrize("text, message", [
    ("SIMULATED 0 EYE a", "EYE needs a camera above it"), ("CAMERA x 0 CHANNEL a", "CHANNEL needs a card above it"),
    ("SIMULATED 0 OUTPUT a\n1 SIMULATED-CAMERA", "rig.fs:2: this camera needs an eye"), ("SIMULATED CAMERA x 0 EYE a", "has no real CAMERA"),
    ("CAMERA x 0 EYE a 1 1 9 9 REGION 1 EYE b 1 1 9 9 REGION", "b: the eye on line 1 has that REGION already"),
    ("CAMERA x 4 EYE a", "numbered from 0 to 3"), ("CAMERA x 0 EYE a 0 EYE b", "claimed twice"), ("CAMERA x 1 1 9 9 REGION", "REGION describes an EYE"),
    ("CAMERA x 0 EYE a 600 1 41 9 REGION", "rig.fs:1: a: the region reaches to 641 across"), ("CAMERA x 0 EYE a 1 9 9 REGION", "REGION needs the left"),
    ("CAMERA x 0 EYE a 70 0.9 0.1 EYE-CALIBRATION", "two shares that rise"), ("CAMERA x 0 EYE a 256 LID-THRESHOLD", "from 0 to 255"),
    ("CAMERA x 0 EYE a CAMERA y 0 ADJUST-EYE", "y has no EYE 0"), ("CAMERA x 0 EYE a 0 FRAME-RATE", "from 5 to 2000"), ("CAMERA x 0 EYE a 2 EXPOSURE", "needs a time"),
    ("CAMERA x 0 EYE a PIXEL-FORMAT rgb", "not rgb"), ("SIMULATED 0 OUTPUT a KEEP-CLIPS", "needs a camera above it"),
    (" ".join(f"CAMERA c{n} 0 EYE e{n}" for n in range(16)), "at most 16 devices")])
def test_a_faulty_rig_file_is_refused_with_its_line(text, message):
    assert message in first("rig", "show", write("rig.fs", text), status=1).stderr


def test_clips_are_kept_linked_and_give_the_same_session_again():
    write("task.fs", """NEEDS conditioning  FACTOR: GAP 200 300 ;FACTOR
        TRIAL: PAIRED 0 AT TON GAP AT SHN 400 AT SHF TOF ;TRIAL  TRIAL: PUFF 0 AT SHN 50 AT SHF ;TRIAL
        : RUN SESSION 1 SERIES-OF PAIRED  50 TO QUIET-TIMEOUT 99 TO QUIET-MS WAIT-FOR-QUIET  9000 MS PUFF END-SESSION ;""")
    Path("my data").mkdir()
    run("task.fs", "--rig", write("rig.fs", CAMERA + "KEEP-CLIPS"), "--subjects", "../m $1", library="my data/a.first")
    links = [Path("my data", path) for (path,) in query("SELECT text FROM details WHERE name = 'clip'", "my data/a.first")]
    assert links == sorted(Path("my data/a.clips").glob("*/*/*")) and [link.name for link in links] == ["0001.mp4", "0002.mp4", "0003.mp4"]
    assert f"clips in {links[0].parent.relative_to('my data')}/" in first("info", "my data/a.first").stdout
    first("import", *links, "--region", "40,25,80,70", "-o", "again.first")
    columns = ("subject", "type", "cs_ms", "us_ms", "gap", "simulated", "flags")
    was, now = (table("analyze", library) for library in ("my data/a.first", "again.first"))
    assert [[row[name] for name in columns] for row in now] == [[row[name] for name in columns] for row in was]
    assert now[2]["flags"] == "restless"
    was, now = samples("my data/a.first"), samples("again.first")
    highest = max(each[3] for each in was)
    assert [each[:3] for each in now] == [each[:3] for each in was]
    assert [each[3] for each in now] == pytest.approx([each[3] / highest for each in was], abs=0.02)


def test_clips_that_cannot_be_written_are_refused_at_first_and_later_cost_no_trial():
    rig = write("rig.fs", CAMERA + "KEEP-CLIPS")
    Path("a.clips").touch()
    assert "cannot write clips to a.clips" in run("delay", "--rig", rig, status=1).stderr and not Path("a.first").exists()
    write("task.fs", """NEEDS conditioning  TRIAL: T 0 AT TON 10 AT TOF ;TRIAL
        : RUN SESSION  S" b.clips" S" gone" RENAME-FILE DROP  T T END-SESSION ;""")
    assert "could not be written" in run("task.fs", "--rig", rig, library="b.first").stderr
    assert len(table("analyze", "b.first")) == 2 and not query("SELECT * FROM details WHERE name = 'clip'", "b.first")


def test_a_baseline_that_has_left_its_calibration_is_warned_of_once():
    assert run("delay", "--rig", write("rig.fs", CAMERA + "50 35 60 50 REGION 100 0.5 0.96 EYE-CALIBRATION"), TRIALS=6).stderr.count("S1 has drifted to -0.6") == 1
    assert "drifted" not in run("delay", "--rig", write("rig.fs", CAMERA), TRIALS=6).stderr


# ---- Setting up ----


def test_a_region_is_saved_and_one_puff_calibrates_it():
    rig = write("rig.fs", CAMERA)
    assert "Now run `first rig calibrate rig.fs`" in first("rig", "camera", rig, "--region", "40,25,80,70").stdout
    assert "EYE-CALIBRATION" not in first("rig", "calibrate", rig, stdin="y\n").stdout + Path(rig).read_text()
    said = first("rig", "calibrate", rig, stdin="b\nyes\n").stdout
    assert said.count("no real blink") == 1 and "Saved" in said and "shadow" not in said
    # The drawn eye is 60 by 50, a fifth of it is lid at rest, and its greys end at 58 where the fur's begin at 144.
    threshold, low, high = map(float, re.search(r"(\S+) (\S+) (\S+) EYE-CALIBRATION", Path(rig).read_text()).groups())
    assert 58 <= threshold < 144 and low == pytest.approx(1 - 0.8 * 60 * 50 / (80 * 70), abs=0.02) and high > 0.85
    run("delay", "--rig", rig, TRIALS=2)
    assert all(abs(float(row["baseline"])) < 0.05 and float(row["ur_amplitude"]) > 0.7 for row in table("analyze", "a.first"))


def test_the_frames_delay_is_measured_with_a_light_in_view():
    rig = write("rig.fs", CAMERA + "50 FRAME-RATE  33 MS FRAME-DELAY")
    assert "needs a harmless light" in first("rig", "camera", rig, "--delay", "shock", status=1).stderr
    first("rig", "camera", rig, "--delay", "light")
    assert float(re.findall(r"(\S+) MS FRAME-DELAY", Path(rig).read_text())[1]) == pytest.approx(33, abs=4)


def test_a_light_that_the_camera_cannot_see_gives_no_delay():
    assert "saw only 0 of 20 flashes" in first("rig", "camera", write("rig.fs", CAMERA), "--delay", "tone", status=1).stderr
    assert Path("rig.fs").read_text() == CAMERA


def test_the_region_is_chosen_with_the_mouse_on_the_live_picture():
    """The terminal has 47 rows of two dots for 94 pixels, so a column is one pixel and a row is two."""
    rig = write("rig.fs", CAMERA.replace("160 120", "100 94"))
    with at_terminal("rig", "camera", rig) as screen:
        screen.expect("Lid [0-9]+%")
        screen.send("\033[<0;71;36M\033[<32;50;20M\033[<0;31;11m")
        screen.expect_exact("Region 30,21,40,50. Threshold")
        screen.expect(r"5;220;.*5;(20|26|33|39);")
        screen.send("\033[C\033[1;2B\033[<0;5;5M\033[<0;5;5m")
        screen.expect(r"Region 31,21,40,51. Threshold (\d+) \(automatic\)")
        screen.send("z ++")
        screen.expect(r"Threshold (\d+)\. Lid")
        screen.send("\r")
        screen.expect_exact("\033[?1049l")
        assert exit_status(screen) == 0
    assert re.search(r"1 SIMULATED-CAMERA  0 ADJUST-EYE  31 21 40 51 REGION  \d+ LID-THRESHOLD", Path(rig).read_text())


def test_a_picture_needs_no_terminal_and_one_of_several_eyes_must_be_named():
    rig = write("rig.fs", CAMERA + "2 CHAMBER 1 EYE other")
    assert "--eye 1   other, chamber 2, on simulated camera 1" in first("rig", "camera", rig, status=1).stderr
    assert "this is no terminal" in first("rig", "camera", rig, "--eye", 1, status=2).stderr
    first("rig", "camera", rig, "--eye", 1, "-o", "eye.png")
    assert Path("eye.png").read_bytes().startswith(b"\x89PNG") and Path(rig).read_text().endswith("other")
