"""Times Sage or sboxU on the lookup table on stdin: `peer.py sage|sboxU differential|walsh`."""

import importlib
import importlib.util
import sys
import time


def main(peer: str, task: str) -> None:
    lut = [int(entry) for entry in sys.stdin.read().split()]
    if peer == "sage":
        importlib.import_module(
            "sage.all" if importlib.util.find_spec("sage.all") else "sage.all__sagemath_modules"
        )
    module = importlib.import_module("sage.crypto.sbox" if peer == "sage" else peer)
    name = "linearity" if task == "walsh" else "differential_uniformity"
    started = time.perf_counter()
    largest = getattr(module.SBox(lut), name)() if peer == "sage" else getattr(module, name)(lut)
    print(time.perf_counter() - started, largest)


if __name__ == "__main__":
    main(*sys.argv[1:])
