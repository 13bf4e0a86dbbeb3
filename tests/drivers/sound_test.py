"""Speakers in rig files and rehearsals, and the driver on a stand-in. tests/sound/ has the samples and the kernel's drivers."""

import math
import shutil
import signal
import struct
import subprocess
import time
import wave
import zlib
from pathlib import Path

import pytest

from paced import played_spans, with_paced_card
from program import FIRST, ROOT, first, table
from sessions import BRISK, assert_replays, events, eventually, outcomes, read_until, run, started, values, write

SHOCK = "SIMULATED-DEVICE 0 OUTPUT shock 200 MS LONGEST-ON\n"
SPEAKER = SHOCK + "SPEAKER paced\n"
TONE = "LEFT SOUND tone 8000 HZ PURE-TONE 80 DB LOUDNESS "
CALIBRATED = "\nLEFT 4000 HZ 100 DB TONE-CALIBRATION  LEFT 8000 HZ 90 DB TONE-CALIBRATION  LEFT 20 HZ 20000 HZ 90 DB NOISE-CALIBRATION\n"
LEVELS = "4000 HZ 8000 HZ SETTABLE-PITCH pitch  60 DB 99 DB SETTABLE-LOUDNESS loudness"


def check(rig, trial=None, status=0):
    write("task.fs", f"NEEDS conditioning\nTRIAL: T {trial} ;TRIAL\n: RUN SESSION T END-SESSION ;")
    result = first("check", "task.fs" if trial else "delay", "--rig", write("rig.fs", rig), status=status)
    return result.stderr + result.stdout


def write_wav(path, samples, rate=44100, sides=1):
    with wave.open(path, "wb") as file:
        file.setparams((sides, 2, rate, 0, "NONE", ""))
        file.writeframes(struct.pack(f"<{len(samples)}h", *samples))
    return Path(path).read_bytes()


def sine(hz, rate, count=4000):
    return [round(9000 * math.sin(2 * math.pi * hz * i / rate)) for i in range(count)]


@pytest.mark.parametrize("rig, message", [
    (SHOCK + TONE, "rig.fs:2: SOUND needs a speaker above it"),
    (SPEAKER, "rig.fs:2: this speaker needs a sound after it"),
    ("SIMULATED SPEAKER paced " + TONE, "a SIMULATED rig has no real SPEAKER"),
    (SPEAKER + "SOUND tone", "rig.fs:3: SOUND needs a side first"),
    (SPEAKER + "LEFT SOUND tone 80 DB LOUDNESS", "rig.fs:3: tone: say what it is"),
    (SPEAKER + "LEFT SOUND tone WHITE-NOISE", "rig.fs:3: tone: say how loud it is"),
    (SPEAKER + "LEFT SOUND tone 8000 PURE-TONE", "PURE-TONE needs frequencies written as in 8000 HZ"),
    (SPEAKER + "LEFT SOUND tone 10 HZ PURE-TONE", "PURE-TONE takes from 20 to 88320 Hz, not 10"),
    (SPEAKER + "LEFT SOUND tone 90000 HZ PURE-TONE", "not 90000"),
    (SPEAKER + "LEFT SOUND tone 9000 HZ 3000 HZ BAND-NOISE", "the lower frequency first"),
    (SPEAKER + "16000 HZ SOUND-RATE " + TONE, "a SOUND-RATE of 16000 Hz carries sounds up to 7360 Hz, and not 8000"),
    (SPEAKER + TONE + "WHITE-NOISE", "tone has its kind already"),
    (SPEAKER + TONE + "90 DB LOUDNESS", "tone has its LOUDNESS already"),
    (SPEAKER + TONE + "ACTIVE-LOW", "a sound cannot be ACTIVE-LOW"),
    (SPEAKER + TONE + "2 MS 50 MS PIPS", "its pips have no room for their ramps"),
    (SPEAKER + TONE + "100 MS 50 MS PIPS", "PIPS takes the length of each"),
    (SPEAKER + TONE + "1000 HZ 2000 HZ SETTABLE-PITCH pitch", "pitch: its range must hold the sound's own 8000 Hz"),
    (SPEAKER + "75 DB LOUDEST " + TONE, "80 dB is above the speaker's limit of 75"),
    (SPEAKER + TONE + "60 DB 101 DB SETTABLE-LOUDNESS loudness", "101 dB is above the speaker's limit of 100"),
    (SPEAKER + "120 DB LOUDEST " + TONE.replace("80 DB", "115 DB"), "needs a limit, such as 100 MS LONGEST-ON"),
    (SPEAKER + TONE + LEVELS + " IS-BACKGROUND", "a background keeps one pitch and loudness"),
    (SPEAKER + TONE + "IS-US", "a US needs a limit"),
    (SPEAKER + TONE + TONE, "has taken that name"),
    (SHOCK + "5 MS RAMPS", "RAMPS describes a SOUND")])
