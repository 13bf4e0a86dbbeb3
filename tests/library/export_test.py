"""Traces out as CSV and as NWB."""

import math
import os
import subprocess
from pathlib import Path

import h5py
import pytest

from program import FIRST, first, table
from sessions import run
from traces import CR, UR, scores, write_study

NOT_EXPORTED = ("library", "date", "label")


def test_recorded_traces_import_back_to_the_same_scores():
    run("jaw", TRIALS=3, CRITERION=0.7)
    run("unpaired", TRIALS=4)
    first("export", "a.first", "--format", "csv", "-o", "raw.csv")
    first("import", "raw.csv", "-o", "b.first")
    original = scores("a.first", without=NOT_EXPORTED)
    assert scores("b.first", without=NOT_EXPORTED) == original and len(original) >= 42


def test_odd_names_gaps_and_kept_columns_import_back():
    gapped = CR[:50] + [""] + CR[51:]
    write_study("s.csv", [{"subject": name, "dose": '1,"b"', "trace": trace}
                          for name, trace in [("=1+1", gapped), ("'=x", UR), ("a;b", [""] * 9)]])
    first("import", "s.csv", "-o", "a.first")
    first("export", "a.first", "-o", "raw.csv")
    assert "\n1,'=1+1," in Path("raw.csv").read_text()
    assert scores("raw.csv", without=NOT_EXPORTED) == scores("a.first", without=NOT_EXPORTED)


def texts(dataset):
    return [text.decode() for text in dataset[:]]


def check_structure(file):
    assert (file.attrs["nwb_version"], file.attrs["neurodata_type"]) == ("2.7.0", "NWBFile")
    for name in ("identifier", "session_description", "session_start_time", "timestamps_reference_time"):
        assert file[name].shape == () and h5py.check_string_dtype(file[name].dtype) == ("utf-8", None)
    assert file["file_create_date"].shape == (1,) and "stimulus/templates" in file and "processing" in file
    typed = []
    file.visititems(lambda _, item: typed.append(item) if "neurodata_type" in item.attrs else None)
    assert len({item.attrs["object_id"] for item in typed}) == len(typed)
    for group in [*file["intervals"].values(), *file["analysis"].values()]:
        assert set(group) == {"id", *group.attrs["colnames"]} and len({len(column) for column in group.values()}) == 1
        assert all(group[name].attrs["description"] for name in group.attrs["colnames"])


def test_nwb_holds_traces_trials_scores_events_subject_and_protocol():
    run("delay", TRIALS=10)
    first("export", "a.first", "--format", "nwb", "-o", "out")
    assert sorted(os.listdir("out")) == [f"S{i}_day1.nwb" for i in range(1, 7)]
    rows = table("analyze", "a.first", "--subject", "S2")
    with h5py.File("out/S2_day1.nwb") as file:
        check_structure(file)
        trials, series, log = file["intervals/trials"], file["acquisition/S2"], file["intervals/events"]
        assert texts(trials["type"]) == ["paired"] * 9 + ["probe"] and math.isnan(trials["us_time"][9])
        assert list(trials["max_amplitude"]) == pytest.approx([float(row["max_amplitude"]) for row in rows], rel=1e-5)
        tones = [t for t, name, on in zip(log["start_time"], texts(log["event"]), log["value"]) if name == "tone" and on]
        assert list(trials["cs_time"]) == pytest.approx(tones, abs=1e-9)
        peak = abs(series["timestamps"][:] - tones[3] - float(rows[3]["max_ms"]) / 1000).argmin()
        assert series["data"][peak] == pytest.approx(float(rows[3]["baseline"]) + float(rows[3]["max_amplitude"]), rel=1e-5)
        assert series["data"].attrs["unit"] == "mm" and file["general/subject/subject_id"][()] == b"S2"
        assert b"TRIAL: PAIRED" in file["general/source_script"][()] and b"ISI=500" in file["general/protocol"][()]
        assert file["session_description"][()].startswith(b"SIMULATED")


