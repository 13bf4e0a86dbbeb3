"""The speaker's driver on the kernel's own snd-aloop and HDA drivers, with the captured samples as witness."""

import base64
import csv
import io
import re
import zlib
from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile

from guest import Guest
from program import BUILD
from sound.listening import bursts, decibels, pitch, ramped_tone, share_between

PORT = "DEVICE /dev/comedi1  0 SUBDEVICE  0 OUTPUT shock 900 MS LONGEST-ON\n"
LOOP = PORT + "SPEAKER hw:Loopback,0,0\n"
TONE = "LEFT SOUND tone 10000 HZ PURE-TONE 80 DB LOUDNESS  LEFT 10000 HZ 100 DB TONE-CALIBRATION\n"
NOISE = "LEFT SOUND tone WHITE-NOISE 80 DB LOUDNESS  LEFT 20 HZ 20000 HZ 100 DB NOISE-CALIBRATION\n"
DELAY = "delay --set ITI-MEAN=200 --set BEFORE-MS=20 --set AFTER-MS=50 --set ISI=100 --set US-LENGTH=37"
RUN = "first run {} --rig rig.fs -o a.first --traces none"
MODULES = ("soundcore snd snd-timer snd-pcm snd-hwdep ledtrig-audio snd-intel-sdw-acpi snd-intel-dspcfg snd-hda-core snd-hda-codec "
           "snd-hda-codec-generic snd-hda-intel")


@pytest.fixture(scope="module")
def booted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guest")
    (folder / "sound-witness").symlink_to(BUILD / "tests/sound-witness")
    files = {str(path)[1:]: path.read_bytes() for path in Path("/usr/share/alsa").rglob("*.conf") if "ucm" not in str(path)}
    hardware = ("-debugcon", f"file:{folder / 'witness'}",
                "-audiodev", f"wav,id=exact,path={folder / 'hda.wav'},out.frequency=48000", "-device", "intel-hda,addr=5",
                "-device", "hda-output,audiodev=exact,mixer=off",
                "-audiodev", "none,id=mixed", "-device", "intel-hda,id=second,addr=6", "-device", "hda-output,audiodev=mixed,bus=second.0")
    guest = Guest(folder, ("amixer", "aplay", str(folder / "sound-witness"), "first-alsa.so", "first-wav.so"),
                  {**files, "etc/group": b"audio:x:29:\n"}, hardware)
    guest.folder = folder
    assert guest.reply()[0] == 0
    guest.run(f"export PATH=/bin:/usr/bin; for name in {MODULES}; do insmod /modules/sound/$name.ko; done; sleep 2")
    yield guest
    guest.close()


@pytest.fixture
def guest(booted):
    booted.run("insmod /modules/sound/snd-aloop.ko enable=1,1 pcm_substreams=1,1 && rm -f a.first* said")
    yield booted
    booted.run("killall -9 first sound-witness pipewire-aplay aplay; wait; rmmod snd_aloop")


