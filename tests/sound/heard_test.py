"""What the simulator says would be heard, against the textbook's waveforms."""

import re

import numpy as np
import pytest
from scipy.io import wavfile

from sessions import events, run, times, write
from sound.listening import bursts, decibels, pitch, ramped_tone, share_between, spectrum


def hear(sounds, trial, before="", trials=1):
    """The samples from the first trial's zero, scaled so that a tone of 100 dB fills the range; and their rate."""
    rig = write("rig.fs", f"SIMULATED 0 OUTPUT light 1 SIMULATED-SPEAKER {sounds}")
    said = run(f"NEEDS conditioning {before}\nTRIAL: T light 0 1 FROM-TO {trial} ;TRIAL\n: RUN SESSION {trials} TIMES T END-SESSION ;",
               "--rig", rig, "--write-sound", "a.wav").stderr
    rate, samples = wavfile.read("a.wav")
    scale = 10**((float(re.search(r"stands for (\S+) dB", said)[1]) - 100) / 20)
    return samples[round(times(events(), "light")[0] * rate / 1000):].T / 2**31 * scale, rate


@pytest.mark.parametrize("hz, rate", [(1000, 48000), (22000, 48000), (23000, 96000), (70000, 192000)])
def test_a_tone_has_its_frequency_level_and_ramps_at_the_least_rate_that_carries_it(hz, rate):
    (left, right), found = hear(f"RIGHT SOUND tone {hz} HZ PURE-TONE 75 DB LOUDNESS 10 MS RAMPS", "tone 0 100 FROM-TO")
    wanted = ramped_tone(hz, -25, 100, 10, rate)
    assert found == rate and right[:len(wanted)] == pytest.approx(wanted, abs=1e-7) and not right[len(wanted):].any() and not left.any()


def test_pips_repeat_for_as_long_as_the_sound_is_on():
    (left, right), rate = hear("BOTH-SIDES SOUND tone 2000 HZ PURE-TONE 80 DB LOUDNESS 20 MS 50 MS PIPS", "tone 0 190 FROM-TO")
    pip = np.resize(np.pad(ramped_tone(2000, -20, 20, 5, rate), (0, 25 * 48)), 200 * 48)
    assert left[:len(pip)] == pytest.approx(pip, abs=1e-7) and not left[len(pip):].any() and (left == right).all()


def test_clicks_are_as_high_as_a_tone_of_their_level_and_do_not_drift():
    (left, _), _ = hear("LEFT SOUND tone 0.125 MS 33.333333 MS CLICKS 80 DB LOUDNESS", "tone 0 2990 FROM-TO")
    assert bursts(left) == [(1600 * n, 1600 * n + 6) for n in range(90)] and left[left != 0] == pytest.approx(0.1, abs=1e-6)


@pytest.mark.parametrize("kind, low, high", [("WHITE-NOISE", 20, 20000), ("8000 HZ 9000 HZ BAND-NOISE", 8000, 9000), ("30000 HZ 60000 HZ BAND-NOISE", 30000, 60000)])
def test_noise_is_gaussian_and_flat_within_its_band_and_differs_each_time(kind, low, high):
    (left, _), rate = hear(f"LEFT SOUND noise {kind} 70 DB LOUDNESS", "noise 0 4000 FROM-TO", trials=2)
    one, two = (left[start:end] for start, end in bursts(left))
    assert len(one) == 4 * rate and decibels(one) == pytest.approx(-30, abs=0.2) and abs(np.corrcoef(one, two)[0, 1]) < 0.1
    assert share_between(one, rate, low - 2, high + 2) > 0.9999 and np.mean(one**4) / np.mean(one**2)**2 == pytest.approx(3, abs=0.2)
    frequencies, power = spectrum(one, rate)
    quarters, _ = np.histogram(frequencies, 4, (low, high), weights=power)
    assert quarters / power.sum() == pytest.approx(0.25, abs=0.04)


@pytest.mark.parametrize("rate, kind, words", [(44100, np.int16, ""), (22050, np.float32, "LOOPED"), (192000, np.int32, "")])
def test_a_file_keeps_its_pitch_and_length_and_takes_the_level_that_is_asked(rate, kind, words):
    wave = np.sin(2 * np.pi * 3000 * np.arange(rate // 5) / rate)
    wavfile.write("call.wav", rate, (np.stack([wave, wave], axis=1) * (0.3 if kind == np.float32 else 30000)).astype(kind))
    (left, _), found = hear(f"LEFT SOUND tone SOUND-FILE call.wav {words} 66 DB LOUDNESS", "tone 0 500 FROM-TO")
    (start, end), = bursts(left)
    assert found == max(rate, 48000) and end * 1000 / found == pytest.approx(500 if words else 200, abs=0.05)
    assert (pitch(left[start:end], found), decibels(left[start:end])) == pytest.approx((3000, -34), abs=0.1)


def test_a_file_is_as_loud_as_its_loudest_moment():
    wave = np.sin(2 * np.pi * 3000 * np.arange(4800) / 48000)
    wavfile.write("call.wav", 48000, np.concatenate([wave / 100, np.zeros(48000), wave / 2]).astype(np.float32))
    (left, _), _ = hear("LEFT SOUND tone SOUND-FILE call.wav 80 DB LOUDNESS", "tone 0 2000 FROM-TO")
    assert [decibels(left[start:end]) for start, end in bursts(left)] == pytest.approx([-54, -20], abs=0.1)


def test_factors_set_each_trials_tone_over_a_background():
    (left, _), rate = hear("""LEFT SOUND masking 15000 HZ 20000 HZ BAND-NOISE 50 DB LOUDNESS IS-BACKGROUND
        LEFT SOUND tone 4000 HZ PURE-TONE 70 DB LOUDNESS  2000 HZ 8000 HZ SETTABLE-PITCH pitch  50 DB 90 DB SETTABLE-LOUDNESS loudness""",
                           "pitch HZ SET loudness DB SET  tone 0 200 FROM-TO",
                           "FACTOR: HZ 2000 8000 ;FACTOR IN-TURN  FACTOR: DB 60 70 90 ;FACTOR IN-TURN", trials=3)
    onsets = np.array(times(events(), "light"))
    for ms, hz, db in zip(onsets - onsets[0], (2000, 8000, 2000), (60, 70, 90), strict=True):
        wanted = ramped_tone(hz, db - 100, 200, 5, rate)
        rest = left[round(ms * 48):][:len(wanted)] - wanted
        assert decibels(rest) == pytest.approx(-50, abs=0.5) and share_between(rest, rate, 14900, 20100) > 0.999


def test_each_chamber_hears_only_what_its_subject_is_given():
    chambers = "".join(f"{n + 1} CHAMBER {n} CHANNEL response {n} SOUND tone 1000 HZ PURE-TONE 70 DB LOUDNESS " for n in range(3))
    sides, _ = hear(chambers, "3 SUBJECT# GIVE BEEP", ": BEEP tone 0 50 FROM-TO ;")
    assert [side.any() for side in sides] == [False, False, True]