def test_a_rig_file_that_cannot_be_meant_is_refused(rig, message):
    assert message in check(rig, status=1)


def test_a_line_after_a_speaker_is_still_on_the_device_before_it():
    assert "pin 8 is claimed twice" not in check("ARDUINO port 9 OUTPUT shock 200 MS LONGEST-ON SPEAKER paced " + TONE + "8 OUTPUT light")
    assert "number 9 is claimed twice" in check("ARDUINO port 9 OUTPUT shock 200 MS LONGEST-ON SPEAKER paced " + TONE + "9 OUTPUT light", status=1)


@pytest.mark.parametrize("more, trial, message", [
    (LEVELS, "loudness 90 SET  tone 0 50 FROM-TO", None),
    (LEVELS, "loudness 93 SET  tone 0 50 FROM-TO", "tone: at 93 dB and 8000 Hz, it would clip: that is 3.0 dB more than the left side can give"),
    (LEVELS, "loudness 99 SET  pitch 4000 SET  tone 0 50 FROM-TO", None),
    # Half an octave up, full scale is half way from 100 to 90.
    (LEVELS, "loudness 97 SET  pitch 5656.9 SET  tone 0 50 FROM-TO", "2.0 dB more"),
    # The tone's peak is 0.316 of the range, and that of the noise 0.252 times the square root of 8.
    ("LEFT SOUND noise WHITE-NOISE 78 DB LOUDNESS", "tone 0 50 FROM-TO  noise 55 99 FROM-TO", None),
    ("LEFT SOUND noise WHITE-NOISE 78 DB LOUDNESS", "tone 0 50 FROM-TO  noise 54 99 FROM-TO", "with the other sounds that are on, it would clip: that is 0.2 dB"),
    ("RIGHT SOUND noise WHITE-NOISE 78 DB LOUDNESS RIGHT 20 HZ 20000 HZ 90 DB NOISE-CALIBRATION", "tone 0 50 FROM-TO  noise 0 99 FROM-TO", None),
    ("LEFT SOUND masking WHITE-NOISE 78 DB LOUDNESS IS-BACKGROUND", "0 AT", "masking: at 78 dB, with the other sounds"),
    (LEVELS, "loudness 100 SET", "loudness must be from 60 to 99 dB"),
    (LEVELS, "pitch 5 VOLTS", "pitch is in Hz, so give it with SET"),
    (LEVELS, "0 AT TON  50 AT pitch 4000 SET  99 AT TOF", "task.fs:2: rig.fs:3: tone: its pitch or loudness is set while it is on")])
def test_a_rehearsal_refuses_what_the_speaker_could_not_play(more, trial, message):
    assert (message or "passes") in check(SPEAKER + TONE + more + CALIBRATED, trial, status=int(bool(message)))


def test_a_calibration_reaches_only_over_an_octave_and_a_new_one_replaces_it():
    lacking = "tone has no calibration yet"
    assert lacking not in check(SPEAKER + TONE + LEVELS + CALIBRATED)
    assert lacking in check(SPEAKER + TONE + LEVELS.replace("4000", "3900") + CALIBRATED.replace("4000", "3900"))
    assert lacking in check(SPEAKER + TONE + CALIBRATED + "MIXER-WAS Master 0 dB\nLEFT 4000 HZ 100 DB TONE-CALIBRATION")
    assert lacking in check(SPEAKER + TONE.replace("LEFT", "BOTH-SIDES") + CALIBRATED)


