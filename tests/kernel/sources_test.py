"""Source files, screens, block files and what errors say."""

from pathlib import Path

import pytest

from program import first

PROTOCOL = '\\ Tones, 5 µV.\n: GREETING ." grüß" ;\n( two\nlines ) GREETING 2 .\n'
SCREENS = """\\ My words.
\\ SCREEN 44 Greetings
: HELLO ." hello " ;
\\ SCREEN 45 Sums
1 .  47 LOAD  3 .
\\ SCREEN 47 The middle
2 .
"""


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


@pytest.mark.parametrize("saved", [
    PROTOCOL.encode(),
    PROTOCOL.replace("\n", "\r\n").encode("utf-8-sig"),
    PROTOCOL.replace("\n", "\r\n").encode("utf-16"),
    PROTOCOL.encode("cp1252"),
    PROTOCOL.replace(" 2 ", "\u00a02\u00a0").encode(),
], ids=["plain", "bom-crlf", "utf-16", "cp1252", "non-breaking-spaces"])
def test_however_it_was_saved(saved):
    assert first(write("p.fs", saved)).stdout == "grüß2 "


@pytest.mark.parametrize("text, named", [
    (".\u201d hello\u201d", "curly quote"),
    ('." hello\u201d', "curly quote"),
    ("\u22125 .", "minus sign"),
    ("2\u202f3", "narrow non-breaking space"),
    (": TWO 2;", "Put a space on each side"),
])
def test_pasted_punctuation_is_named(text, named):
    assert named in first(write("p.fs", text), status=1).stderr


def test_an_unknown_word_is_placed_marked_and_guessed():
    write("p.fs", ": SHOCK ;\n: PAIRED   1 SHOK 2 ;\n")
    assert first("p.fs", status=1).stderr.splitlines() == [
        "p.fs:2: SHOK? Did you mean SHOCK?",
        "    : PAIRED   1 SHOK 2 ;",
        "                 ^^^^",
    ]


def test_the_chain_of_calls_includes_inlined_words():
    write("inner.fs", ": RATIO\n  /MOD ;\n: SCORE 0 RATIO ;\n\n5 SCORE\n")
    write("outer.fs", "\nINCLUDE inner.fs\n")
    assert first("outer.fs", status=1).stderr.splitlines() == [
        "inner.fs:2: division by zero",
        "  in /MOD",
        "  in RATIO (inner.fs:2)",
        "  in SCORE (inner.fs:3)",
        "  from inner.fs:5",
        "    5 SCORE",
        "      ^^^^^",
        "  from outer.fs:2",
    ]


@pytest.mark.parametrize("text, message", [
    ("\n: OPEN 1\n2 +\n", "p.fs:2: the definition of OPEN has no ;"),
    ("\n( open\n1 2 +\n", "p.fs:2: this ( has no )"),
    ("INCLUDE p.fs", "does a file load itself?"),
    ("INCLUDE absent.fs", "p.fs:1: absent.fs: there is no such file"),
    ("NEEDS conditoning", "Did you mean conditioning?"),
    (': CHECK 1 ABORT" too loud" ;\n: AGAIN! [\'] CHECK CATCH THROW ; AGAIN!', "too loud"),
    (b"\x7fELF\x02\x01\x01" + bytes(200) + bytes(range(256)), "p.fs"),
])
def test_a_bad_file_is_explained(text, message):
    assert message in first(write("p.fs", text), status=1).stderr


def test_needs_loads_once_from_beside_the_file():
    write("lab/shared.fs", '." loaded " PRIVATE : SECRET 6 ; PUBLIC : OPEN SECRET 7 * ;')
    write("lab/p.fs", "NEEDS shared  NEEDS shared.fs  OPEN .  [DEFINED] SECRET .  [DEFINED] (THROW) .")
    assert first("lab/p.fs").stdout == "loaded 42 0 0 "


def test_a_users_words_do_not_change_a_bundled_screen():
    assert first("-e", ': IF 1 ABORT" mine" ; IMMEDIATE  NEEDS conditioning 1 .').stdout == "1 "


def test_a_marker_lets_a_file_be_required_again():
    write("once.fs", "1 .")
    assert first("-e", "MARKER M REQUIRE once.fs REQUIRE once.fs M REQUIRE once.fs").stdout == "1 1 "


