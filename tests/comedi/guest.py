"""A QEMU guest with the kernel's Comedi drivers and this build of `first` in it."""

import base64
import os
import re
import select
import shutil
import subprocess
import time
from pathlib import Path

from program import BUILD, FIRST

CACHE = BUILD / "guest"
PATIENCE_S = 900


def add_program(root: Path, program: Path, folder: str = "bin") -> None:
    (root / folder).mkdir(parents=True, exist_ok=True)
    shutil.copy(program, root / folder)
    needs = subprocess.run(["ldd", program], capture_output=True, text=True, check=True).stdout
    for library in re.findall(r"(/\S+) \(0x", needs):
        copy = root / library.lstrip("/")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(library, copy)


def make_initramfs(folder: Path, programs: tuple[str, ...], files: dict[str, bytes]) -> Path:
    root = folder / "root"
    shutil.copytree(CACHE / "root", root)
    for name in ("dev", "proc", "tmp", "etc"):
        (root / name).mkdir()
    (root / "tmp").chmod(0o1777)
    (root / "etc/passwd").write_text("student:x:1000:1000::/tmp:/bin/sh\n")
    shutil.copy(Path(__file__).with_name("init"), root)
    for name, contents in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(contents)
    add_program(root, FIRST)
    shutil.copy(BUILD / "tests/as_usb.so", root)
    add_program(root, Path("/usr/sbin/comedi_config"))
    for name in programs:
        if name.endswith(".so"):
            add_program(root, BUILD / name)
        else:
            add_program(root, Path(shutil.which(name, path="/usr/bin:/usr/sbin:/bin:/sbin")), "usr/bin")
    subprocess.run("find . | cpio --quiet -o -H newc > ../initramfs", shell=True, cwd=root,
                   check=True)
    return folder / "initramfs"


class Guest:
    """Its clock counts its own instructions, so it keeps perfect time however slow the host is."""

    def __init__(self, folder: Path, programs: tuple[str, ...] = (), files: dict[str, bytes] | None = None,
                 hardware: tuple[str, ...] = ()) -> None:
        """The host's `programs` go in /usr/bin, beside busybox's of the same names in /bin. The `files` go in /."""
        self.log = folder / "port.log"
        self.seen = 0
        self.qemu = subprocess.Popen(
            ["qemu-system-x86_64", "-accel", "tcg", "-icount", "shift=1,sleep=off", "-m", "512",
             "-nic", "none", "-nodefaults", "-display", "none", "-no-reboot", "-serial", "stdio",
             "-parallel", "null", "-device", "pc-testdev", *hardware,
             "-trace", "parallel_ioport_write", "-D", self.log,
             "-kernel", CACHE / "vmlinuz", "-initrd", make_initramfs(folder, programs, files or {}),
             "-append", "console=ttyS0 loglevel=1 panic=-1 tsc=reliable cryptomgr.notests"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
        )

    def reply(self) -> tuple[int, str]:
        """What the guest prints up to its next status line."""
        text, deadline = b"", time.monotonic() + PATIENCE_S
        while not (end := re.search(rb"@status (\d+)\n", text)):
            left = max(deadline - time.monotonic(), 0)
            ready = select.select([self.qemu.stdout], [], [], left)[0]
            more = os.read(self.qemu.stdout.fileno(), 65536) if ready else b""
            assert more, f"the guest has stopped answering:\n{text.decode(errors='replace')}"
            text += more
        return int(end[1]), text[: end.start()].decode(errors="replace").strip()

    def run(self, script: str, status: int = 0) -> str:
        """Runs shell commands, asserts the last one's status, and returns what they printed."""
        self.qemu.stdin.write(base64.b64encode(script.encode()) + b"\n")
        ended, output = self.reply()
        assert ended == status, f"status {ended}\n{output}"
        return output

    def write(self, name: str, text: str) -> None:
        self.run(f"cat > {name} <<'END'\n{text}\nEND")

    def port_writes(self) -> list[int | str]:
        """Since the last call: each new value of the data lines, and "mark N" for each mark."""
        writes = re.findall(r"addr 0x(\w+) val 0x(\w+)", self.log.read_text())
        fresh, self.seen = writes[self.seen :], len(writes)
        events = [int(value, 16) if int(register, 16) == 0 else f"mark {int(value, 16)}"
                  for register, value in fresh if int(register, 16) == 0 or 0 < int(value, 16) < 8]
        changes, level = [], None
        for event in events:
            if event != level:
                changes.append(event)
            level = event if isinstance(event, int) else level
        return changes

    def close(self) -> None:
        self.qemu.kill()
        self.qemu.communicate()
