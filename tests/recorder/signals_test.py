"""Trials with several signals or none, and continuous recordings."""

import json
import sqlite3
import struct
from contextlib import closing

import pytest

from program import first, table
from sessions import BRISK, assert_replays, events, eventually, query, read_until, run, scripted_rig, started, times, write


def samples(sql, library="a.first"):
    """The raw samples of each row, as the manual says to read them."""
    codes = {"uint8": "B", "int16": "h", "uint16": "H", "int32": "i", "float32": "f", "float64": "d"}
    return [[value for (value,) in struct.iter_unpack("<" + codes[encoding], blob)]
            for encoding, blob in query(f"SELECT encoding, samples FROM {sql} ORDER BY id", library)]


def mice(*options, **values):
    run("wheel", "--subjects", "a,b", *options, **{"SERIES": 2, "ITI_MEAN": 3000, **values})


def test_every_channel_is_recorded_and_a_rule_reads_the_others():
    mice()
    assert query("SELECT DISTINCT signal, units, other_signals FROM trials") == [("eyelid", "FEC", 1)]
    ((gain, offset, units),) = query("SELECT DISTINCT gain, offset, units FROM signals WHERE name = 'wheel'")
    # From 200 ms before the CS to the US at 250 ms, at 2 ms a sample.
    speeds = [sum(raw[:225]) / 225 * gain + offset for raw in samples("signals WHERE subject = 'b'")]
    assert units == "cm/s" and len(speeds) == 4 and max(speeds) > 1
    assert [float(row["speed"]) for row in table("analyze", "a.first", "--subject", "b")] == pytest.approx(speeds, abs=1e-3)
    rows = table("export", "a.first", "--format", "csv", "--signal", "wheel", "--subject", "b", "--trial", 1)
    assert [float(row["value"]) for row in rows] == [raw * gain + offset for raw in samples("signals WHERE subject = 'b'")[0]]
    rows = table("analyze", "a.first", "--signal", "WHEEL", "--rule", "nm", "--subject", "b")
    assert {row["units"] for row in rows} == {"cm/s"} and len(rows) == 4


@pytest.mark.parametrize("command", [["analyze"], ["plot", "average"], ["export", "--format", "csv"]])
def test_an_unknown_signal_is_refused_with_those_that_there_are(command):
    mice(SERIES=1)
    assert "no signal weel. There are: eyelid, wheel." in first(*command, "a.first", "--signal", "weel", status=1).stderr


def test_a_rule_that_reads_a_missing_signal_is_refused_before_the_session():
    assert "reads the signal wheel" in run("delay", "--rule", "wheel", status=1).stderr


LICKING = "NEEDS conditioning\nTRIAL: A 0 AT TON 500 AT TOF ;TRIAL TRIAL: B 500 AT ;TRIAL\n: RUN SESSION A A B END-SESSION ;\n"


def test_trials_without_a_signal_are_rows_and_a_classical_protocol_logs_every_input():
    run(LICKING, *scripted_rig(["100 lever 30 every 400"]))
    assert [(row["type"], row["status"]) for row in table("analyze", "a.first", "--by", "trial")] == [
        ("a", "no-signal"), ("a", "no-signal"), ("b", "no-signal")]
    assert times(events(), "lever") == list(range(100, 3600, 400))
    assert [each["on_ms"] for each in json.loads(query("SELECT inputs FROM trials")[1][0])] == [-100, 300, 700]
    assert table("analyze", "a.first", "--response", "lever")[0]["responses"] == "9"
    assert_replays()


def test_a_rule_reads_the_inputs_and_values_of_its_trial():
    write("rule.fs", "NEEDS rules/nm  READS-EVENT lever  READS-VALUE dose  MEASURE PRESSES  MEASURE TWICE\n"
                     ": SCORE  0.0 800.0 lever VCOUNT S>F TO PRESSES  dose 2.0 F* TO TWICE  SCORE ;")
    rig = scripted_rig(["100 lever 30 every 400 times 5"], "0 CHANNEL eye  NEXT-FREE INPUT lever")
    run(LICKING.replace("TON", 'TON 4 S" dose" SEND'), *rig, "--rule", "rule.fs")
    assert [(row["presses"], row["twice"]) for row in table("analyze", "a.first", "--rule", "rule.fs")] == [
        ("2", "8"), ("1", "8"), ("0", "")]


