"""FIRST as a laboratory gets it: from the package, and from a clone. Run by `make test-package`."""

import contextlib
import csv
import os
import pwd
import re
import subprocess
from pathlib import Path

import h5py
import numpy as np
from scipy.io import savemat, wavfile

from eyes import curtain, encode
from program import BUILD, ROOT

# Only tests/packaging/throwaway-system sets this, and so the real system is never changed.
CHANGES = Path(os.environ["FIRST_THROWAWAY"]) / "changes"
RELEASE = re.search(r"^VERSION := (.*)", (ROOT / "Makefile").read_text(), re.M)[1]
SYSTEM_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"
(PACKAGE,) = BUILD.glob("deb/first_*.deb")


def run(*command, status=0, **options):
    result = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                            text=True, timeout=1200, check=False, **options)
    assert result.returncode == status, result.stdout[-3000:]
    return result.stdout


def logged_in(name):
    """What subprocess needs in order to run a command as a user, at home."""
    user = pwd.getpwnam(name)
    return {"user": name, "group": user.pw_gid, "extra_groups": os.getgrouplist(name, user.pw_gid),
            "cwd": user.pw_dir, "env": {"HOME": user.pw_dir, "PATH": f"{user.pw_dir}/.local/bin:{SYSTEM_PATH}"}}


def shell(user, script, status=0):
    return run("sh", "-ec", script, status=status, **logged_in(user))


def new_user(name, *options):
    run("useradd", "--create-home", "--home-dir", f"/run/{name}", *options, name)
    return Path("/run", name)


def assert_does_its_main_job(user, home):
    assert shell(user, "first --version") == f"first {RELEASE}\n"
    shell(user, """first run delay --fast --seed 1 --quiet -o study.first
                   first analyze study.first -o trials.csv
                   first plot learning study.first -o learning.png
                   first export study.first --format nwb -o study.nwb""")
    with open(home / "trials.csv", encoding="utf-8") as table:
        assert len(list(csv.DictReader(table))) == 6 * 60
    assert (home / "learning.png").read_bytes().startswith(b"\x89PNG")
    with h5py.File(home / "study.nwb") as nwb:
        assert len(nwb["intervals/trials/id"]) == 6 * 60
    assert_reads_and_writes_other_files(user, home)


def assert_reads_and_writes_other_files(user, home):
    lid = np.interp(range(200), [90, 100, 120, 150], [0, 1, 1, 0])
    savemat(home / "old.mat", {"eyelid": np.tile(lid, (3, 1))})
    encode(str(home / "clip.mp4"), [curtain(round(60 * share), (20, 20, 80, 60), 128, 96) for share in lid], "-pix_fmt", "yuv420p")
    for source, trials in [("old.mat --value eyelid --rate 200 --units FEC", 3), ("clip.mp4 --region 20,20,80,60", 1)]:
        shell(user, f"first import {source} --first-ms -200 --us-ms 240 -o {trials}.first && first analyze {trials}.first --rule eyelid -o old.csv")
        with open(home / "old.csv", encoding="utf-8") as table:
            assert [round(float(row["ur_amplitude"]), 1) for row in csv.DictReader(table)] == [1] * trials
    shell(user, "first run mouse --fast --set TRIALS=1 -o mouse.first --write-sound heard.wav")
    assert wavfile.read(home / "heard.wav")[1].any()
    assert "no such sound card" in shell(user, "echo 'SPEAKER hw:None LEFT SOUND tone WHITE-NOISE 60 DB LOUDNESS' > rig.fs; first rig test rig.fs", status=1)


@contextlib.contextmanager
def installed():
    run("dpkg", "--install", PACKAGE)
    try:
        yield
    finally:
        run("dpkg", "--purge", "first")


def traces():
    """What has been added to the system under FIRST's name."""
    return {path for path in CHANGES.rglob("*first*") if not path.is_char_device()}


def unit_setting(name):
    unit = Path("/lib/systemd/system/first.service").read_text().replace("\\\n", " ")
    return re.search(f"^{name}=(.*)", unit, re.M)[1]


