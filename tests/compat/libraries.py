"""Has a release write a library of each kind, as a.first in the working folder."""

import math
import signal
import subprocess

from sessions import BRISK, at_terminal, eventually, exit_status, read_until, say, scripted_rig, settings, write

LIBRARY = "a.first"
MEDPC = """\
Start Date: 01/05/26
End Date: 01/05/26
Subject: R1
Experiment: FI
Group: 2
Box: 1
Start Time:  9:00:00
End Time:  9:00:30
MSN: FI10
C:
     0:      120.001     1030.001     1031.002     1800.001     2950.001
"""


def simulate(release, protocol, *options):
    release("run", protocol, "--fast", "--seed", 1, "-o", LIBRARY, *options)


def classical(release):
    simulate(release, "discrimination", "--sessions", 2, "--subjects", "Al,Bo,Zoë", "--weights", "2100,2250,1990")
    simulate(release, "blocking", "--subjects", "Cy,Di", *settings(TRIALS=12, CRITERION=0.75))


def other_rules(release):
    """Each session runs until its rule has seen enough CRs."""
    simulate(release, "delay", "--rule", "eyelid", "--subjects", "Al", *settings(CRITERION=0.4, STOP_AT=8))
    simulate(release, "delay", "--rule", "emg", "--subjects", "Bo", *settings(STOP_AT=8))


def operant(release):
    simulate(release, "fr", "--subjects", "rat1", "--sessions", 2, *settings(REINFORCERS=10))
    simulate(release, "concurrent", "--subjects", "rat2", *settings(REINFORCERS=10))
    simulate(release, "suppression", "--subjects", "rat3", *settings(TRIALS=2))


def one_lever(release):
    """The chamber's second lever is never pressed."""
    simulate(release, "fr", *scripted_rig(range(500, 30000, 700)), *settings(RATIO=4, REINFORCERS=5))


def imported_traces(release):
    def blink(time, onset):
        return f"{2 * math.exp(-((time - onset - 80) / 50) ** 2) + 0.01 * math.sin(time):.4f}"

    write("traces.csv", "time_ms,t1,t2,t3\n" + "".join(
        f"{time},{blink(time, 100)},{blink(time, 300)},{'NA' if time == 40 else blink(time, 900)}\n"
        for time in range(-200, 600, 5)))
    write("trials.csv", "trial,subject,type,cs_onset_ms,us_onset_ms,dose\n"
                        "t1,m1,paired,0,250,2\nt2,m1,paired,0,250,4\nt3,m2,probe,0,,2\n")
    release("import", "traces.csv", "--trials", "trials.csv", "--units", "mm", "-o", LIBRARY)


def imported_medpc(release):
    release("import", write("box1.txt", MEDPC), "--tick-ms", 10, "--time-code", "C", "--code", "lever=1",
            "--code", "reinforcer=2", "-o", LIBRARY)


def ended_by(release, ending):
    command = [release.path, "run", "delay", "--seed", "1", "-o", LIBRARY, *BRISK, *settings(TRIALS=40)]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        read_until(process, "Trial 2 ")
        process.send_signal(ending)
        process.communicate()
    assert process.returncode != 0


def interrupted(release):
    ended_by(release, signal.SIGINT)


def killed(release):
    """Its last trials are still in the -wal file."""
    ended_by(release, signal.SIGKILL)


def resumed(release):
    killed(release)
    release("run", "delay", "--resume", "--fast", "-o", LIBRARY)


def steered(release):
    """Typed lines and a pause, in real time."""
    with at_terminal("run", "delay", "--yes", "--subjects", "a,b", "-o", LIBRARY, *BRISK, *settings(TRIALS=1000),
                     program=release.path) as child:
        child.expect_exact("Trial 1 ")
        say(child, "NOTE door slammed")
        say(child, "LON 5 MS LOF")
        say(child, "PAUSE", "Paused")
        say(child, "32 TO ISI  DROP-SUBJECT b")
        say(child, "RESUME", "Resumed")
        for _ in range(2):
            child.expect_exact("Trial ")
        say(child, "STOP", "Session stopped")
        assert exit_status(child) == 0


def paused_operant(release):
    """The lever is pressed before, during and after a pause, in real time."""
    def wait_for_presses():
        before = release("events", LIBRARY).count(",lever,1")
        eventually(lambda: release("events", LIBRARY).count(",lever,1") >= before + 8)

    with at_terminal("run", "fr", "--yes", "-o", LIBRARY, *scripted_rig(range(100, 120000, 150)),
                     *settings(RATIO=3, REINFORCERS=1000), program=release.path) as child:
        child.expect_exact("running> ")
        eventually(lambda: ",houselight,1" in release.attempt("events", LIBRARY).stdout)
        for line, answer in ("PAUSE", "Paused"), ("RESUME", "Resumed"), ("STOP", "Session stopped"):
            wait_for_presses()
            say(child, line, answer)
        assert exit_status(child) == 0


WITH_TRACES = [classical, imported_traces, interrupted, killed, resumed, steered]
WITH_RESPONSES = [operant, one_lever, imported_medpc, paused_operant]
