"""Sessions on a real rig, played by the stand-in's cards."""

import os
import signal
from pathlib import Path

from program import table
from sessions import assert_replays, events, eventually, outcomes, values, write
from standin import Running, levels, on_cards, set_card, wait_for_level

RIG = """DEVICE /standin/ni_pcimio
2 SUBDEVICE 0 OUTPUT tone  1 OUTPUT shock 100 MS LONGEST-ON  2 OUTPUT houselight  4 INPUT lever
0 SUBDEVICE 1 CHAMBER 0 CHANNEL response
"""
TONE, HOUSELIGHT = 1, 4


def start(trial):
    set_card()
    write("own.fs", f"NEEDS conditioning\nTRIAL: T {trial} ;TRIAL\n: RUN SESSION houselight ON T END-SESSION ;\n")
    return ["run", "own.fs", "--rig", write("rig.fs", RIG), "-o", "a.first"]


def test_a_protocol_that_fails_its_rehearsal_never_reaches_the_rig():
    said = on_cards(*start("0 AT SHN 101 AT SHF"), status=1)
    assert "own.fs:2: shock was cut off" in said and not any(levels()) and not Path("a.first").exists()


def test_after_a_short_stall_the_stimulus_stays_off_and_the_session_goes_on():
    with Running(*start("0 AT TON 1500 AT TOF")) as running:
        wait_for_level(TONE | HOUSELIGHT)
        running.send_signal(signal.SIGSTOP)
        wait_for_level(0)
        running.send_signal(signal.SIGCONT)
        assert "the guardian ended" in running.finish()
    assert levels()[-4:] == [TONE | HOUSELIGHT, 0, HOUSELIGHT, 0] and values(events(), "guardian")[0] == 1
    assert {"late", "gap", "cut-off"} <= set(table("analyze", "a.first")[0]["flags"].split())
    assert outcomes() == ["finished"]
    assert_replays()


def test_sleep_is_inhibited_while_the_rig_is_open_and_no_longer(monkeypatch):
    """This systemd-inhibit refuses the lid, as the real one does to a user who is not at the machine."""
    write("systemd-inhibit", '#!/bin/sh\ncase $1 in *lid*) exit 1; esac\necho "$$ $*" > held\nshift 4\nexec "$@"\n')
    Path("systemd-inhibit").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path.cwd()}:{os.environ['PATH']}")
    with Running(*start("0 AT TON 60000 AT TOF")) as running:
        wait_for_level(TONE | HOUSELIGHT)
        holder, *options = Path("held").read_text().split()
        assert {"--what=sleep", "--mode=block"} <= set(options) and Path(f"/proc/{holder}/exe").exists()
        running.kill()
    eventually(lambda: not Path(f"/proc/{holder}/exe").exists())
