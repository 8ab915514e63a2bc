"""Algorithm 2: the users elect the relays with countdown timers."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from crs_py.model.arrays import FloatArray
from crs_py.model.errors import check_integer, check_real
from crs_py.selection.centralized import TIE, strongest


class Event(NamedTuple):
    """One line of the log. `user` is None for what no single user does."""

    time: float
    round: int  # from 1
    kind: str  # timer_set, flag_sent, timer_cleared, selected, collision, timeout or fallback
    user: int | None


@dataclass(frozen=True)
class Election:
    """The outcome of Algorithm 2. Times count from the end of the handshake, in the unit of lambda."""

    relays: tuple[int, ...]
    events: tuple[Event, ...]
    collided: bool  # the timers gave no answer, so the base station chose
    waited: float  # spent counting down: the sum of T_k in Table I
    elapsed: float  # `waited` plus the users' flag packets


def run_timers(
    strengths: FloatArray,
    count: int,
    *,
    timer_constant: float = 1.0,
    collision_window: float = 0.0,
    flag_duration: float = 0.0,
    estimated_strengths: FloatArray | None = None,
) -> Election:
    """Run one round for each relay, with timers T_k = lambda / ||h_k||^2 set anew in each round.

    A user whose timer runs out before it has heard the first flag sends its own, and the flags collide.
    The base station then chooses all the relays by Algorithm 1, on `estimated_strengths` if given.
    """
    check_integer("The number of relays", count, 1, len(strengths))
    check_real("timer_constant", timer_constant, 0, inf, above=True)
    check_real("collision_window", collision_window, 0, inf)
    check_real("flag_duration", flag_duration, 0, inf)
    timers = {k: timer_constant / s if s > 0 else inf for k, s in enumerate(strengths.tolist())}
    events: list[Event] = []
    relays: list[int] = []
    now = waited = 0.0

    for number in range(1, count + 1):
        events += [Event(now, number, "timer_set", user) for user in timers]
        queue = sorted(timers, key=timers.__getitem__)
        first = timers[queue[0]]
        if first == inf:  # nobody left has a direct channel
            events.append(Event(now, number, "timeout", None))
            break
        heard = first + collision_window
        senders = [user for user in queue if timers[user] * (1 - TIE) <= heard]
        last = timers[senders[-1]]
        events += [Event(now + timers[user], number, "flag_sent", user) for user in senders]
        events += [Event(now + heard, number, "timer_cleared", user) for user in queue[len(senders) :]]
        waited += last
        now += last + flag_duration
        if len(senders) > 1:
            events.append(Event(now, number, "collision", None))
            break
        events.append(Event(now, number, "selected", senders[0]))
        relays.append(senders[0])
        del timers[senders[0]]

    collided = len(relays) < count
    if collided:
        relays = list(strongest(strengths if estimated_strengths is None else estimated_strengths, count))
        events += [Event(now, number, "fallback", user) for user in relays]
    events.sort(key=lambda event: event.time)
    return Election(tuple(sorted(relays)), tuple(events), collided, waited, now)
