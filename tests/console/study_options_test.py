"""Every option of a command on data acts, or is refused or warned of."""

import sqlite3
from contextlib import closing

import pytest

from program import first, table
from sessions import run, started, write
from traces import CR, pick, write_study

PAIRED = """NEEDS conditioning
TRIAL: PAIRED led 0 280 FROM-TO air 250 280 FROM-TO ;TRIAL
: RUN SESSION 4 TRIALS-OF PAIRED END-SESSION ;
"""
LINES = ["--cs-line", "led", "--us-line", "AIR"]


@pytest.fixture(name="roleless")
def library_without_roles():
    run(PAIRED, "--rig", write("rig.fs", "SIMULATED 0 OUTPUT led 1 OUTPUT air 0 CHANNEL eye\n"))


@pytest.mark.usefixtures("roleless")
def test_the_cs_and_the_us_can_be_named_afterwards():
    assert "give --cs-line led" in first("analyze", "a.first").stderr
    assert {pick(row, "cs_ms us_ms cr") for row in table("analyze", "a.first")} == {("", "", "")}
    assert {pick(row, "cs_ms us_ms cr") for row in table("analyze", "a.first", *LINES)} == {("0", "250", "0")}
    assert {pick(row, "cs_onset_ms us_onset_ms") for row in table("export", "a.first", "--format", "csv", *LINES)} == {("0", "250")}
    assert "Time from CS onset" in first("plot", "trial", "a.first", *LINES).stdout
    assert not first("report", "a.first", "-o", "r.html", *LINES).stderr
    assert "the CS was taken to be led" in open("r.html", encoding="utf-8").read()


@pytest.mark.usefixtures("roleless")
@pytest.mark.parametrize("command", [["analyze"], ["export", "--format", "csv"]])
def test_a_line_that_never_came_on_is_refused(command):
    assert "no line lde comes on in any trial. These do: led, air." in first(*command, "a.first", "--cs-line", "lde", status=1).stderr


def test_named_lines_give_the_scores_that_their_roles_would_have_even_in_a_survey():
    run("delay", "--subjects", "a", TRIALS=30)
    rule = ["--rule", "eyelid", "--set", "NORMALIZE=1"]
    assert table("analyze", "a.first", *rule) == table("analyze", "a.first", *rule, "--cs-line", "tone", "--us-line", "shock")
    run(PAIRED, "--rig", write("rig.fs", "SIMULATED 0 OUTPUT led 1 OUTPUT air 0 CHANNEL eye\n"), library="b.first")
    surveying = write("own-rule.fs", "NEEDS rules/nm MEASURE SEEN : SURVEY US-MS ; : SCORE SCORE SURVEYED TO SEEN ;\n")
    assert {row["seen"] for row in table("analyze", "b.first", "--rule", surveying, *LINES)} == {"250"}


@pytest.fixture(name="inputs")
def one_of_each_input():
    run("delay", "--subjects", "a,b", TRIALS=4)
    run("fr", library="o.first", RATIO=3, REINFORCERS=3)
    write_study("s.csv", [{"trace": CR}])


