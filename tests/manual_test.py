"""Runs the examples of the README, and of the manual's pages on protocols and sessions."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from program import BUILD, FIRST, ROOT, first
from sessions import at_terminal

PAGES = ["README.md", "docs/tutorial.md", "docs/protocols.md", "docs/sessions.md", "docs/operant.md"]


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    return [text for language, text in found if language in languages]


def steps(texts, prompt):
    """Each line that is typed, with the lines that should follow it."""
    for step in re.split(f"^{re.escape(prompt)}", "".join(texts), flags=re.M)[1:]:
        typed, *shown = step.splitlines()
        yield typed, shown


def test_what_the_tutorial_types_at_the_prompt():
    with at_terminal("--fast") as child:
        for typed, shown in steps(blocks("docs/tutorial.md", "text"), "> "):
            child.expect_exact("> ")
            child.sendline(typed)
            for line in shown:
                child.expect_exact(line)


@pytest.mark.parametrize("page", PAGES)
def test_files_fragments_and_commands(page):
    fragments = ""
    for text in blocks(page, "forth"):
        if name := re.match(r"\\ ([\w-]+\.fs):", text):
            Path(name[1]).write_text(text)
            first("check", name[1])
        else:
            fragments += text
    first("-e", "NEEDS conditioning NEEDS operant", stdin=fragments)
    for command, shown in steps(blocks(page, "console"), "$ "):
        result = subprocess.run(command, shell=True, env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"},
                                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                text=True, check=False)
        assert result.returncode == 0 and all(line in result.stdout for line in shown), result.stdout[-2000:]


def test_the_fragments_about_protocols_make_a_study_that_passes_its_check():
    trials = "SERIAL STRONG AVOIDANCE FEEDBACK".split()
    Path("all.fs").write_text("NEEDS conditioning\n" + "".join(blocks("docs/protocols.md", "forth")) +
                              f": RUN SESSION ACQUIRE STUDY UNTIL-LEARNED {' ITI '.join(trials)} END-SESSION ;\n")
    assert "light 200-550" in first("check", "all.fs", "--sessions", 4).stdout


def test_the_table_of_operant_instructions_names_only_words_that_exist():
    table = (ROOT / "docs/operant.md").read_text().partition("| Instruction | In FIRST |")[2].partition("\n\n")[0]
    words = {word for code in re.findall(r"`(.*?)`", table) for word in code.split() if re.search("[A-Z]", word)}
    first("-e", "NEEDS operant", stdin="".join(f"' {word} DROP\n" for word in words - {"ACTIVE-LOW"}))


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