def test_loading_again_replaces_a_files_words():
    write("p.fs", ": OLD 1 ; : BOTH 2 ;")
    write("new.fs", ": BOTH 3 ;")
    text = """INCLUDE p.fs  : MINE OLD ;
        S" new.fs" S" p.fs" RENAME-FILE THROW  INCLUDE p.fs
        [DEFINED] OLD .  BOTH .  MINE ."""
    assert first("-e", text).stdout == "0 3 1 "


def test_a_program_of_many_lines():
    lines = [f": W{n} ( x -- x ) DUP 0< IF NEGATE THEN {n} + ;  W{n}" for n in range(20000)]
    assert first(write("big.fs", "0\n" + "\n".join(lines) + " .")).stdout == f"{sum(range(20000))} "


@pytest.mark.parametrize("text, printed", [
    ("45 LOAD", "1 2 3 "),
    ("44 47 THRU HELLO", "1 2 3 2 hello "),
    ("45 LIST SCR ?", "   4  \\ SCREEN 45 Sums\n   5  1 .  47 LOAD  3 .\n45 "),
    ("45 50 INDEX", "\\ SCREEN 45 Sums\n\\ SCREEN 47 The middle\n"),
])
def test_screens(text, printed):
    write("screens.fs", SCREENS)
    assert first("-e", text).stdout == printed
    Path("screens.fs").rename("mine.fs")
    assert first("-e", f"USE mine.fs {text}").stdout == printed


def test_screens_are_those_of_the_file_last_loaded():
    assert first(write("mine.fs", SCREENS), "-e", "47 LOAD").stdout == "1 2 3 2 2 "


def test_a_missing_screen_or_an_error_in_one_is_placed():
    write("screens.fs", SCREENS + "OOPS\n")
    assert "screens.fs has no screen 46" in first("-e", "46 LOAD", status=1).stderr
    assert first("-e", "47 LOAD", status=1).stderr.startswith("screens.fs:8: OOPS?")


def test_bundled_screens_can_be_listed():
    assert ": BELL" in first("-e", "USE first 1 LIST").stdout


def blocks(width, rows, *screens):
    return "".join("".join(line.ljust(width) for line in lines).ljust(width * rows) for lines in screens)


@pytest.mark.parametrize("width, rows, count, use", [(64, 16, 3, "USE"), (40, 24, 3, "USE"), (40, 24, 16, "USE-960")])
def test_classic_block_files(width, rows, count, use):
    screens = [[], ["( one ) 1 . \\ 9 .", "2 LOAD 3 ."], [""] * (rows - 1) + ["2 ."]] + [[]] * (count - 3)
    write("disk", blocks(width, rows, *screens))
    assert first("-e", f"{use} disk 1 LOAD").stdout == "1 2 3 "
    listing = first("-e", f"{use} disk 2 LIST").stdout.splitlines()
    assert len(listing) == 1 + rows and listing[-1] == f"{rows - 1}  2 ."


@pytest.fixture
def editor(monkeypatch):
    """Sets the shell script that stands in for the user's editor."""
    def use(script):
        monkeypatch.delenv("VISUAL", raising=False)
        monkeypatch.setenv("EDITOR", f"sh {write('editor.sh', script)}")
    return use


def test_edit_opens_the_editor_at_the_screen(editor):
    editor('printf "%s|%s" "$1" "$2" > asked')
    write("my $(words).fs", SCREENS)
    first("my $(words).fs", "-e", "45 EDIT")
    assert Path("asked").read_text() == "+4|my $(words).fs"


def test_edit_starts_a_screen_that_then_loads(editor):
    editor('echo "6 7 * ." >> "$2"')
    assert first("-e", "45 EDIT 45 LOAD 46 EDIT 46 LOAD").stdout == "42 42 "
    assert Path("screens.fs").read_text() == "\\ SCREEN 45\n6 7 * .\n\n\\ SCREEN 46\n6 7 * .\n"


def test_edit_changes_a_block_unless_the_text_does_not_fit(editor):
    write("disk.fb", blocks(64, 16, [], ["1 .", "2 ."]))
    editor('sed -i s/2/22/ "$2"')
    assert first("-e", "USE disk.fb 1 EDIT 1 LOAD").stdout == "1 22 "
    editor('seq 17 > "$2"')
    assert "16 lines of 64" in first("-e", "USE disk.fb 1 EDIT", status=1).stderr
    assert Path("disk.fb").read_text() == blocks(64, 16, [], ["1 .", "22 ."])
    assert [path.read_text().split()[-1] for path in Path().glob("disk.fb.1.*")] == ["17"]
