"""The limits that a rig file sets on a whole session and on a level, and the warnings of a rig without them."""

import pytest

from program import first, table
from sessions import assert_replays, events, run, times, values, write

SHOCKS = ": RUN SESSION 5 0 DO SHN 100 MS SHF 900 MS LOOP END-SESSION ;\n"


def rig(shock="", level=""):
    return ["--rig", write("rig.fs", f"SIMULATED\n0 OUTPUT shock 200 MS LONGEST-ON {shock}\n"
                                     f"0 LEVEL laser 0 VOLTS 5 VOLTS RANGE {level}\n0 CHANNEL eye\n")]


@pytest.mark.parametrize("limit, ons, offs, said", [
    ("3 MOST-TIMES", [0, 1000, 2000], [100, 1100, 2100], "shock was refused: a session may switch it on at most 3 times"),
    ("250 MS LONGEST-TOTAL", [0, 1000, 2000], [100, 1100, 2050], "shock was cut off: a session may have it on for at most 250 ms"),
    ("200 MS LONGEST-TOTAL", [0, 1000], [100, 1100], "shock was refused: a session may have it on for at most 200 ms"),
])
def test_a_session_has_no_more_than_its_allowance(limit, ons, offs, said):
    run(SHOCKS, *rig(limit))
    log = events()
    assert (times(log, "shock"), times(log, "shock", 0)) == (ons, offs)
    assert values(log, "refused") == ["shock"] * (5 - len(ons))
    assert f"own.fs:1: {said}" in first("check", "own.fs", "--rig", "rig.fs", status=1).stderr
    assert_replays()


def test_exactly_the_allowance_passes_and_each_session_has_its_own():
    first("check", write("own.fs", SHOCKS), *rig("500 MS LONGEST-TOTAL 5 MOST-TIMES"))
    first("--fast", "--rig", "rig.fs", "-o", "a.first", "own.fs", stdin="SHN 100 MS SHF\nRUN\nRUN\n")
    assert len(times(events(), "shock")) == 10 and not values(events(), "refused")


def test_a_level_is_cut_off_at_its_limit_whatever_steps_it_takes():
    run("NEEDS conditioning\nTRIAL: T laser 1 VOLTS 200 AT laser 2 VOLTS 400 AT laser 3 VOLTS\n"
        "500 AT laser 0 VOLTS 600 AT laser 4 VOLTS 900 AT laser 0 VOLTS ;TRIAL\n: RUN SESSION T END-SESSION ;",
        *rig(level="300 MS LONGEST-ON"), BEFORE_MS=0)
    assert [(e.time, e.value) for e in events() if e.name == "laser"] == [(0, 1), (200, 2), (300, 0), (600, 4), (900, 0)]
    assert values(events(), "cut-off") == ["laser"] and table("analyze", "a.first")[0]["flags"] == "cut-off"
    assert "own.fs:2: laser was cut off" in first("check", "own.fs", "--rig", "rig.fs", status=1).stderr
    assert_replays()


@pytest.mark.parametrize("line, warning", [
    ("0 OUTPUT grid", "grid can stay on for ever"),
    ("0 OUTPUT grid 5 MOST-TIMES", "grid can stay on for ever"),
    ("0 OUTPUT grid 200 SECONDS LONGEST-ON", "grid may stay on for 200 seconds"),
    ("0 OUTPUT shock 20 SECONDS LONGEST-ON", "shock may stay on for 20 seconds"),
    ("0 LEVEL current 0 VOLTS 5 VOLTS RANGE", "current can stay on for ever"),
    ("0 OUTPUT pump 5 SECONDS LONGEST-ON", None),
    ("0 OUTPUT fan IS-NEUTRAL", None),
    ("0 LEVEL current 0 VOLTS 5 VOLTS RANGE IS-NEUTRAL", None),
    ("0 OUTPUT tone", None),
    ("0 OUTPUT led IS-CS", None),
    ("0 LEVEL current 0 VOLTS 5 VOLTS RANGE 1 SECONDS LONGEST-ON", None),
])
def test_a_real_rig_is_warned_of_a_line_that_nothing_limits(line, warning):
    write("own.fs", ": RUN SESSION 1 MS END-SESSION ;")
    said = first("check", "own.fs", "--rig", write("rig.fs", f"DEVICE /dev/comedi0 2 SUBDEVICE\n{line}")).stderr
    assert said.startswith(f"Warning: rig.fs:2: {warning}") if warning else said == ""
    assert first("check", "own.fs", "--rig", write("rig.fs", f"SIMULATED\n{line}")).stderr == ""


def test_rig_show_warns_too_but_of_no_bundled_rig():
    assert "grid can stay on" in first("rig", "show", write("rig.fs", "DEVICE /dev/comedi0 2 SUBDEVICE 0 OUTPUT grid")).stderr
    assert [first("rig", "show", name).stderr for name in ("ni-6221", "usb-dux", "parallel-port")] == [""] * 3