IDLE = {
    "analyze a.first": "--cs-ms=5 --us-ms=5 --units=mm --rate=5 --tick-ms=1 --block-size=2 --pool --bin-s=1 --stimulus=x "
                       "--reinforcer=x --subject=a,z --session=1,7 --type=paired,z --trial=1,99",
    "analyze a.first --by session": "--block-size=2",
    "analyze a.first s.csv": "--us-ms=500",
    "analyze s.csv": "--cs-ms=5 --us-ms=5 --units=V --first-ms=5 --relative",
    "analyze o.first": "--rule=nm --set=A=1 --threads=1 --type=x --trial=1 --cs-line=x --pool --bin-s=1 --stimulus=x",
    "plot heatmap a.first": "--by=block --block-size=2 --pool --threads=2 --response=x",
    "plot learning a.first --by session": "--block-size=2",
    "plot cumulative o.first": "--measure=cr --by=block --bin-s=1 --rule=nm --stimulus=x",
    "plot rate o.first": "--bin-s=0.0001",
    "report a.first -o r.html --subject a": "--measure=cr_area --bin-s=1",
    "export a.first --format csv": "--rule=nm --set=A=1 --tick-ms=1 --response=x",
    "export o.first --format medpc": "--trial=1 --rule=nm --reinforcer=x --code=leaver=1",
    "events o.first": "--tick-ms=1",
    "info a.first": "--subject=a,z",
    "merge a.first -o m.first": "--session=1,9",
    "import s.csv -o m.first": "--subject=z --tick-ms=1",
}


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize("command", IDLE)
def test_an_option_that_does_nothing_is_warned_of(command):
    warnings = [line for line in first(*command.split(), *IDLE[command].split()).stderr.splitlines() if line.startswith("Warning:")]
    for option in IDLE[command].split():
        assert any(f" {option.split('=')[0]}" in line for line in warnings), option


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize("command", [
    "analyze a.first --by block --block-size 2 --pool --threads 2 --rule nm --set CRITERION=1 --subject A --type paired --trial 2-9",
    "analyze a.first --wide --measure cr_area --block-size 2",
    "analyze s.csv --cs-ms 0 --units mm",
    "analyze o.first --by bin --bin-s 1 --response lever --reinforcer feeder",
    "plot learning a.first --measure cr_area --block-size 2 --pool",
    "plot irt o.first --bin-s 1",
    "export o.first --format medpc --tick-ms 1 --code lever=1 --code lever-off=2",
])
def test_one_that_acts_is_not(command):
    assert not first(*command.split()).stderr


def test_a_block_size_makes_the_steps_blocks_even_over_several_days():
    run("delay", "--subjects", "a", "--sessions", 2, TRIALS=4)
    assert "Block of 2 trials" in first("plot", "learning", "a.first", "--block-size", 2).stdout


# ---- One subject in two places ----

def medpc(*boxes):
    return [write("boxes.txt", "\n".join(
        f"Start Date: 01/05/26\nEnd Date: 01/05/26\nSubject: {subject}\nExperiment: x\nGroup: g\nBox: {box}\n"
        f"Start Time: 10:{start:02}:00\nEnd Time: 10:{end:02}:00\nMSN: x\nC:\n0: {(end - start) * 60}.001\n"
        for box, (subject, start, end) in enumerate(boxes))), "--tick-ms", 1000, "--time-code", "C"]


@pytest.mark.parametrize("boxes, overlaps", [
    ([("a", 0, 10), ("a", 10, 20), ("b", 5, 15)], 0), ([("a", 5, 15), ("a", 0, 10)], 1), ([("a", 0, 50), ("a", 5, 10), ("a", 20, 30)], 2)])
def test_sessions_of_a_subject_that_overlap_are_warned_of(boxes, overlaps):
    assert first("analyze", *medpc(*boxes)).stderr.count("Warning: a has sessions that overlap") == overlaps


def test_fast_sessions_only_seem_to_overlap_but_real_time_ones_do():
    protocol = write("wait.fs", ": RUN SESSION TON 2500 MS TOF END-SESSION ;\n")
    run(protocol, "--subjects", "rat7", "--sessions", 3)
    assert "overlap" not in first("analyze", "a.first").stderr
    real_time = ["run", protocol, "--yes", "--subjects", "rat7", "-o"]
    with started(*real_time, "b.first") as one, started(*real_time, "c.first") as other:
        assert one.wait(60) == other.wait(60) == 0
    assert "rat7 has sessions that overlap" in first("analyze", "b.first", "c.first").stderr
    for library in ("a.first", "b.first"):  # as if they had been killed
        with closing(sqlite3.connect(library)) as db, db:
            for (trigger,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'endings'").fetchall():
                db.execute(f"DROP TRIGGER {trigger}")
            db.execute("DELETE FROM endings")
    assert first("analyze", "a.first", "b.first", "c.first").stderr.count("overlap") == 1
