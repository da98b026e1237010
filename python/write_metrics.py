"""Writes shiftbox/_metrics.py from the library's lists of metrics. Run it after changing one of them."""

import sys
from pathlib import Path

from shiftbox import _native

TARGET = Path(__file__).parent / "shiftbox" / "_metrics.py"
OWNERS = {"Rule": ("rule", "lifting", "circuit"), "Ring": ("ring", "circuit"), "Round": ("round",)}
# A Rule has these in richer types of its own.
OWN = ("canonical", "equivalents", "table")

HEAD = '''"""Every metric as a typed attribute. python/write_metrics.py writes this file."""

from fractions import Fraction
from typing import Any, cast

from ._values import Periodic
'''


def source() -> str:
    lines = [HEAD.rstrip()]
    for owner, scopes in OWNERS.items():
        lines.append(f"\n\nclass {owner}Metrics:\n    __slots__ = ()")
        for key, scope, about, annotation in _native.metrics():
            if scope in scopes and key not in OWN:
                lines.append(f"\n    @property\n    def {key}(self: Any) -> {annotation}:")
                lines.append(f'        """{about}."""')
                lines.append(f'        return cast("{annotation}", self.answer("{key}").value)')
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    if "--check" in sys.argv:
        sys.exit(TARGET.read_text(encoding="utf-8") != source())
    TARGET.write_text(source(), encoding="utf-8")
