"""The peers' side of the exchange with the harness, which `src/peers/wire.rs` describes."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import NoReturn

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


class Remote:
    """The function that the harness evaluates. The peer's own time counts from when this is made."""

    def __init__(self, time_limit: float = math.inf) -> None:
        self.time_limit = time_limit
        self.spent, self.resumed = 0.0, time.perf_counter()

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        self.spent += time.perf_counter() - self.resumed
        if self.spent > self.time_limit:
            self.end("time-limit")
        self._send(x)
        value, gradient = float(read_array()[0]), read_array()
        self.resumed = time.perf_counter()
        return value, gradient

    def end(self, status: str) -> NoReturn:
        self._send(np.empty(0))
        print(status, flush=True)
        sys.exit()

    def _send(self, x: Floats) -> None:
        write_array(np.array([self.spent]))
        write_array(x)


def serve(solve: Callable[[], Run]) -> None:
    """Makes one run for each byte that the harness sends."""
    while sys.stdin.buffer.read(1):
        print(json.dumps(asdict(solve())), flush=True)
