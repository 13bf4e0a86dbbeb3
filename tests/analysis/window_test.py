"""What the live window sends to gnuplot."""

import os
import re
import subprocess
from pathlib import Path

from sessions import BRISK, at_terminal, eventually, exit_status, say, settings, write


def test_the_traces_are_sent_before_the_multiplot_that_gnuplot_6_will_run_again(scratch):
    write("gnuplot", "#!/bin/sh\nexec cat >> drawn\n")
    os.chmod("gnuplot", 0o755)
    write("drawn", "")
    with at_terminal("run", "delay", "--yes", "--subjects", "a,b", "--traces", "window", "-o", "a.first", *BRISK,
                     *settings(TRIALS=1000), PATH=f"{scratch}:{os.environ['PATH']}") as child:
        eventually(lambda: Path("drawn").read_text().count("unset multiplot\n") >= 2)
        say(child, "STOP", "Session stopped")
        assert exit_status(child) == 0
    script = "".join(Path("drawn").read_text().rpartition("unset multiplot\n")[:2])
    multiplots = re.findall(r" set multiplot .*?^unset multiplot", script, re.M | re.S)
    assert multiplots and not any("'-'" in lines or "<<" in lines for lines in multiplots)

    drawn = subprocess.run(["gnuplot", "-e", "set terminal svg", "-"], input=script, capture_output=True, text=True,
                           check=True)
    assert "warning" not in drawn.stderr.lower()
    assert len(re.findall(r"<title>\$trace[01]</title>", drawn.stdout)) == 2 * len(multiplots)
