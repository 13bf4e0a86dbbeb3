"""Scripts for the simulated boards of board.h, and readers of their logs.

Nothing here is taken from the firmware: the pins' places come from Arduino's own tables, and frames are
read by a decoder of the tests' own.
"""

import re
import struct
import subprocess
import time
from collections import namedtuple
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path

from program import BUILD, table

CORE = Path("/usr/share/arduino/hardware/arduino/avr")
CHIPS = {"uno": "atmega328p", "nano": "atmega328p", "mega": "atmega2560"}
BOOTLOADERS = {"optiboot": "optiboot/optiboot_atmega328.hex", "old": "atmega/ATmegaBOOT_168_atmega328.hex",
               "mega": "stk500v2/stk500boot_v2_mega2560.hex"}
HELLO, GREETING, HALT, ORDERS, REPORT = range(1, 6)
(OUTPUT, LIMIT, INPUT, CHANNEL, ENCODER, PERIOD, ARM, ACTIVATE, RELEASE, ACTIVATE_NOW, RELEASE_NOW,
 WITHDRAW) = range(1, 13)

Line = namedtuple("Line", "ms cycle what detail")
Edge = namedtuple("Edge", "ms cycle state")


@cache
def places(model):
    """Each pin's port and bit, such as B0."""
    text = (CORE / "variants" / ("mega" if model == "mega" else "standard") / "pins_arduino.h").read_text()
    text = re.sub(r"//.*|/\*.*?\*/", "", text)
    ports, masks = (re.search(rf"digital_pin_to_{name}_PGM\[\] = {{(.*?)}}", text, re.S)[1] for name in ("port", "bit_mask"))
    return [port + bit for port, bit in zip(re.findall(r"\bP([A-L])\b", ports), re.findall(r"_BV\(\s*(\d)", masks))]


def crc(data):
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ (0x8408 if value & 1 else 0)
    return value


def seal(body):
    body = bytes(body) + bytes([len(body)])
    return b"".join(bytes([len(run) + 1]) + run for run in (body + struct.pack("<H", crc(body))).split(b"\0")) + b"\0"


@cache
def unseal(frame):
    frame, runs = frame.strip(b"\0"), []
    while frame:
        runs.append(frame[1:frame[0]])
        frame = frame[frame[0]:]
    whole = b"\0".join(runs)
    assert crc(whole) == 0 and whole[-3] == len(whole) - 3
    return whole[:-3]


def orders_frame(first, orders, ack=0):
    return seal(bytes([ORDERS, ack, first % 256]) + b"".join(struct.pack("<BBI", *order) for order in orders))


@lru_cache(4)
def read_log(path, size):
    """When it began, and its lines by their kinds."""
    rows, lines = [line.split(" ", 3) for line in path.read_text()[:size].split("\n")[:-1]], {}
    origin = next((int(row[0]) for row in rows if row[2] == "begin"), 0)
    for ns, cycle, what, detail in rows:
        lines.setdefault(what, []).append(Line((int(ns) - origin) / 1e6, int(cycle), what, detail))
    return origin, lines


