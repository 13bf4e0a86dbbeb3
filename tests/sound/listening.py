"""Measures of captured samples. Nothing here is taken from the program."""

import numpy as np


def bursts(samples, gap=100):
    """The first frame of each stretch that is not silent, and the frame after its last."""
    loud = np.flatnonzero(samples)
    breaks = np.flatnonzero(np.diff(loud) > gap)
    return list(zip([*loud[:1], *loud[breaks + 1]], [*(loud[breaks] + 1), *(loud[-1:] + 1)]))


def decibels(samples):
    """The power, against that of a tone which fills the range."""
    return 10 * np.log10(2 * np.mean(samples**2))


def spectrum(samples, rate):
    return np.fft.rfftfreq(len(samples), 1 / rate), np.abs(np.fft.rfft(samples * np.blackman(len(samples))))**2


def pitch(samples, rate):
    frequencies, power = spectrum(samples, rate)
    return np.sum(frequencies * power) / np.sum(power)


def share_between(samples, rate, low, high):
    frequencies, power = spectrum(samples, rate)
    return power[(frequencies >= low) & (frequencies <= high)].sum() / power.sum()


def ramped_tone(hz, db, length_ms, ramp_ms, rate):
    """A sine that rises as the square of a sine, and falls so once its time is over."""
    ms = np.arange(round((length_ms + ramp_ms) * rate / 1000)) * 1000 / rate
    envelope = np.sin(np.pi / 2 * np.clip(np.minimum(ms, length_ms + ramp_ms - ms) / ramp_ms, 0, 1))**2
    return 10**(db / 20) * envelope * np.sin(2 * np.pi * hz * ms / 1000)
