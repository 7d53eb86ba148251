"""Replays the traces of mpi_trace.cpp on a model of a network, and counts who sends what to whom."""

import heapq
import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, NamedTuple


class Event(NamedTuple):
    seconds: float  # of computing, before it
    kind: str
    rank: int
    size: int  # in bytes; for a receive, how many messages that rank has sent this one before


Trace = list[Event]


def read_steps(path: Path, first: int, end: int) -> Trace:
    """The events from the start of one step, counted from 0, up to the start of another."""
    events = [Event(float(seconds), kind, int(rank), int(size))
              for seconds, kind, rank, size in map(str.split, path.read_text().splitlines())]
    starts = [i for i, event in enumerate(events) if event.kind == "T"]
    before = Counter(event.rank for event in events[:starts[first]] if event.kind == "R")
    return [event._replace(size=event.size - before[event.rank]) if event.kind == "R" else event
            for event in events[starts[first] + 1:starts[end] + 1]]


def evened(trace: Trace) -> Trace:
    """Gives the iterations that make the same calls their mean times. That keeps the rank's whole time and
    any lasting imbalance, and removes the jitter of a machine on which ranks take turns."""
    parts: list[Trace] = [[]]
    for event in trace:
        parts[-1].append(event)
        if event.kind == "C":
            parts.append([])
    calls = [tuple((event.kind, event.rank, event.size * (event.kind != "R")) for event in part)
             for part in parts]
    alike = defaultdict(list)
    for key, part in zip(calls, parts):
        alike[key].append([event.seconds for event in part])
    means = {key: [sum(times) / len(times) for times in zip(*each)] for key, each in alike.items()}
    # A lone collective does not show what work came before it.
    return [event._replace(seconds=seconds) if len(part) > 1 else event
            for key, part in zip(calls, parts) for event, seconds in zip(part, means[key])]


def sent_by(rank: int, traces: list[Trace]) -> tuple[int, Counter[int]]:
    """Its messages, and its bytes to each rank. A collective doubles the distance of its partner in turn."""
    messages, sizes = 0, Counter[int]()
    doublings = [rank ^ (1 << bit) for bit in range(math.ceil(math.log2(len(traces))))]
    for event in traces[rank]:
        for partner in {"S": [event.rank], "C": doublings}.get(event.kind, []):
            if partner != rank:
                messages += 1
                sizes[partner] += event.size
    return messages, sizes


@dataclass(frozen=True)
class Network:
    """Times are in seconds, and rates in bytes a second."""
    latency: float  # between nodes
    card_rate: float  # of the card that the ranks of one `card_of` share
    card_of: Callable[[int], int]
    hops: Callable[[int, int], int]  # how often a message crosses the network; 0 within a node
    ranks: int  # that take part in a collective
    copies: Callable[[int, int], float] = lambda a, b: 1  # of a message, from ranks that are not traced
    overhead: float = 0.5e-6  # of the sender, for any message
    copy_rate: float = 5e9  # of the receiver


def replay(traces: list[Trace], network: Network) -> float:
    """The seconds until the last rank is through. A rank idles until a message or a collective comes."""
    places, clocks = [0] * len(traces), [0.0] * len(traces)
    arrivals: defaultdict[tuple[int, int], list[tuple[float, int]]] = defaultdict(list)
    card_is_free: defaultdict[int, float] = defaultdict(float)
    waiting: set[int] = set()
    gathered: list[int] = []
    ready: list[tuple[float, int]] = []

    def go_on(rank: int) -> None:
        if places[rank] < len(traces[rank]):
            clocks[rank] += traces[rank][places[rank]].seconds
            heapq.heappush(ready, (clocks[rank], rank))

    def send(rank: int, event: Event) -> None:
        clocks[rank] += network.overhead
        arrival = clocks[rank]
        if hops := network.hops(rank, event.rank):
            card = network.card_of(rank)
            load = hops * network.copies(rank, event.rank) * event.size
            card_is_free[card] = max(card_is_free[card], arrival) + load / network.card_rate
            arrival = card_is_free[card] + hops * network.latency
        arrivals[rank, event.rank].append((arrival, event.size))
        if event.rank in waiting:
            waiting.remove(event.rank)
            heapq.heappush(ready, (clocks[event.rank], event.rank))

    for rank in range(len(traces)):
        go_on(rank)
    while ready:
        rank = heapq.heappop(ready)[1]
        event, finished = traces[rank][places[rank]], [rank]
        if event.kind == "S":
            send(rank, event)
        elif event.kind == "R":
            if event.size >= len(arrivals[event.rank, rank]):
                waiting.add(rank)
                continue
            arrival, size = arrivals[event.rank, rank][event.size]
            clocks[rank] = max(clocks[rank], arrival) + size / network.copy_rate
        elif event.kind == "C":
            gathered.append(rank)
            if len(gathered) < len(traces):
                continue
            end = max(clocks) + math.ceil(math.log2(network.ranks)) * (network.overhead + network.latency)
            clocks[:], finished, gathered = [end] * len(traces), gathered, []
        for each in finished:
            places[each] += 1
            go_on(each)
    if places != [len(trace) for trace in traces]:
        raise ValueError("the traces do not fit together: some rank waits for ever")
    return max(clocks)
