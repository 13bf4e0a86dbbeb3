"""HELP and its relations, the glossary, the manual's page on the language, and words in C."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from program import FIRST, ROOT, first

MANUAL = (ROOT / "docs/forth.md").read_text()
MINE = """\
\\ Timing: my own words.

\\ Waits for the rabbit
\\ to settle.
: SETTLE ( ms -- )
   DROP ;
: RATE ( n -- ) ( F: -- r )  S>F ;  \\ Responses a minute.
12 CONSTANT DOZEN   \\ Trials in a block.
: BARE ;
"""


@pytest.mark.parametrize("text, printed", [
    ("HELP swap", "SWAP ( x1 x2 -- x2 x1 )\n    Exchanges the top two items.\n    [The stacks]\n"),
    ("HELP SETTLE", "SETTLE ( ms -- )\n    Waits for the rabbit to settle.\n    [Timing]\n"),
    ("HELP RATE", "RATE ( n -- ) ( F: -- r )\n    Responses a minute.\n    [Timing]\n"),
    ("HELP DOZEN", "DOZEN ( -- x )\n    Trials in a block.\n    [Timing]\n"),
    ("HELP BARE", "BARE\n    No comment explains it.\n    [Timing]\n"),
    ("APROPOS SETTLE.", "SETTLE ( ms -- )  Waits for the rabbit to settle.\n"),
    ("APROPOS zzz", "No word's name or help holds zzz\n"),
    ("SEE SETTLE", ": SETTLE ( ms -- )\n   DROP ;\n"),
    ("LOCATE BARE", "mine.fs:9\n: BARE ;\n"),
    ("LOCATE DUP", "DUP is written in C.\n"),
    (": TYPED 1\n2 ;\nSEE TYPED", ": TYPED 1\n2 ;\n"),
    ("1 -2 .S 0.5 F.S", "<2> 1 -2 <1> 0.5 "),
    ("1234.5 FDUP FDUP 3 SET-PRECISION F. FS. FE.", "1230. 1.23E3 1.23E3 "),
    ("7 4 .R -1. 4 D.R", "   7  -1"),
])
def test_what_is_printed(text, printed):
    Path("mine.fs").write_text(MINE)
    assert first("mine.fs", stdin=text).stdout == printed


def test_d_lists_the_newest_words_first():
    listing = first("-e", ": ONE ; : TWO ; D").stdout
    assert listing.startswith("TWO ONE ") and " DUP " in listing and "(THROW)" not in listing
    assert max(map(len, listing.splitlines())) <= 80


def test_dump_shows_bytes_and_text():
    line = first("-e", 'S\\" Hi\\n" DUMP').stdout
    assert line.split()[1:] == ["48", "69", "0A", "Hi."]


def test_special_keys():
    text = "EKEY EKEY>CHAR . .  EKEY K-UP = .  EKEY K-DELETE K-CTRL-MASK + = . BYE"
    with subprocess.Popen([FIRST, "--bare", "-e", text], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.communicate(b"a\x1b[A\x1b[3;5~")[0] == b"-1 97 -1 -1 "


@pytest.fixture(scope="module")
def glossary():
    command = [sys.executable, ROOT / "scripts/glossary", FIRST]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_every_public_word_has_help(glossary):
    rows = [re.split(r"(?<!\\)\|", line)[1:4] for line in glossary.splitlines() if line.startswith("| `")]
    assert len(rows) > 600
    assert [name for name, effect, meaning in rows if "--" not in effect or "No comment" in meaning] == []


def test_the_glossary_is_current(glossary):
    is_current = glossary == (ROOT / "docs/glossary.md").read_text()
    assert is_current, "run `make glossary`"


@pytest.mark.parametrize("example", re.findall(r"```forth\n(.*?)```", MANUAL, re.S), ids=lambda text: text[:20])
def test_the_manuals_examples(example):
    Path("screens.fs").write_text(re.search(r"```text\n(\\ SCREEN.*?)```", MANUAL, re.S)[1])
    assert first(stdin=example).stdout.strip() == re.search(r"\\ prints (.*)", example)[1]


def test_words_written_in_c():
    for folder in "kernel", "examples":
        Path(folder).symlink_to(ROOT / folder)
    script = re.search(r"```sh\n(.*?)```", MANUAL, re.S)[1].replace("\nfirst ", '\n"$0" ')
    assert subprocess.run(["sh", "-ec", script, FIRST], capture_output=True, check=True).stdout == b"4 "
    load = "EXTENSION median.so  CREATE DATA 9.0 F, 1.0 F, 2.0 F, 5.0 F, "
    assert first("-e", load + "DATA 4 FMEDIAN F.").stdout == "3.5 "
    assert "The median of n floats." in first("-e", load + "HELP FMEDIAN").stdout
    for text, message in {
        "1 2 MEDIAN-OF-3": "stack underflow",
        "0 4 FMEDIAN": "invalid address 0",
        "DATA -1 FMEDIAN": "invalid numeric argument",
        "DATA 0 FMEDIAN": "needs at least one number",
        "EXTENSION absent.so": "absent.so",
    }.items():
        assert message in first("-e", load + text, status=1).stderr