def test_nwb_follows_corrections():
    run("delay", "--subjects", "r1", TRIALS=2)
    first("correct", "a.first", "--trial", 2, "--onset", 125, "--reason", "seen")
    first("export", "a.first", "-o", "all.nwb")
    with h5py.File("all.nwb") as file:
        trials = file["intervals/trials"]
        assert trials["cr_latency_ms"][1] == 125 and trials["flags"][1] == b"corrected"
        assert list(trials["correction_reason"]) == [b"", b"seen"]


def test_one_nwb_file_lays_sessions_end_to_end():
    run("delay", "--sessions", 2, TRIALS=2)
    first("import", write_study("s.csv", [{"subject": "a/b", "id": "x", "trace": CR}, {"id": "y", "trace": UR}]), "-o", "a.first")
    first("export", "a.first", "--subject", "S1,a/b", "-o", "all.nwb")
    with h5py.File("all.nwb") as file:
        check_structure(file)
        trials = file["intervals/trials"]
        assert [name for name in file["acquisition"] if "_ad" not in name] == ["session1_S1", "session2_S1", "session3_a_b"]
        assert list(trials["session"]) == [1, 1, 2, 2, 3] and all(trials["start_time"][1:] >= trials["stop_time"][:-1])
        assert list(file["acquisition/session3_a_b/data"]) == CR


def test_nwb_has_the_operant_measures():
    run("fr", RATIO=4, REINFORCERS=5)
    first("export", "a.first", "--response", "lever", "-o", "fr.nwb")
    with h5py.File("fr.nwb") as file:
        check_structure(file)
        assert list(file["analysis/reinforcers/responses"]) == [4] * 5 and list(file["analysis/totals/responses"]) == [20]
        assert sum(file["analysis/bins/responses"]) == 20 and sum(file["analysis/irts/irts"]) == 19


def test_hdf5_is_not_in_the_program_itself():
    assert "hdf5" not in subprocess.run(["ldd", FIRST], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("options, status, words", [
    (["-o", "x.dat"], 2, "--format"), (["--format", "nwb"], 2, "-o"), (["--format", "csv"], 1, "first events"),
    (["--format", "medpc", "-o", "a.first"], 1, "is not replaced"), (["-o", "no/x.nwb"], 1, "No such file")])
def test_wrong_exports_are_explained(options, status, words):
    run("fr", REINFORCERS=1)
    assert words in first("export", "a.first", *options, status=status).stderr

def test_nwb_holds_other_signals_values_the_continuous_recording_and_the_subjects_particulars():
    Path("mice.csv").write_text("Subject;Species;Sex;Date of birth\na;mouse;female;2026-03-01\n")
    run("wheel", "--subjects", "a", "--roster", "mice.csv", "--continuous", SERIES=1, ITI_MEAN=1000)
    assert "DANDI" not in first("export", "a.first", "-o", "a.nwb").stderr
    rows = table("export", "a.first", "--format", "csv", "--signal", "wheel")
    whole = table("export", "a.first", "--format", "csv", "--signal", "wheel", "--continuous")
    with h5py.File("a.nwb") as file:
        check_structure(file)
        subject = {name: item[()].decode() for name, item in file["general/subject"].items()}
        assert (subject["species"], subject["sex"], subject["date_of_birth"][:11]) == ("Mus musculus", "F", "2026-03-01T")
        assert sorted(file["intervals/trials/laser_on"]) == [0, 1]
        assert list(file["acquisition/a_wheel/data"]) == [float(row["value"]) for row in rows]
        assert list(file["acquisition/a_wheel_continuous/data"]) == [float(row["value"]) for row in whole]


def test_export_names_the_particulars_that_are_missing_and_takes_them():
    run("licking", "--subjects", "a,b", "--species", "mouse", "--sex", "M,", TRIALS=2)
    said = first("export", "a.first", "--format", "nwb", "-o", "out").stderr
    assert "the sex of b; the date of birth or age of every subject." in said
    assert "DANDI" not in first("export", "a.first", "--subject", "b", "--sex", "F", "--age", "12 weeks", "-o", "b.nwb").stderr
    with h5py.File("b.nwb") as file:
        assert file["general/subject/age"][()] == b"P12W" and len(file["intervals/trials/id"]) == 2
