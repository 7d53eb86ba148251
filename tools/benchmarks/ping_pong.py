"""On two ranks: prints the latency of their link in seconds, and its rate in bytes a second."""

import time
from statistics import median

from mpi4py import MPI


def one_way(size: int) -> float:
    world, message, times = MPI.COMM_WORLD, bytearray(size), []
    for _ in range(500):
        start = time.perf_counter()
        for sender in (0, 1):
            if world.rank == sender:
                world.Send(message, 1 - sender)
            else:
                world.Recv(message, sender)
        times.append((time.perf_counter() - start) / 2)
    return median(times)


# About as large as a step's large messages.
LARGE = 100_000
latency, large = one_way(8), one_way(LARGE)
if MPI.COMM_WORLD.rank == 0:
    print(latency, LARGE / (large - latency))