def test_lintian_has_no_complaint():
    run("lintian", "--allow-root", "--fail-on", "error,warning", PACKAGE)


def test_the_package_asks_for_what_the_program_and_its_module_use():
    depends = run("dpkg-deb", "--field", PACKAGE, "Depends")
    for library in ("libcomedi", "libhdf5", "libreadline", "libsqlite3", "zlib"):
        assert library in depends
    for large in ("gnuplot", "libavcodec", "libaravis", "libasound", "libsndfile"):
        assert large in run("dpkg-deb", "--field", PACKAGE, "Recommends") and large not in depends


def test_the_package_does_its_main_job_and_is_purged_without_a_trace():
    home = new_user("student")
    before = traces()
    with installed():
        assert_does_its_main_job("student", home)
        assert "first analyze INPUT" in shell("student", "man first")
        assert traces() > before
    assert traces() == before


def test_the_unit_is_sound_and_the_package_neither_enables_nor_starts_it():
    with installed():
        assert run("systemd-analyze", "verify", "first.service") == ""
        assert run("systemctl", "is-enabled", "first.service", status=1) == "disabled\n"
        for script in ("preinst", "postinst"):
            text = subprocess.run(["dpkg-query", "--control-show", "first", script], capture_output=True, text=True)
            assert not re.search(r"\b(start|restart|stop)\b", text.stdout)
        assert "stop first.service" in run("dpkg-query", "--control-show", "first", "prerm")


@contextlib.contextmanager
def serving():
    """The unit's command, as the unit's user, with the folders that systemd would make."""
    user = unit_setting("User")
    for folder in ("/run/first", "/var/lib/first"):
        run("install", "-d", "-o", user, "-g", user, folder)
    command = "FIRST_RIG=operant-room exec " + unit_setting("ExecStart").replace("$$", "$")
    with subprocess.Popen(command, shell=True, stderr=subprocess.PIPE, text=True, **logged_in(user)) as server:
        try:
            assert any(line.startswith("Serving") for line in server.stderr)
            yield server
        finally:
            server.terminate()
            server.wait(60)


def test_the_units_server_admits_its_group_alone_and_its_libraries_outlast_the_package():
    with installed(), serving() as server:
        new_user("member", "--groups", unit_setting("Group"))
        new_user("stranger")
        assert "Only its owner and its --group" in shell("stranger", "first status", status=1)
        shell("member", r"printf 'SUBJECTS: rat7\nPROTOCOL fr\nRUN\n' | first attach box1")
        assert "rat7" in shell("member", "first info /var/lib/first/box1.first")
    assert server.returncode == 0
    assert os.path.exists("/var/lib/first/box1.first")


def test_a_clone_installs_for_an_ordinary_user_and_uninstalls():
    home = new_user("builder")
    run("git", "-c", f"safe.directory={ROOT}/.git", "clone", "--quiet", ROOT.as_uri(), home / "clone")
    run("chown", "-R", "builder:", home)
    shell("builder", "make -C clone -j$(nproc) install PREFIX=$HOME/.local && mv clone elsewhere")
    assert shell("builder", "command -v first") == f"{home}/.local/bin/first\n"
    assert_does_its_main_job("builder", home)
    shell("builder", "make -C elsewhere uninstall PREFIX=$HOME/.local")
    assert [path for path in (home / ".local").rglob("*") if path.is_file() or "first" in path.name] == []


def test_the_package_carries_the_firmware_where_flash_finds_it_and_the_udev_rule():
    with installed():
        files = run("dpkg", "--listfiles", "first").split()
        assert {f"/usr/lib/first/firmware/{board}.hex" for board in ("uno", "nano", "mega")} <= set(files)
        assert any(file.endswith("/udev/rules.d/60-first-arduino.rules") for file in files)
        assert "no such port" in run("/usr/bin/first", "rig", "flash", "/run/ttyNONE", "--board", "uno", status=1)