def test_prepulse_inhibition_runs_unchanged_on_a_speaker_and_its_levels_are_in_decibels():
    rig = write("rig.fs", """SIMULATED 1 MS SAMPLING  0 CHANNEL platform SIMULATE-AS platform  1 SIMULATED-SPEAKER 120 DB LOUDEST
        LEFT SOUND masking WHITE-NOISE 65 DB LOUDNESS IS-BACKGROUND
        LEFT SOUND prepulse WHITE-NOISE 70 DB LOUDNESS IS-CS  65 DB 90 DB SETTABLE-LOUDNESS loudness
        LEFT SOUND startle WHITE-NOISE 120 DB LOUDNESS IS-US 100 MS LONGEST-ON""")
    assert "loudness at 69, 73 or 81 dB" in first("check", "ppi", "--rig", rig).stdout
    run("ppi", "--rig", rig)
    assert set(values(events(), "loudness")) == {69, 70, 73, 81}
    peaks = {db: sum(float(row["ur_amplitude"] or 0) for row in table("analyze", "a.first") if row["prepulse_db"] == db) for db in ("69", "81")}
    assert peaks["81"] < 0.8 * peaks["69"]
    assert "startle: noise from 20 to 20000 Hz, at 120 dB SPL, on the left side" in first("info", "a.first").stdout
    assert_replays()


@pytest.mark.parametrize("spoil, message", [
    (lambda data: data[:5000], "it is cut short"),
    (lambda data: data[:30], "it is damaged"),
    (lambda data: b"", "it is no WAV file"),
    (lambda data: b"time,value\n0,1\n" * 99, "it is no WAV file"),
    (lambda data: data[:44] + bytes(8000), "it holds only silence"),
    (lambda data: data[:24] + struct.pack("<I", 9) + data[28:], "it claims 9 samples a second"),
    (lambda data: write_wav("call.wav", [900, -900] * 999, sides=2), "its two sides cancel each other"),
    (lambda data: write_wav("call.wav", []), "it holds no samples"),
    (lambda data: write_wav("call.wav", sine(500, 8000, 4002), sides=3), "it has 3 channels"),
    (lambda data: write_wav("call.wav", [99] * 4000 * 301, rate=4000), "it lasts over 300 s"),
    (lambda data: write_wav("call.wav", sine(50000, 192000), rate=192000), "part of it lies above 22080 Hz")])
def test_a_bad_sound_file_is_refused_with_the_remedy(spoil, message):
    Path("call.wav").write_bytes(spoil(write_wav("call.wav", sine(1000, 44100))))
    assert f"rig.fs:3: tone: call.wav: {message}" in check(SPEAKER + "48000 HZ SOUND-RATE LEFT SOUND tone SOUND-FILE call.wav 70 DB LOUDNESS", status=1)


def test_a_files_sharp_peaks_count_against_the_limit_and_the_file_is_never_overwritten():
    # One sample in the 2,400 of the loudest 50 ms stands 31 dB above a tone's peak, of which a noise may have 12.
    data = write_wav("call.wav", [30000] + [0] * 48000, rate=48000)
    assert "109 dB, with its sharp peaks, is above" in check(SPEAKER + "LEFT SOUND tone SOUND-FILE call.wav 90 DB LOUDNESS", status=1)
    rig = write("rig.fs", SPEAKER + "LEFT SOUND tone SOUND-FILE call.wav 70 DB LOUDNESS")
    assert "is left as it is" in run("delay", "--rig", rig, "--write-sound", "./call.wav", status=1).stderr and Path("call.wav").read_bytes() == data


@pytest.mark.parametrize("words, ms, warning", [
    # 100 dB is allowed for a quarter of an hour.
    ("100 DB LOUDNESS", 901000, "tone sounds for 901 s in all, at up to 100 dB"), ("100 DB LOUDNESS", 899000, None),
    ("70 DB LOUDNESS 500 MS RAMPS", 280, "never on for as long as its RAMPS")])
def test_a_check_lists_the_sounds_and_warns_of_one_that_is_not_as_meant(words, ms, warning):
    said = check(f"SIMULATED 1 SIMULATED-SPEAKER LEFT SOUND tone 8000 HZ PURE-TONE {words}", f"tone 0 {ms} FROM-TO")
    assert "a tone of 8000 Hz" in said and (warning in said if warning else "Warning" not in said)


def test_a_sound_file_lies_beside_the_rig_file_is_calibrated_as_it_was_and_is_not_needed_for_a_replay():
    Path("rigs").mkdir()
    checksum = zlib.crc32(write_wav("rigs/my call.wav", sine(1000, 44100)))
    rig = write("rigs/rig.fs", SPEAKER + f'LEFT SOUND tone SOUND-FILE "my call.wav" 70 DB LOUDNESS  LEFT {checksum} 90 DB FILE-CALIBRATION')
    assert "calibration" not in run("delay", "--rig", rig, TRIALS=2).stderr
    write_wav("rigs/my call.wav", sine(1000, 44100), sides=2)
    assert "no calibration yet" in first("rig", "show", rig).stderr
    Path("rigs/my call.wav").unlink()
    assert "there is no file rigs/my call.wav" in first("rig", "show", rig, status=1).stderr
    assert_replays()


