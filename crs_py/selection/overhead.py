"""Table I: what choosing the relays costs."""

from math import inf
from typing import NamedTuple

from crs_py.model.errors import InputError, check_choice, check_integer, check_real
from crs_py.selection.decentralized import Election


class Overhead(NamedTuple):
    symbols: int
    time: float


def overhead(
    protocol: str,
    users: int,
    *,
    rts_symbols: int,
    cts_symbols: int,
    flag_symbols: int,
    symbol_duration: float,
    election: Election | None = None,
) -> Overhead:
    """Signalling and time overhead of one selection.

    none:           N_RTS + K N_CTS
    centralized:    N_RTS + K N_CTS + K N_flag
    decentralized:  N_RTS + K N_CTS + K_1 N_flag, and the time spent on timers

    A failed election costs the flags and the time it used, and then the centralized flag.

    Args:
        protocol: "none", "centralized" or "decentralized".
        users: K.
        rts_symbols, cts_symbols: N_RTS and N_CTS.
        flag_symbols: N_flag^D, one user's flag. The base station's flag is K times as long.
        symbol_duration: T_S, in the unit of the election's timer constant.
        election: From `select_decentralized`; the decentralized protocol needs it.
    """
    check_choice("protocol", protocol, ("none", "centralized", "decentralized"))
    check_integer("users", users, 1)
    check_integer("flag_symbols", flag_symbols, 0)
    check_real("symbol_duration", symbol_duration, 0, inf)
    handshake = check_integer("rts_symbols", rts_symbols, 0)
    handshake += check_integer("cts_symbols", cts_symbols, 0) * users
    sent = slots = users if protocol == "centralized" else 0
    waited = 0.0
    if protocol == "decentralized":
        if not isinstance(election, Election):
            raise InputError("The decentralized overhead needs election=select_decentralized(...).")
        rounds = [event.round for event in election.events if event.kind == "flag_sent"]
        fallback = users if election.collided else 0
        sent, slots = len(rounds) + fallback, len(set(rounds)) + fallback  # colliding flags overlap
        waited = election.waited
    time = (handshake + slots * flag_symbols) * symbol_duration + waited
    return Overhead(handshake + sent * flag_symbols, time)
