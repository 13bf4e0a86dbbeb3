"""A release's protocols, rig files, rules and extension still run, and a seed gives the same session."""

import subprocess

from comparing import assert_same_records, assert_same_rows, assert_same_table, parsed, rows_of, stored
from corrections import options_for
from programs import TODAY, each_release, each_screen

# The longest bundled design, blocking, reaches its last phase on this day.
DAYS = 6


def simulate(program, protocol, library, *options):
    program("run", protocol, "--fast", "--quiet", "--seed", 1980, "-o", library, *options)
    return library


@each_screen("protocols")
def test_a_seed_gives_the_same_days_by_the_protocols_name(release, screen):
    old = simulate(release, screen.stem, "old.first", "--sessions", DAYS)
    new = simulate(TODAY, screen.stem, "new.first", "--sessions", DAYS)
    assert_same_records(release, f"protocol {screen.stem}", old, new)


@each_screen("protocols")
def test_a_users_copy_of_a_protocol_runs_and_replays_as_before(release, screen):
    options = "--rig", release.source / "screens/rigs/simulator.fs"
    old, new = simulate(release, screen, "old.first", *options), simulate(TODAY, screen, "new.first", *options)
    assert_same_records(release, f"protocol {screen.stem}", old, new)
    assert set(TODAY("replay", old).splitlines()) >= set(release("replay", old).splitlines())
    TODAY("check", screen)


@each_release
def test_subjects_that_are_run_singly_keep_their_days_and_groups(release):
    for program, library in (release, "old.first"), (TODAY, "new.first"):
        for subject in "abcab":
            simulate(program, "blocking", library, "--subjects", subject, "--set", "TRIALS=1")
    old, new = (rows_of(stored(library, "subjects"), ["name", "group_name", "day"])
                for library in ("old.first", "new.first"))
    assert_same_rows(release, "subjects run singly", old, new)


@each_screen("rigs")
def test_a_rig_file_passes_the_protocols_that_it_passed(release, screen):
    assert TODAY("rig", "show", screen) == release("rig", "show", screen)
    passed = [protocol for protocol in ("delay", "discrimination", "fr")
              if release.attempt("check", protocol, "--rig", screen).returncode == 0]
    assert passed
    for protocol in passed:
        TODAY("check", protocol, "--rig", screen)
        TODAY("check", protocol, "--rig", screen.stem)


@each_screen("rules")
def test_a_rule_scores_the_same_by_its_name_and_as_a_users_copy(release, screen):
    for protocol in ("delay", "jaw"):
        simulate(release, protocol, "old.first")
    for rule, options in (screen.stem, options_for(release, f"rule {screen.stem}")), (screen, []):
        old = parsed(release("analyze", "old.first", "--rule", rule))
        new = parsed(TODAY("analyze", "old.first", "--rule", rule, *options))
        assert len(old) > 1
        assert_same_table(release, f"rule {screen.stem}", old, new)


@each_release
def test_an_extension_built_with_the_released_header_runs(release):
    subprocess.run(["cc", "-shared", "-fPIC", "-I", release.source / "kernel", "-o", "median.so",
                    release.source / "examples/median.c"], check=True)
    load = "EXTENSION median.so  CREATE DATA 9.0 F, 1.0 F, 2.0 F, 5.0 F, "
    text = load + "3 9 4 MEDIAN-OF-3 .  DATA 4 FMEDIAN F.  HELP FMEDIAN"
    assert TODAY("-e", text) == release("-e", text)
    for program in (release, TODAY):
        failure = program.attempt("-e", load + "DATA 0 FMEDIAN")
        assert failure.returncode == 1 and "needs at least one number" in failure.stderr
