"""The speaker's real driver on tests/sound/paced_card.c, which stands in for a card."""

import os
import struct
from pathlib import Path

from program import BUILD


def with_paced_card(environment=None):
    Path("alsa.conf").write_text(f'pcm_type.paced {{ lib "{BUILD / "tests/paced-card.so"}" }}\npcm.paced {{ type paced }}\n')
    return {**(environment or os.environ), "ALSA_CONFIG_PATH": str(Path("alsa.conf").resolve())}


def played_spans(rate=48000):
    """When the left side began and ceased to sound, in ms on the host's clock."""
    data, spans, at = Path("played.raw").read_bytes(), [], 0
    while at < len(data):
        ns, count = struct.unpack_from("qq", data, at)
        loud = [ns / 1e6 + frame * 1000 / rate for frame, (left, _) in enumerate(struct.iter_unpack("ii", data[at + 16:][:8 * count])) if left]
        at += 16 + 8 * count
        if loud and (not spans or loud[0] - spans[-1][1] > 2):
            spans.append([loud[0], 0])
        if loud:
            spans[-1][1] = loud[-1] + 1000 / rate
    return spans