def test_without_the_modules_first_starts_and_names_the_packages():
    shutil.copy(FIRST, "first")
    for sound, package in [(TONE + CALIBRATED, "libasound2-dev"), ("LEFT SOUND tone SOUND-FILE rig.fs 70 DB LOUDNESS", "libsndfile1-dev")]:
        alone = subprocess.run(["./first", "--rig", write("rig.fs", SPEAKER + sound), "-e", "BYE"], capture_output=True, text=True, check=False)
        assert alone.returncode == 1 and package in alone.stderr
    assert subprocess.run(["./first", "check", "mouse", "--set", "TRIALS=2"], capture_output=True, check=False).returncode == 0


def test_the_driver_plays_a_session_in_real_time_and_a_card_that_fails_ends_it():
    rig = write("rig.fs", SPEAKER + "200 MS SOUND-BUFFER " + TONE + CALIBRATED)
    with started("run", "delay", "--rig", rig, "-o", "a.first", "--set", "TRIALS=9999", *BRISK, env=with_paced_card()) as session:
        assert "paced is not the card itself" in read_until(session, "Trial 4")
        Path("unplugged").touch()
        read_until(session, "paced: it has gone")
        assert session.wait(60) == 1
    assert outcomes() == ["failed"] and played_spans() and values(events(), "tone").count(1) >= 1
    assert_replays()


def play(words, line, **variables):
    first("--rig", write("rig.fs", SPEAKER + TONE + words + CALIBRATED), "-e", line, env={**with_paced_card(), **variables})
    return played_spans()


def test_a_late_sound_keeps_its_length_on_a_card_that_holds_more_than_its_buffer():
    spans = play("100 MS SOUND-BUFFER", ": BEEPS 5 0 DO tone 20 PULSE 300 MS LOOP ; BEEPS BYE", PACED_DELAY_MS="60")
    assert sorted(round(end - start) for start, end in spans)[len(spans) // 2] == 20 + 5


def test_a_stall_of_the_whole_program_ends_a_sound_for_good():
    rig = write("rig.fs", SPEAKER + "100 MS SOUND-BUFFER " + TONE + CALIBRATED)
    with started("--rig", rig, "-e", "TON 3000 MS BYE", env=with_paced_card()) as console:
        eventually(lambda: Path("played.raw").exists() and Path("played.raw").stat().st_size)
        console.send_signal(signal.SIGSTOP)
        time.sleep(0.3)
        console.send_signal(signal.SIGCONT)
        console.wait(60)
    assert sum(end - start for start, end in played_spans()) < 1500


def test_a_card_that_never_starts_is_refused():
    Path("dead").touch()
    assert "paced: it will not start" in first("rig", "test", write("rig.fs", SPEAKER + TONE), env=with_paced_card(), status=1).stderr


@pytest.mark.parametrize("rig", ["mouse", "arduino-mouse", "ni-6221"])
def test_the_protocol_for_mice_passes_on_its_rig_its_twin_and_a_card(rig):
    said = first("check", "mouse", "--rig", rig, "--set", "LASER-PERCENT=50", "--set", "TRIALS=20").stdout
    assert ("laser 12 times" in said, "puff 250-280" in said, "shock 250-280" in said) == (rig != "ni-6221", rig != "ni-6221", rig == "ni-6221")


def test_a_copy_of_a_bundled_protocol_is_that_protocol():
    assert first("run", "mouse", "--show").stdout == (ROOT / "screens/protocols/mouse.fs").read_text()
    assert "Did you mean mouse?" in first("run", "mose", "--show", status=1).stderr


@pytest.mark.parametrize("options, status, message", [
    (("--write-sound", "a.wav"), 1, "is a real rig, and --write-sound is for the simulator only"),
    (("--write-sound", "a.first", "--fast"), 2, "needs a file whose name ends in .wav"),
    (("--write-sound", "a.wav", "--fast", "--rig", "simulator"), 1, "has no SOUND"),
    (("--write-sound", "none/a.wav", "--fast"), 1, "none/a.wav")])
def test_what_cannot_be_written_as_heard_is_refused_before_the_session(options, status, message):
    assert message in first("run", "delay", "--rig", write("rig.fs", SPEAKER + TONE), "-o", "a.first", *options, status=status).stderr
    assert not Path("a.first").exists() and not Path("a.wav").exists()
