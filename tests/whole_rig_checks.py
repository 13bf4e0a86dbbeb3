"""The bundled rig for mice on three real drivers: the firmware in simavr, Aravis's fake camera, and a paced sound card.

It runs in real time, so a busy host can spoil a trial. Most must be right.
"""

import socket
from pathlib import Path

import h5py
import numpy as np
import pytest

from bench import Board, places
from eyes import traces
from paced import played_spans, with_paced_card
from program import BUILD, first, table
from sessions import assert_replays, preloading, run, settings, write

FRAME_MS, TRIALS, PUFF = 10, 12, 9
SET_UP = """SPEAKER paced  100 MS SOUND-BUFFER  LEFT 10000 HZ 100 DB TONE-CALIBRATION  RIGHT 20 HZ 20000 HZ 100 DB NOISE-CALIBRATION
CAMERA 1  100 FRAME-RATE  0 ADJUST-EYE  200 140 236 200 REGION  100 0.0 1.0 EYE-CALIBRATION
"""
PLAN = {"TRIALS": TRIALS, "ITI_MEAN": 700, "PROBE_EVERY": 99, "LASER_PERCENT": 50, "US_LENGTH": 100, "ISI": 1}


def own_rig():
    text = first("rig", "show", "arduino-mouse").stdout
    for theirs, ours in [("/dev/ttyACM0", "box.port"), ("hw:Device,0", "paced"), ("/dev/video0", "1"), ("LEFT SOUND masking", "RIGHT SOUND masking"),
                         ("1 SECONDS SHORTEST-OFF", "")]:
        assert theirs in text
        text = text.replace(theirs, ours)
    return write("rig.fs", text + SET_UP)


def most(errors_ms, limit_ms):
    print(np.round(errors_ms, 2))
    return np.sum(np.abs(errors_ms) <= limit_ms) > len(errors_ms) / 2


def test_a_puff_a_tone_and_a_filmed_blink_are_recorded_within_a_frame_from_run_to_nwb():
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "run this with `make test-whole-rig`"
    together = write("together.fs", first("run", "mouse", "--show").stdout.replace("THE-US ISI CS-END", "THE-US 0 CS-END"))
    board = Board().drive(None, 2, 0).drive(None, 3, 0)
    with board.on_pty():
        first("run", together, "--rig", own_rig(), "-o", "a.first", "--seed", 1, *settings(**PLAN), "--subjects", "m1",
              "--species", "Mus musculus", "--sex", "F", "--age", "P90D",
              env=with_paced_card(preloading(BUILD / "tests/fake-camera.so", FAKE_PUFF=places("uno")[PUFF])))

    puffs = np.array([board.origin_ms() + ms for ms, _ in board.pulses(PUFF)])
    tones = np.array([start for start, _ in played_spans()])
    assert most([np.min(np.abs(tones - puff)) for puff in puffs], 2) and len(puffs) > TRIALS / 2
    rows = table("analyze", "a.first")
    blinks = [times[np.argmax(values > 0.5)] for times, values in traces()]
    assert len(rows) == TRIALS and most([np.ptp([float(row["cs_ms"] or "nan"), float(row["us_ms"] or "nan"), blink]) for row, blink in zip(rows, blinks)], FRAME_MS)
    assert {(row["units"], row["rule"], row["simulated"]) for row in rows} == {("FEC", "wheel", "0")} and {row["laser_on"] for row in rows} == {"0", "1"}

    first("plot", "average", "a.first", "-o", "mean.svg")
    assert "FEC" in Path("mean.svg").read_text()
    first("export", "a.first", "--format", "nwb", "-o", "a.nwb")
    with h5py.File("a.nwb") as nwb:
        assert len(nwb["intervals/trials/id"]) == TRIALS and set(nwb["acquisition"]) == {"m1", "m1_wheel"}
        assert list(nwb["acquisition/m1/data"]) == pytest.approx(np.concatenate([values for _, values in traces()]), nan_ok=True)
    assert_replays()
    run(together, "--rig", "mouse", library="twin.first", **{**PLAN, "ITI_MEAN": 2000})
    assert [row["laser_on"] for row in table("analyze", "twin.first")] == [row["laser_on"] for row in rows]
