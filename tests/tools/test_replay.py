"""The model of tools/scaling_study, on traces that can be timed by hand."""

import math
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools" / "benchmarks"))
from replay import Event, Network, quietest, replay, sent_by  # noqa: E402


def network(**changes):
    return Network(**{"latency": 10, "card_rate": 2, "card_of": lambda rank: 0, "hops": lambda a, b: 1,
                      "ranks": 4, "overhead": 0, "copy_rate": math.inf, **changes})


def test_senders_queue_for_their_card_and_the_receiver_waits_for_the_last():
    sender = [Event(1, "S", 2, 100)]
    traces = [sender, sender,
              [Event(0, "R", 0, 0), Event(0, "R", 1, 0), Event(3, "W", 0, 0), Event(5, "T", 0, 0)]]
    assert replay(traces, network()) == 1 + 50 + 50 + 10 + 5
    assert replay(traces, network(card_of=lambda rank: rank)) == 1 + 50 + 10 + 5
    assert replay(traces, network(hops=lambda a, b: 0)) == 3 + 5


def test_a_collective_waits_for_the_slowest_rank():
    traces = [[Event(work, "C", 0, 8), Event(7 - work, "T", 0, 0)] for work in (1, 6, 2, 3)]
    assert replay(traces, network()) == 6 + 2 * 10 + 6
    assert sent_by(1, traces) == (2, {0: 8, 3: 8})


def test_a_message_that_nobody_sends_is_an_error():
    with pytest.raises(ValueError, match="waits for ever"):
        replay([[Event(0, "R", 1, 0), Event(0, "W", 0, 0)], []], network())


def test_repeated_traces_give_each_event_its_least_time():
    first, second = [Event(1, "S", 2, 8), Event(9, "W", 0, 0)], [Event(7, "S", 2, 8), Event(3, "W", 0, 0)]
    assert quietest([first, second]) == [first[0], second[1]]
    with pytest.raises(ValueError, match="not those of one run"):
        quietest([first, [Event(1, "S", 2, 16), first[1]]])
