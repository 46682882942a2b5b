"""The peers' side of the exchange with the harness, which `src/peers/wire.rs` describes."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@dataclass
class Run:
    """What a peer reports of one run. Values are in the sense of minimization."""

    status: str = "converged"
    seconds: float = 0.0
    evaluations: int = 0
    samples: list[dict[str, float]] = field(default_factory=list)
    point: list[float] = field(default_factory=list)

    @contextmanager
    def timed(self) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.seconds += time.perf_counter() - began

    def note(self, value: float) -> None:
        self.samples.append(
            {"evaluations": self.evaluations, "seconds": self.seconds, "value": float(value)}
        )


def read_array() -> Floats:
    length = int(np.frombuffer(sys.stdin.buffer.read(8))[0])
    return np.frombuffer(sys.stdin.buffer.read(8 * length)).copy()


def write_array(array: Floats) -> None:
    sys.stdout.buffer.write(np.float64(len(array)).tobytes() + array.tobytes())
    sys.stdout.buffer.flush()


def serve(solve: Callable[[], Run]) -> None:
    """Makes one run for each byte that the harness sends."""
    while sys.stdin.buffer.read(1):
        print(json.dumps(asdict(solve())), flush=True)
