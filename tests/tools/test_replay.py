"""The model of tools/scaling_study, on traces that can be timed by hand."""

import math
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools" / "benchmarks"))
from replay import Event, Network, evened, replay, sent_by  # noqa: E402


def network(**changes):
    return Network(**{"latency": 10, "card_rate": 2, "card_of": lambda rank: 0, "hops": lambda a, b: 1,
                      "ranks": 4, "overhead": 0, "copy_rate": math.inf, **changes})


def test_senders_queue_for_their_card_and_the_receiver_waits_for_the_last():
    sender = [Event(1, "S", 2, 100)]
    traces = [sender, sender,
              [Event(3, "R", 0, 0), Event(0, "R", 1, 0), Event(5, "T", 0, 0)]]
    assert replay(traces, network()) == 1 + 50 + 50 + 10 + 5
    assert replay(traces, network(card_of=lambda rank: rank)) == 1 + 50 + 10 + 5
    assert replay(traces, network(hops=lambda a, b: 0)) == 3 + 5
    assert replay(traces, network(copies=lambda a, b: 3)) == 1 + 150 + 150 + 10 + 5


def test_a_message_travels_while_its_receiver_waits_for_a_later_one_and_computes():
    traces = [[Event(0, "S", 1, 20), Event(100, "S", 1, 20)], [Event(0, "R", 0, 1), Event(7, "R", 0, 0)]]
    assert replay(traces, network()) == 100 + 10 + 10 + 7


def test_a_collective_waits_for_the_slowest_rank():
    traces = [[Event(work, "C", 0, 8), Event(7 - work, "T", 0, 0)] for work in (1, 6, 2, 3)]
    assert replay(traces, network()) == 6 + 2 * 10 + 6
    assert sent_by(1, traces) == (2, {0: 8, 3: 8})


def test_a_message_that_nobody_sends_is_an_error():
    with pytest.raises(ValueError, match="waits for ever"):
        replay([[Event(0, "R", 1, 0)], []], network())


def test_evening_removes_jitter_but_not_a_lasting_imbalance():
    def iterations(times):
        return [event for seconds in times for event in (Event(seconds, "O", 0, 0), Event(0, "C", 0, 8))]

    instant = network(latency=0)
    jittery = [iterations([1, 3]), iterations([3, 1])]
    assert replay(jittery, instant) == 6 and replay([evened(trace) for trace in jittery], instant) == 4
    assert replay([evened(iterations([1, 3])), evened(iterations([4, 2]))], instant) == 6
    unlike = [Event(1, "S", 1, 8), Event(0, "C", 0, 8), Event(5, "S", 1, 16), Event(0, "C", 0, 8),
              Event(2, "C", 0, 8), Event(4, "C", 0, 8)]
    assert evened(unlike) == unlike