def test_a_continuous_recording_has_every_sample_and_those_of_the_trials_among_them():
    mice("--continuous")
    whole = sum(samples("recordings WHERE subject = 'b' AND name = 'eyelid'"), [])
    ((length,),) = query("SELECT length_ns / 1e6 FROM endings")
    assert abs(len(whole) - length / 2) <= 1
    rows = table("export", "a.first", "--format", "csv", "--continuous", "--subject", "b", "--signal", "eyelid")
    assert [float(row["time_ms"]) for row in rows] == [2 * i for i in range(len(whole))]
    starts = query("SELECT origin_ms + first_ms FROM trials WHERE subject = 'b'")
    on_grid = [(int(start), raw) for (start,), raw in zip(starts, samples("trials WHERE subject = 'b'")) if start % 2 == 0]
    assert on_grid and all(whole[start // 2:][:len(raw)] == raw for start, raw in on_grid)
    assert_replays()


def test_trials_are_cut_again_with_another_window_or_around_another_event():
    mice("--continuous", ITI_RANGE=0)
    whole = sum(samples("recordings WHERE subject = 'b' AND name = 'wheel'"), [])
    for name, event, shift in (("long.first", "trial", 0), ("puffs.first", "puff", 250)):
        first("cut", "a.first", "--around", event, "--before-ms", 1000, "--after-ms", 500, "-o", name)
        zeros = [int(time + shift) // 2 for time in times(events(), "light", subject="b")]
        assert samples("signals WHERE subject = 'b'", name) == [whole[zero - 500:zero + 250] for zero in zeros]
        assert "ok" in first("verify", name).stdout
    kept = [[(row["laser_on"], row["cr_amplitude"]) for row in table("analyze", name)] for name in ("a.first", "long.first")]
    assert kept[0] == kept[1]
    assert "already in it" in first("cut", "a.first", "--before-ms", 1000, "--after-ms", 500, "-o", "long.first").stderr
    assert "no event puf" in first("cut", "a.first", "--around", "puf", "-o", "x.first", status=1).stderr


def test_there_is_nothing_to_cut_without_a_continuous_recording():
    mice(SERIES=1)
    assert "--continuous" in first("cut", "a.first", "-o", "b.first", status=1).stderr


def test_stretches_reach_the_disk_while_no_trial_does():
    with started("run", "delay", "--continuous", "--subjects", "a", "-o", "a.first", *BRISK, "--set", "ITI-MEAN=900000") as process:
        read_until(process, "Session 1")
        seen = eventually(lambda: query("SELECT count(*) FROM recordings WHERE name = 'response'")[0][0])
    assert "ok" in first("verify", "a.first").stdout and len(samples("recordings WHERE name = 'response'")) >= seen


@pytest.mark.parametrize("table_name", ["signals", "recordings"])
def test_merge_carries_all_and_verify_finds_a_changed_or_missing_row(table_name):
    mice("--continuous", "--species", "mouse", SERIES=1)
    first("merge", "a.first", "-o", "b.first")
    for name in ("subjects", "trials", "signals", "recordings", "endings"):
        assert query(f"SELECT * FROM {name}") == query(f"SELECT * FROM {name}", "b.first") != []
    for library, change in (("a.first", f"UPDATE {table_name} SET gain = 3"), ("b.first", f"DELETE FROM {table_name}")):
        with closing(sqlite3.connect(library)) as db, db:
            for (trigger,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
                db.execute(f"DROP TRIGGER {trigger}")
            db.execute(f"{change} WHERE id = 2")
        assert table_name in first("verify", library, status=1).stderr