class Board:
    """Times are in ms from the start of the session, or of a board that runs by itself."""

    def __init__(self, name="box", model="uno", ppm=0, bootloader=None, program=True):
        self.name, self.model, self.steps = name, model, []
        self.at(None, f"chip {CHIPS[model]}")
        self.at(None, f"ppm {ppm}")
        if program:
            self.at(None, f"hex {BUILD / 'firmware' / f'{model}.hex' if program is True else program}")
        if bootloader:
            self.at(None, f"bootloader {CORE / 'bootloaders' / BOOTLOADERS[bootloader]}")

    def at(self, ms, command):
        self.steps.append((-1 if ms is None else round(ms * 1e6), command))
        return self

    def drive(self, ms, pin, level):
        return self.at(ms, f"drive {places(self.model)[pin]} {level}")

    def press(self, ms, pin, length):
        return self.drive(ms, pin, 1).drive(ms + length, pin, 0)

    def stall(self, ms, length):
        return self.at(ms, f"stall {round(length * 1e6)}")

    def turn(self, ms, pins, counts, rate, phase=0):
        """Turns an encoder; backward if `counts` is negative. Returns its phase afterwards."""
        for step in range(abs(counts)):
            phase += 1 if counts > 0 else -1
            self.drive(ms + step * 1000 / rate, pins[0], int(phase % 4 in (1, 2)))
            self.drive(ms + step * 1000 / rate, pins[1], int(phase % 4 in (2, 3)))
        return phase

    def write(self):
        lines = (f"{ns} {command}\n" for ns, command in sorted(self.steps, key=lambda step: step[0]))
        Path(f"{self.name}.script").write_text("".join(lines))

    def read(self):
        path = Path(f"{self.name}.log").resolve()
        return read_log(path, path.stat().st_size)

    def origin_ms(self):
        return self.read()[0] / 1e6

    def log(self, *kinds):
        return [line for kind in kinds for line in self.read()[1].get(kind, [])]

    def states(self, pin):
        place = places(self.model)[pin]
        return [Edge(line.ms, line.cycle, line.detail[-1]) for line in self.log("pin") if line.detail[:2] == place]

    def edges(self, pin):
        """Those after the pin has become an output."""
        return self.states(pin)[1:]

    def pulses(self, pin):
        """When it went high, and for how long."""
        edges = self.edges(pin)
        return [(on.ms, off.ms - on.ms) for on, off in zip(edges, edges[1:]) if on.state == "1"]

    def orders(self):
        """Each that the host has sent, once: its kind, pin and value."""
        orders = []
        for body in (unseal(bytes.fromhex(line.detail)) for line in self.log("wrote")):
            if body[0] == ORDERS:
                orders += list(struct.iter_unpack("<BBI", body[3:]))[(len(orders) - body[2]) % 256:]
        return orders

    def told(self):
        """Each event that the box has sent, once: its kind, subject and time."""
        events = []
        for body in (unseal(bytes.fromhex(line.detail)) for line in self.log("said")):
            if body[0] == REPORT:
                events += list(struct.iter_unpack("<BBI", body[8:8 + 6 * (body[7] & 127)]))[(len(events) - body[6]) % 256:]
        return events

    def cycle_of(self, ticks):
        """When the box's clock shows this. It starts 122 overflows before its wrap."""
        return self.log("clock")[-1].cycle + 8 * ((ticks + (122 << 16)) % 2**32)

    def run_alone(self, ms):
        self.write()
        subprocess.run([BUILD / "tests/board-on-pty", self.name, str(ms)], check=True, timeout=120, stdout=subprocess.DEVNULL)

    @contextmanager
    def on_pty(self):
        self.write()
        with subprocess.Popen([BUILD / "tests/board-on-pty", self.name], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                              text=True, bufsize=1) as process:
            try:
                wait_until(Path(f"{self.name}.port").exists)
                yield process
            finally:
                process.terminate()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def lockstep(*arguments, boards, status=0, stdin=""):
    """Runs `first` on one clock with these boards. Returns all that it said."""
    for board in boards:
        board.write()
    result = subprocess.run([BUILD / "tests/first-lockstep", *map(str, arguments)], input=stdin, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=100, check=False)
    assert status in (None, result.returncode) and result.returncode >= 0, result.stdout
    return result.stdout


def run(rig, protocol, *boards, status=0, options=()):
    Path("rig.fs").write_text(rig)
    if " " in protocol:
        Path("task.fs").write_text(protocol)
    return lockstep("run", "task.fs" if " " in protocol else protocol, "--rig", "rig.fs", "-o", "a.first", "--seed", 1,
                    *options, boards=boards, status=status)


def events(*names):
    return [row for row in table("events", "a.first") if row["event"] in names]