class Heard:
    """Both sides, and when each frame was played: the loop moves at whole ms, just before the witness looks."""

    def __init__(self, data, rate, size):
        stamp_count = int(np.frombuffer(data, np.int64, 1)[0])
        self.ns, frames, self.port = np.frombuffer(data, np.int64, 3 * stamp_count, 16).reshape(-1, 3).T
        padded = np.pad(np.frombuffer(data, np.uint8, offset=16 + 24 * stamp_count).reshape(-1, size), ((0, 0), (4 - size, 0)))
        self.left, self.right = padded.copy().view(np.int32).reshape(-1, 2).T / 2**31
        self.rate, self.start_ms = rate, np.min(self.ns // 10**6 - frames * 1000 / rate)

    def ms(self, frame):
        return self.start_ms + frame * 1000 / self.rate

    def shocks_ms(self):
        """FIRST's ticks come 0.4 ms after the kernel's, and so does all that is planned in whole ms."""
        return np.floor(self.ns[1:][np.diff(self.port & 1) > 0] / 1e6 - 0.4) + 0.4


def listen(guest, rig, script, rate=48000, format="S32_LE"):
    path = guest.folder / "witness"
    before = path.stat().st_size
    guest.write("rig.fs", rig)
    guest.run(f"sound-witness {rate} {format} & witness=$!; sleep 0.2")
    said = guest.run(script)
    guest.run("sleep 0.3; kill $witness; wait $witness")
    return Heard(path.read_bytes()[before:], rate, {"S32_LE": 4, "S24_3LE": 3, "S16_LE": 2}[format]), said


def rows_of(guest, command):
    return list(csv.DictReader(io.StringIO(guest.run(f"first {command} a.first 2>/dev/null"))))


def logged(guest, name, value="1", column="time_ms"):
    return np.array([float(row[column]) for row in rows_of(guest, "events") if row["event"] == name and row["value"] == value])


def origin_ms(guest, heard):
    """Of the session, on the guest's clock, by the shock's pin."""
    origins = heard.shocks_ms() - logged(guest, "shock", column="planned_ms")
    assert np.ptp(origins) < 1e-3
    return origins[0]


def task(guest, trial, trials=1, before=""):
    guest.write("task.fs", f"NEEDS conditioning NEEDS operant {before}\nTRIAL: T {trial} ;TRIAL\n"
                           f": RUN SESSION 300 MS {trials} TIMES T END-SESSION ;")
    return RUN.format("task.fs --set BEFORE-MS=100 --set AFTER-MS=100")


def send_wav(guest, rate, samples):
    wavfile.write("call.wav", rate, samples.astype(np.int16))
    data = Path("call.wav").read_bytes()
    guest.run(f"echo {base64.b64encode(data).decode()} | base64 -d > call.wav")
    return zlib.crc32(data)


def in_background(command):
    return f"{command} 2>said & run=$!; until grep -q 'Session 1' said; do sleep 0.02; done; "


@pytest.mark.parametrize("rate, format", [(48000, "S32_LE"), (48000, "S16_LE"), (96000, "S24_3LE")])
def test_onsets_and_lengths_are_within_a_sample_of_the_plan(guest, rate, format):
    heard, _ = listen(guest, f"{LOOP} {rate} HZ SOUND-RATE {NOISE}", RUN.format(DELAY + " --set TRIALS=9 --seed 1"), rate, format)
    starts, ends = np.array(bursts(heard.left)).T
    onsets = heard.ms(starts) - origin_ms(guest, heard)
    errors = (onsets - logged(guest, "tone", column="planned_ms")) * rate / 1000
    print(f"onsets were from {errors.min():.2f} to {errors.max():.2f} samples late")
    assert len(errors) == 9 and np.abs(errors).max() <= 1 and np.abs(onsets - logged(guest, "tone")).max() <= 1000 / rate
    assert list(ends - starts) == [137 * rate // 1000] * 9 and not heard.right.any()
    assert {row["flags"] for row in rows_of(guest, "analyze --by trial")} == {""} and "the same" in guest.run("first replay a.first")


@pytest.mark.parametrize("rate, frequencies", [(48000, (4000, 8000)), (192000, (40000, 80000))])
def test_frequency_and_level_are_factors_and_each_tone_is_as_asked(guest, rate, frequencies):
    low, high = frequencies
    rig = LOOP + (f"RIGHT SOUND tone {low} HZ PURE-TONE 70 DB LOUDNESS 8 MS RAMPS {low} HZ {high} HZ SETTABLE-PITCH pitch 50 DB 90 DB SETTABLE-LOUDNESS loudness\n"
                  f"RIGHT {low} HZ 100 DB TONE-CALIBRATION  RIGHT {high} HZ 94 DB TONE-CALIBRATION")
    factors = f"FACTOR: HZ {low} {high} ;FACTOR  FACTOR: DB 60 85 ;FACTOR"
    heard, _ = listen(guest, rig, task(guest, "pitch HZ SET  loudness DB SET  tone 0 60 FROM-TO  shock 0 5 FROM-TO", 4, factors), rate)
    trials = [(float(row["hz"]), float(row["db"])) for row in rows_of(guest, "analyze --by trial")]
    assert len(set(trials)) == 4 and not heard.left.any()
    for (hz, db), planned_ms in zip(trials, heard.shocks_ms(), strict=True):
        wanted = ramped_tone(hz, db - (100 if hz == low else 94), 60, 8, rate)
        start = round((planned_ms - heard.start_ms) * rate / 1000)
        error, slip = min((np.abs(heard.right[start + slip:][:len(wanted)] - wanted).max(), slip) for slip in range(-9, 10))
        print(f"the tone was {1000 * (heard.ms(start + slip) - planned_ms):.1f} us late")
        # The guest stamps the card's position some microseconds after its tick, which is over a sample at 192 kHz.
        assert error < 1e-6 and abs(heard.ms(start + slip) - planned_ms) <= 1 / min(rate / 1000, 96)


def test_a_file_and_a_band_are_mixed_over_a_background_that_can_have_a_gap(guest):
    checksum = send_wav(guest, 44100, 9000 * np.sin(2 * np.pi * 3000 * np.arange(4410) / 44100))
    rig = LOOP + f"""BOTH-SIDES SOUND masking 10000 HZ 16000 HZ BAND-NOISE 60 DB LOUDNESS IS-BACKGROUND
        LEFT SOUND call SOUND-FILE call.wav 80 DB LOUDNESS IS-CS
        BOTH-SIDES 10000 HZ 16000 HZ 100 DB NOISE-CALIBRATION  LEFT {checksum} 100 DB FILE-CALIBRATION"""
    heard, _ = listen(guest, rig, task(guest, "0 AT call 200 PULSE  shock 5 PULSE  300 AT masking 50 PULSE-OFF 400 AT"))
    (first, gap), (resumed, _) = bursts(heard.right)
    assert resumed - gap == 50 * 48 and abs(heard.ms(gap) - heard.shocks_ms()[0] - 300) <= 1 / 48
    assert decibels(heard.right[first:gap]) == pytest.approx(-40, abs=0.2) and share_between(heard.right[first:gap], 48000, 9990, 16010) > 0.9999
    call = (heard.left - heard.right)[gap - 300 * 48:][:200 * 48]
    assert (pitch(call[:4800], 48000), decibels(call[:4800])) == pytest.approx((3000, -20), abs=0.5) and not call[4801:].any()


def test_a_sound_that_answers_the_rig_starts_within_the_buffer_keeps_its_length_and_is_logged_truly(guest):
    rig = "SIMULATED-DEVICE 0 INPUT lever PRESSES presses\n" + LOOP + "20 MS SOUND-BUFFER " + NOISE
    guest.write("presses", "400 lever 10 every 103 times 8")
    guest.write("task.fs", "NEEDS operant  : ANSWER tone 10 PULSE  shock 5 PULSE ;  : RUN SESSION lever WHENEVER ANSWER 1500 MS END-SESSION ;")
    heard, _ = listen(guest, rig, RUN.format("task.fs"))
    starts, ends = np.array(bursts(heard.left)).T
    onsets = heard.ms(starts) - origin_ms(guest, heard)
    waits = onsets - logged(guest, "lever")
    print(f"answers came after {waits.min():.1f} to {waits.max():.1f} ms")
    assert len(waits) == 8 and 0 < waits.min() and waits.max() <= 20 + 5 and list(ends - starts) == [480] * 8
    assert np.abs(onsets - logged(guest, "tone")).max() <= 1 / 48


def test_an_underrun_flags_its_trial_and_the_later_edges_are_on_time(guest):
    session = in_background(task(guest, "tone 0 900 FROM-TO  shock 0 5 FROM-TO", 3))
    heard, said = listen(guest, LOOP + NOISE, session + "until grep -q 'Trial 1' said; do sleep 0.02; done; sleep 0.2; "
                         "kill -STOP $run; sleep 0.05; kill -CONT $run; wait $run; cat said")
    assert ["underrun" in row["flags"] for row in rows_of(guest, "analyze --by trial")] == [False, True, False] and "SOUND-BUFFER" in said
    starts, ends = np.array(bursts(heard.left)).T
    assert len(starts) == 4 and np.abs(heard.ms(starts[[0, 1, 3]]) - heard.shocks_ms()).max() <= 1 / 48
    assert heard.ms(ends[2]) - heard.ms(starts[1]) == pytest.approx(900, abs=0.1)


@pytest.mark.parametrize("ending", ["KILL", "STOP", "INT"])
def test_sound_stops_when_first_does(guest, ending):
    session = in_background(task(guest, "shock 0 5 FROM-TO  tone 0 9000 FROM-TO"))
    heard, _ = listen(guest, LOOP + NOISE, f"set -m; {session} set +m; sleep 0.8; kill -{ending} $run; printf '\\2' | dd of=/dev/port bs=1 seek=888; sleep 0.5")
    (start, end), = bursts(heard.left)
    ended_ms = heard.ns[np.argmax(heard.port & 2)] / 1e6 
    assert end - start > 300 * 48 and heard.ms(end) < ended_ms + 50


def test_the_limit_on_time_holds_at_the_console(guest):
    heard, said = listen(guest, LOOP + NOISE.replace("LOUDNESS", "LOUDNESS 120 MS LONGEST-ON"), "first --rig rig.fs -e 'TON 600 MS BYE'")
    (start, end), = bursts(heard.left)
    assert end - start == 120 * 48 and "tone was cut off" in said


def test_hda_plays_every_sample_at_the_planned_intervals(guest):
    path = guest.folder / "hda.wav"
    before = path.stat().st_size
    guest.write("rig.fs", PORT + "SPEAKER hw:Intel,0  100 MS SOUND-BUFFER\n" + TONE)
    guest.run(RUN.format(DELAY + " --set TRIALS=8") + "; sleep 1")
    left = np.frombuffer(path.read_bytes()[max(before - before % 4, 44):], np.int16)[::2] / 32767
    wanted = ramped_tone(10000, -20, 137, 5, 48000)
    lead = np.flatnonzero(np.round(wanted * 32767))[0]
    starts = np.array([start - lead for start, _ in bursts(left)])
    errors = starts - 48 * logged(guest, "tone", column="planned_ms")
    print(f"onsets spread over {np.ptp(errors):.2f} samples")
    assert len(starts) == 8 and np.abs(errors - np.median(errors)).max() <= 1
    assert all(np.abs(left[start:][:len(wanted)] - wanted).max() < 1 / 32767 for start in starts)


def test_calibration_leads_through_each_sound_and_a_moved_mixer_is_reported(guest):
    guest.write("rig.fs", PORT + "SPEAKER hw:Intel_1,0  100 MS SOUND-BUFFER\nLEFT SOUND tone 10000 HZ PURE-TONE 80 DB LOUDNESS")
    session = RUN.format(DELAY + " --set TRIALS=3")
    assert "first rig calibrate rig.fs" in guest.run(session, status=1) and guest.run("ls").count("a.first") == 0
    guest.run("amixer -q -c Intel_1 set Master unmute -- -10dB")
    said = guest.run("printf '50\\n55\\n66\\n80\\n90\\n' | first rig calibrate rig.fs")
    assert "so it will be louder" in said and "does not follow from the last reading" in said 
    assert re.search(r"MIXER-WAS Master -10 dB.*\nLEFT 10000 HZ 100.0 DB TONE-CALIBRATION", guest.run("cat rig.fs"))
    assert "mixer" not in guest.run(session) and "sound mixer: Master -10 dB" in guest.run("first info a.first")
    guest.run("amixer -q -c Intel_1 set Master -- -4dB; rm a.first*")
    said = guest.run(in_background(session) + "amixer -q -c Intel_1 set Master mute; wait $run; cat said")
    assert "It had Master -10 dB, and has Master -4 dB" in said and "has had its volume moved" in said
    assert [row["value"] for row in rows_of(guest, "events") if row["event"] == "mixer-moved"] == ["hw:Intel_1,0"]


def test_the_sounds_of_a_calibration_are_as_loud_as_it_supposes_and_a_file_is_measured_at_its_loudest(guest):
    wave = np.sin(2 * np.pi * 1000 * np.arange(800) / 8000)
    send_wav(guest, 8000, np.concatenate([300 * wave, 9000 * wave]))
    heard, _ = listen(guest, LOOP + "RIGHT SOUND tone SOUND-FILE call.wav 80 DB LOUDNESS", "printf '20\\n66\\n76\\n' | first rig calibrate rig.fs")
    full_scale = float(re.search(r"RIGHT \$\w{8} (\S+) DB FILE-CALIBRATION", guest.run("cat rig.fs"))[1])
    assert [full_scale + decibels(heard.right[start:end]) for start, end in bursts(heard.right)] == pytest.approx([66, 76], abs=0.2)


def test_latency_measures_a_cable_of_known_length_and_sounds_then_come_sooner(guest):
    guest.write("rig.fs", LOOP + NOISE)
    loopback = "echo yes | first rig latency rig.fs --loopback hw:Loopback_1,1,0"
    assert "0 of 15 clicks came back" in guest.run(loopback, status=1)
    said = guest.run(f"sound-witness 48000 S32_LE 1440 > said & cable=$!; until [ -s said ]; do sleep 0.1; done; {loopback}; kill $cable; wait $cable")
    assert float(re.search(r"median (\S+) ms", said)[1]) == pytest.approx(30, abs=0.03)
    delay_ms = float(re.search(r"(\S+) MS SOUND-DELAY", rig := guest.run("cat rig.fs"))[1])
    heard, _ = listen(guest, rig, task(guest, "tone 0 60 FROM-TO  shock 0 5 FROM-TO"))
    assert delay_ms == pytest.approx(15, abs=0.02) and heard.shocks_ms()[0] - heard.ms(bursts(heard.left)[0][0]) == pytest.approx(delay_ms, abs=1 / 48)
    assert "A sound that answers an input" in guest.run("first rig latency rig.fs --seconds 1")


@pytest.mark.parametrize("rig, before, message", [
    (LOOP.replace("Loopback", "Absent") + TONE, "", "rig.fs:2: hw:Absent,0,0: there is no such sound card. Plug it in; `first rig probe`"),
    (LOOP + TONE, "aplay -q -f dat -D hw:Loopback,0,0 /dev/zero & sleep 0.5;", "it is in use by aplay. Close that"),
    (LOOP + TONE, "cp /usr/bin/aplay pipewire-aplay; ./pipewire-aplay -q -f dat -D hw:Loopback,0,0 /dev/zero & sleep 0.5;",
     "the sound server pipewire-aplay holds it. In the desktop's sound settings"),
    (PORT + "SPEAKER hw:Intel,0\n" + TONE.replace("10000", "60000"), "", "carries sounds up to 44160 Hz"),
    (LOOP.replace(PORT, "SIMULATED-DEVICE 0 OUTPUT shock 1 SECONDS LONGEST-ON\n") + TONE, "su student -c", "Add yourself to the group audio")],
    ids=["missing", "busy", "server", "rate", "forbidden"])
def test_a_card_that_cannot_serve_is_refused_with_the_remedy_before_any_stimulus(guest, rig, before, message):
    guest.write("rig.fs", rig)
    command = RUN.format(DELAY + " --set TRIALS=2")
    guest.port_writes()
    assert message in guest.run(f"{before} '{command}'" if before.startswith("su") else before + command, status=1)
    assert not any(guest.port_writes()) and "a.first" not in guest.run("ls")


def test_an_unplugged_card_ends_the_session_and_the_trials_are_kept(guest):
    guest.write("rig.fs", LOOP + TONE)
    said = guest.run(in_background(RUN.format(DELAY + " --set TRIALS=999")) + "until grep -q 'Trial 2' said; do sleep 0.02; done; "
                     "echo snd_aloop.0 > /sys/bus/platform/drivers/snd_aloop/unbind & wait $run; echo status $?; cat said")
    assert "status 1" in said and "hw:Loopback,0,0: it has gone. Check its cable" in said and "--resume" in said
    assert len(rows_of(guest, "analyze --by trial")) >= 2 and "failed" in guest.run("first info a.first")


def test_probe_lists_the_cards_and_its_rig_file_works_once_its_lines_are_uncommented(guest):
    said = guest.run("rm -f new.fs; mknod /dev/ttyACM0 c 166 0; first rig probe -o new.fs; rm /dev/ttyACM0")
    assert re.search(r"DEVICE /dev/comedi1.*\nARDUINO /dev/ttyACM0.*SPEAKER hw:Intel,0", guest.run("first rig show new.fs"), re.S)
    assert "hw:Intel,0: a sound card, HDA Intel" in said and "192000 samples a second" in said
    guest.run("sed -i -e '/SPEAKER\\| SOUND /s/^. //' -e '/^ARDUINO/d; /pin A0/d' new.fs")
    assert "tone (hw:Intel,0, left side)" in guest.run("printf '\\nq\\n' | first rig test new.fs")
