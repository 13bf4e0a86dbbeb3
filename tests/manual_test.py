"""Runs the examples of the README and the manual.

On the pages about protocols and sessions, a Forth block that opens with "\\ name.fs:" is saved under that name, and
any other is a fragment. A console block shows commands and what they print. A sh block is only for reading.

On the pages about data, a block after "`name`:" is saved under that name, and the sh blocks are run. A text block
without a name is only for reading.
"""

import csv
import os
import re
import sqlite3
import struct
import subprocess
import sys
import zlib
from collections import namedtuple
from contextlib import closing
from pathlib import Path

import pytest

from program import BUILD, FIRST, ROOT, first, table
from sessions import at_terminal, number, run, write

ON_PROTOCOLS = ["README.md", "docs/tutorial.md", "docs/protocols.md", "docs/designs.md", "docs/sessions.md",
                "docs/operant.md", "docs/mouse.md"]

Block = namedtuple("Block", "caption language text")


def blocks(page):
    found = re.findall(r"(?:`([\w.]+)`:\n\n)?^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    return map(Block._make, found)


def texts(page, language):
    return "".join(block.text for block in blocks(page) if block.language == language)


def steps(text, prompt):
    """Each line that is typed, with the lines that should follow it."""
    for step in re.split(f"^{re.escape(prompt)}", text, flags=re.M)[1:]:
        typed, *shown = step.splitlines()
        yield typed, shown


def shell(command):
    path = os.pathsep.join([str(BUILD), str(Path(sys.executable).parent), os.environ["PATH"]])
    result = subprocess.run(["bash", "-c", command], env={**os.environ, "PATH": path}, stdin=subprocess.DEVNULL,
                            capture_output=True, text=True, check=False)
    assert result.returncode == 0, (command, (result.stdout + result.stderr)[-2000:])
    return result.stdout


def follow(page):
    """Saves the page's files, loads its fragments and runs its commands. Returns what the sh blocks printed."""
    on_data = page not in ON_PROTOCOLS
    fragments = printed = ""
    for caption, language, text in blocks(page):
        if on_data and language == "sh":
            printed += "".join(shell(f"set -o pipefail; {line}") for line in re.split(r"(?<!\|)\n", text.strip()))
        elif on_data and (caption or language != "text"):
            Path(caption).write_text(text)
        elif language == "forth" and (name := re.match(r"\\ ([\w-]+\.fs):", text)):
            Path(name[1]).write_text(text)
            first("check", name[1])
        elif language == "forth":
            fragments += text
    first("-e", "NEEDS conditioning NEEDS operant", stdin=fragments)
    for command, shown in steps(texts(page, "console"), "$ "):
        said = shell(f"exec 2>&1; {command}")
        assert all(line in said for line in shown), said[-2000:]
    return printed


def test_what_the_tutorial_types_at_the_prompt():
    with at_terminal("--fast") as child:
        for typed, shown in steps(texts("docs/tutorial.md", "text"), "> "):
            child.expect_exact("> ")
            child.sendline(typed)
            for line in shown:
                child.expect_exact(line)


@pytest.mark.parametrize("page", ON_PROTOCOLS)
def test_files_fragments_and_commands(page):
    follow(page)


def test_the_fragments_about_protocols_make_a_study_that_passes_its_check():
    trials = "SERIAL EARLY TRAIN-OF-NOISE STRONG AVOIDANCE FEEDBACK".split()
    Path("all.fs").write_text("NEEDS conditioning\n" + texts("docs/protocols.md", "forth") +
                              f": RUN SESSION ACQUIRE STUDY UNTIL-LEARNED {' ITI '.join(trials)} END-SESSION ;\n")
    assert "light 200-550" in first("check", "all.fs", "--sessions", 4).stdout


def test_the_table_of_operant_instructions_names_only_words_that_exist():
    table = (ROOT / "docs/operant.md").read_text().partition("| Instruction | In FIRST |")[2].partition("\n\n")[0]
    words = {word for code in re.findall(r"`(.*?)`", table) for word in code.split() if re.search("[A-Z]", word)}
    first("-e", "NEEDS operant", stdin="".join(f"' {word} DROP\n" for word in words - {"ACTIVE-LOW"}))


def test_scoring():
    assert ",at_us," in follow("docs/scoring.md")


def test_analysis():
    printed = follow("docs/analysis.md")
    rows = table("analyze", "study.first", "--type", "cs+", "--set", "CRITERION=0.75")
    assert f"\n{sum(row['cr'] == '1' and float(row['cr_latency_ms']) < 250 for row in rows)} early CRs" in printed
    assert f"\n{table('analyze', 'rats.first')[0]['responses']} presses" in printed
    assert re.search(r"^type:day +3 ", printed, re.M)
    assert len(Path("all.csv").read_text().splitlines()) == 1 + len(table("analyze", "study.first"))


def test_plots():
    assert "Cumulative responses" in follow("docs/plots.md") and Path("study.html").exists()


def test_checking():
    printed = follow("docs/checking.md")
    assert Path("pages.pdf").exists() and Path("close-002.png").exists()
    assert all(line in printed for line in texts("docs/checking.md", "text").splitlines())
    rows = csv.DictReader(Path("trials.csv").read_text().splitlines())
    assert [row["trial"] for row in rows if row["flags"] == "corrected"] == ["27", "29", "30"]


def test_signals():
    follow("docs/signals.md")
    lights = [row for row in csv.DictReader(Path("events.csv").read_text().splitlines()) if row["event"] == "light"]
    assert len(lights) == 40 and all(abs(float(row["other_time"]) - 900 - float(row["time_ms"]) * 0.03) <= 1 for row in lights)


RECIPES = (ROOT / "docs/recipes.md").read_text().split("\n## ")[1:]


def rises(rows, column, **levels):
    numbers = [float(row[column]) for row in rows if levels.items() <= row.items()]
    return len(numbers) > 1 and numbers == sorted(numbers)


PLAUSIBLE = {
    "wheel": lambda rows: rises(rows, "cr_amplitude", laser_on="0") and rises(rows[::-1], "cr_amplitude", speed="2 to 12"),
    "reflex": lambda rows: len(rows) == 20 and rises(rows, "ur_amplitude", length="50") and rises(rows, "ur_amplitude", current="1"),
    "differential": lambda rows: all((float(row["cr_percent"]) > 50) == (row["type"] == "cs+") for row in rows) and len(rows) == 4,
    "ppi": lambda rows: len(rows) == 9 and rises(rows, "ppi_percent", lead="100"),
    "licking": lambda rows: float(rows[0]["count"]) > 2 * float(rows[1]["count"]),
    "five-choice": lambda rows: rises(rows, "stage") and float(rows[-1]["stage"]) > 3,
    "self-administration": lambda rows: rises([row for row in rows if row["day"] in ("1", "10")], "responses", response="pump"),
}


@pytest.mark.parametrize("name, recipe", zip(PLAUSIBLE, RECIPES, strict=True), ids=PLAUSIBLE)
def test_a_recipe_ends_in_its_table_and_figure(name, recipe):
    rows = list(csv.DictReader(shell("set -e\n" + re.search(r"```sh\n(.*?)```", recipe, re.S)[1]).splitlines()))
    heading, *shown = (line.strip("| ").split(" | ") for line in re.findall(r"^\| .*", recipe, re.M))
    given = [[number(row[column.strip("`")]) for column in heading] for row in rows]
    assert shown and all(pytest.approx(list(map(number, cells)), rel=0.01) in given for cells in shown)
    assert PLAUSIBLE[name](rows) and Path(f"recipe-{name}.png").stat().st_size > 5000


def test_exchange():
    assert ",lever,30,3,1,6," in follow("docs/exchange.md")


def test_recordings():
    assert [row["us_ms"] for row in csv.DictReader(follow("docs/recordings.md").split("study.first\n")[1].splitlines())] == ["200", "us_ms", "200"]


def test_video():
    follow("docs/video.md")
    assert [row["session"] for row in csv.DictReader(Path("scores.csv").read_text().splitlines())] == list("111222")


def test_the_rig_file_on_the_page_about_cameras():
    Path("rig.fs").write_text(texts("docs/camera.md", "forth"))
    assert "delay passes" in first("check", "delay", "--rig", "rig.fs", "--set", "TRIALS=2").stdout


def test_sound():
    Path("rig.fs").write_text(texts("docs/sound.md", "forth"))
    boxes, tuning, startle = (block.text for block in blocks("docs/sound.md") if block.language == "text")
    assert "pitch at 4000, 8000 or 16000 Hz" in first("check", write("tuning.fs", tuning), "--rig", "rig.fs").stdout
    assert "side of its own" not in first("rig", "show", write("boxes.fs", boxes)).stderr
    assert "side of its own" in first("rig", "show", write("boxes.fs", boxes.replace("1- SOUND", "DROP LEFT SOUND"))).stderr
    run("ppi", "--rig", write("startle.fs", startle), SERIES=1)
    assert sum(bool(row["ppi_percent"]) for row in table("analyze", "a.first")) >= 9
    for command, shown in steps(texts("docs/sound.md", "console"), "$ "):
        assert shown[0] in shell(f"exec 2>&1; {command}")


def test_library():
    peaks = [float(peak) for peak in re.findall(r"^peak (\S+)", follow("docs/library.md"), re.M)]
    (row,) = table("analyze", "study.first", "--session", 1, "--subject", "S1", "--trial", 50)
    assert peaks == pytest.approx([float(row["max_amplitude"])] * 2, abs=1e-3)


def test_the_format_is_as_the_manual_says():
    run("wheel", "--continuous", "--species", "mouse", SERIES=1, ITI_MEAN=1000)
    manual = (ROOT / "docs/library.md").read_text()
    encode = {"TEXT": lambda v: v.encode() + b"\0", "BLOB": bytes,
              "REAL": lambda v: struct.pack("<d", float("nan") if v is None else v),
              "INTEGER": lambda v: struct.pack("<q", 2**63 - 1 if v is None else v)}
    with closing(sqlite3.connect("a.first")) as library:
        assert library.execute("PRAGMA application_id").fetchone() == (0x46525354,)
        for (name,) in library.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
            columns = library.execute(f"PRAGMA table_info({name})").fetchall()[1:]
            at = [column[1] for column in columns].index("checksum")
            assert all(f"`{column[1]}`" in manual for column in columns)
            for _, *values in library.execute(f"SELECT * FROM {name}"):
                summed = b"".join(encode[column[2]](value) for place, (column, value) in enumerate(zip(columns, values))
                                  if place < at or (place > at and value not in (None, "", 0)))
                assert zlib.crc32(bytes(8 * (name == "sessions")) + summed) == values[at]


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else [""]
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], f"{page.name}: {anchor}"


def test_the_page_on_commands_is_what_make_commands_writes():
    written = subprocess.check_output([sys.executable, ROOT / "scripts/command-reference", FIRST], text=True)
    assert (ROOT / "docs/commands.md").read_text() == written
