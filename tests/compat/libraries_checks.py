"""Libraries that a release wrote open, verify, score the same, replay, and can be added to."""

import functools
import re
import shutil
from pathlib import Path

import pytest

import libraries
from comparing import assert_same_records, assert_same_table, parsed, stored
from corrections import corrections, options_for
from libraries import LIBRARY, WITH_RESPONSES, WITH_TRACES
from programs import TODAY, each_release

TRIAL_TABLES = ["", "--by block", "--by session", "--by subject", "--by block --block-size 4 --pool",
                "--set CRITERION=1.5 --type paired,cs+", "--rule eyelid --trial 1-2",
                "--wide --by session --measure cr_percent,cr_amplitude"]
RESPONSE_TABLES = ["", "--by bin", "--by irt", "--by response", "--by reinforcer", "--by stimulus",
                   "--by bin --bin-s 1 --response lever"]


def each_kind(*kinds):
    return pytest.mark.parametrize("kind", kinds, ids=lambda kind: kind.__name__)


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    @functools.cache
    def folder_of(release, kind):
        folder = tmp_path_factory.mktemp(kind.__name__)
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            kind(release)
        return folder

    return folder_of


@pytest.fixture
def both(written, release, kind):
    """Runs a command under each program, on a copy of its own that the other has never opened."""
    for folder in ("old", "new"):
        shutil.copytree(written(release, kind), folder)
    return lambda *arguments: (release(*arguments, cwd="old"), TODAY(*arguments, cwd="new"))


def assert_same_csv(release, kind, command):
    """Works on the copies that `both` has made."""
    name, *options = command.split()
    case = f"{kind.__name__}: {command.strip()}"
    shutil.rmtree("corrected", ignore_errors=True)
    shutil.copytree("old", "corrected")
    for correction in corrections(release, case):
        correction.rewrite(f"corrected/{LIBRARY}")
    old = release(name, LIBRARY, *options, cwd="corrected")
    new = TODAY(name, LIBRARY, *options, *options_for(release, case), cwd="new")
    assert_same_table(release, case, parsed(old), parsed(new))


def counts(verdict):
    return set(re.findall(r"(\d+) (session|trial|event)", verdict))


@each_release
@each_kind(*WITH_TRACES, *WITH_RESPONSES)
def test_it_verifies_and_is_described_and_logged_as_before(release, kind, both):
    old, new = map(counts, both("verify", LIBRARY))
    assert old and new >= old
    old, new = (set(re.findall(r"[^\s,]+", text)) for text in both("info", LIBRARY))
    assert old - new == set()
    assert_same_csv(release, kind, "events")


@each_release
@each_kind(*WITH_TRACES)
def test_its_trials_score_the_same(release, kind, both):
    assert len(parsed(both("analyze", LIBRARY)[0])) > 1
    for command in ["export --format csv -o - --trial 1-2", *(f"analyze {options}" for options in TRIAL_TABLES)]:
        assert_same_csv(release, kind, command)


@each_release
@each_kind(libraries.other_rules)
def test_its_sessions_keep_their_rules_until_a_newer_edition_is_asked_for(release, kind, both):
    for options in ("", "--by session", "--session 1 --rule eyelid --set ALPHA-MS=30"):
        assert_same_csv(release, kind, f"analyze {options}")
    kept, newer = (TODAY.attempt("analyze", LIBRARY, *options, cwd="new") for options in ([], ["--set", "EDITION=2"]))
    assert kept.stdout != newer.stdout and "EDITION=2" in kept.stderr and "EDITION" not in newer.stderr
    old, new = (re.findall(r"the same (\d+) output", text) for text in both("replay", LIBRARY))
    assert len(old) == 2 and new == old


@each_release
@each_kind(*WITH_RESPONSES)
def test_its_responses_count_the_same(release, kind, both):
    for options in RESPONSE_TABLES:
        if "stimulus" not in options or kind is libraries.operant:
            assert_same_csv(release, kind, f"analyze --operant {options}")
    old, new = both("export", LIBRARY, "--format", "medpc", "-o", "-")
    assert old and new == old


@each_release
@each_kind(*(kind for kind in WITH_TRACES + WITH_RESPONSES if "imported" not in kind.__name__))
def test_it_replays(release, kind, both):
    old, new = (re.findall(r"Session (\d+) .*the same (\d+) output", text) for text in both("replay", LIBRARY))
    assert old and new == old


@each_release
@each_kind(*WITH_TRACES, *WITH_RESPONSES)
def test_it_can_be_added_to_and_merged(release, kind, both):
    both("run", "delay", "--fast", "--seed", 2, "--subjects", "Al,b,m1,S1", "--set", "TRIALS=3", "-o", LIBRARY)
    assert_same_records(release, f"{kind.__name__} added to", f"old/{LIBRARY}", f"new/{LIBRARY}")
    both("merge", LIBRARY, "-o", "merged.first")
    assert_same_records(release, f"{kind.__name__} added to", "old/merged.first", "new/merged.first")
    old, new = map(counts, both("verify", LIBRARY, "merged.first"))
    assert new >= old


@each_release
@each_kind(libraries.interrupted, libraries.killed)
def test_its_session_can_be_resumed(release, kind, both):
    both("run", "delay", "--resume", "--fast", "-o", LIBRARY)
    assert_same_records(release, f"{kind.__name__} resumed", f"old/{LIBRARY}", f"new/{LIBRARY}")
    TODAY("replay", LIBRARY, cwd="new")


@each_release
@each_kind(libraries.imported_traces, libraries.imported_medpc)
def test_the_same_files_import_as_before_and_never_twice(release, kind, both):
    kind(TODAY)
    old, new = (parsed(program("analyze", LIBRARY, cwd=folder)) for program, folder in ((release, "old"), (TODAY, ".")))
    assert_same_table(release, f"{kind.__name__}: imported afresh", old, new)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir("new")
        kind(TODAY)
    assert stored(f"new/{LIBRARY}", "sessions") == stored(f"old/{LIBRARY}", "sessions")


@each_release
@each_kind(libraries.operant)
def test_every_plot_and_export_can_still_be_made(release, kind, both):
    kinds = re.findall(r"^  ([a-z]+)  ", release("plot", "--help"), re.M)
    assert "learning" in kinds
    both("run", "delay", "--fast", "--seed", 1, "--set", "TRIALS=20", "-o", LIBRARY)
    for plot in kinds:
        both("plot", plot, LIBRARY, "-o", f"{plot}.svg")
    both("report", LIBRARY, "-o", "report.html")
    both("export", LIBRARY, "--format", "nwb", "-o", "nwb")
    old, new = ({path.relative_to(top) for path in Path(top).rglob("*.*")} for top in ("old", "new"))
    assert old and new == old


@each_release
@pytest.mark.parametrize("table", [[["a", "c"], ["1", "2"]], [["a", "new", "b"], ["1", "0", "2"]],
                                   [["a", "b"], ["1", "3"]], [["a", "b"]], [["a", "b"], ["1", "2"], ["1", "2"]]])
def test_a_changed_table_is_noticed(release, table):
    old = [["a", "b"], ["1", "2"]]
    assert_same_table(release, "a table", old, [["a", "b", "new"], ["1", "2", "0"]])
    with pytest.raises(AssertionError):
        assert_same_table(release, "a table", old, table)
