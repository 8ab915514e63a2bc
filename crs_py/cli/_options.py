"""The flags that several commands share: how to read a channel file, and how to solve."""

import argparse
import inspect
import re
import sys
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from crs_py.files.channels import LoadedChannels, load_channels
from crs_py.files.wording import options_spelled_as
from crs_py.model.channel import Channel
from crs_py.model.errors import InputError
from crs_py.model.problem import COOPERATIVE, SCHEMES
from crs_py.precoding.options import ENGINES, METHODS, STARTS, Options
from crs_py.selection.protocols import PROTOCOLS
from crs_py.two_stage import check_options, solve


def _not_a_file(word: str) -> str:
    """--relays takes several words, so would swallow a FILE that follows it."""
    if re.search(r"\.[A-Za-z]", word):
        raise argparse.ArgumentTypeError(f"{word} is no user; put FILE before --relays")
    return word


_CHANNEL_KEYWORDS = tuple(inspect.signature(load_channels).parameters)[1:]
_DEFAULTS = {name: p.default for name, p in inspect.signature(solve).parameters.items() if name != "channel"}
_SOLVE_FLAGS: dict[str, tuple[dict[str, Any], str]] = {
    "snr_db": ({"type": float, "metavar": "DB", "required": True}, "10 log10 of transmit over noise power"),
    "relay_power_db": ({"type": float, "metavar": "DB"}, "the same for each relay (default: --snr-db)"),
    "scheme": ({"type": str.lower, "choices": SCHEMES}, "nrs, sdma and noma need no links between users"),
    "relays": (
        {"nargs": "+", "type": _not_a_file, "metavar": "WHO"},
        f"{', '.join(PROTOCOLS)}, or users from 1, as in 1,3",
    ),
    "method": ({"type": str.lower, "choices": METHODS}, "sca is the paper's Algorithm 3; direct is fastest"),
    "engine": ({"type": str.lower, "choices": ENGINES}, "for sca and wmmse; clarabel is faster"),
    "starts": ({"type": int, "metavar": "N"}, "starting points to try (default: 1, several for direct)"),
    "tol": (
        {"type": float},
        "sca and wmmse stop when t moves by less (default: 1e-3); direct at this residual",
    ),
    "seed": ({"type": int, "metavar": "N"}, "for the random relay and the random starts"),
    "start": ({"type": str.lower, "choices": STARTS}, "the first starting point"),
    "beta": ({"type": float}, "the private streams' share of the power at the first start"),
    "first_theta": ({"type": float, "metavar": "THETA"}, "where sca starts"),
    "theta_step": ({"type": float, "metavar": "STEP"}, "the spacing of wmmse's grid of theta"),
    "max_iterations": ({"type": int, "metavar": "N"}, "for each run (default: 2000 for sca and wmmse)"),
}


def add_channel_options(parser: argparse.ArgumentParser) -> None:
    """The positional FILE, and the keywords of `load_channels` as flags."""
    accept_negative_numbers(parser)
    parser.add_argument(
        "file", type=Path, metavar="FILE", help=".mat, Octave, HDF5, .npy, .npz, JSON or text"
    )
    group = parser.add_argument_group(
        "reading the file",
        "H is Nt x K (x realizations), and user k receives H(:,k)' * x + n. "
        "G is K x K (x realizations), and G(k,j) is the link from user j to user k.",
    )
    add, add_links = group.add_argument, group.add_mutually_exclusive_group().add_argument
    add("--variable", metavar="NAME", help="which variable is H (default: H, h, channel or the only array)")
    add_links("--links", type=Path, metavar="FILE", help="take G from this file")
    add("--links-variable", metavar="NAME", help="which variable is G (default: G or g)")
    add("--link-gain", type=float, metavar="X", help="one amplitude |h_kj| for all links, instead of G")
    add_links("--no-links", action="store_const", const=False, dest="links", help="leave the file's G out")
    add("--user-rows", action="store_true", help="each row is a user, and y = Hx (Sionna, DeepMIMO)")
    add("--realization-axis", choices=("first", "last"), help="default: last, unless the sizes leave doubt")
    add("--noise-power", type=float, metavar="X", help="then --snr-db is 10 log10 of the power in this unit")
    add("--noise-power-db", type=float, metavar="DB", help="the same in dB; with dBm here, --snr-db is dBm")
    add("--decimal", choices=(".", ","), metavar="MARK", help="text: . or , where the file leaves it open")
    add("--skip-rows", type=int, metavar="N", help="text: lines to leave out at the top")
    add("--skip-columns", type=int, metavar="N", help="text: columns to leave out on the left")


def read_channels(args: argparse.Namespace) -> LoadedChannels:
    """The channels that the flags describe. Printing them shows what was understood."""
    with options_spelled_as("flags"):
        return load_channels(args.file, **{name: getattr(args, name) for name in _CHANNEL_KEYWORDS})


def add_solve_options(
    parser: argparse.ArgumentParser, without: Collection[str] = (), **defaults: Any
) -> None:
    """The arguments of `solve` as flags, except those named in `without`. `defaults` replace its own."""
    accept_negative_numbers(parser)
    group = parser.add_argument_group("solving")
    for name, (settings, text) in _SOLVE_FLAGS.items():
        if name not in without:
            default = None if name == "snr_db" else defaults.get(name, _DEFAULTS[name])
            text += "" if default is None else f" (default: {default})"
            group.add_argument("--" + name.replace("_", "-"), default=default, help=text, **settings)


def solve_options(args: argparse.Namespace, channel: Channel | None = None) -> dict[str, Any]:
    """The checked keywords for `solve` or `solve_many`, with relays from 0.

    With `channel`, also refuse relays that it does not have, and a cooperative scheme if it has no G.
    """
    options = {name: getattr(args, name) for name in _SOLVE_FLAGS if hasattr(args, name)}
    if isinstance(options.get("relays"), list):
        options["relays"] = _relays(options["relays"])
    try:
        request = check_options(**(options | {"snr_db": options.get("snr_db", 0.0)}))
    except InputError as error:
        name, _, rest = str(error).partition(" ")
        raise InputError(f"--{name.replace('_', '-')} {rest}" if name in options else str(error)) from None
    if channel is not None:
        if isinstance(request.relays, tuple) and max(request.relays) >= channel.users:
            raise InputError(
                f"--relays {max(request.relays) + 1} is out of range: "
                f"{args.file} has users 1 to {channel.users}."
            )
        if request.scheme in COOPERATIVE and channel.G is None and channel.users > 1:
            raise InputError(
                f"{args.file} has no G, and the scheme {request.scheme} needs the links between the users. "
                f"Save G ({channel.users} x {channel.users}) beside H, name it with --links-variable NAME, "
                "or give --links FILE or --link-gain X. Without relaying, pick --scheme nrs."
            )
    return options


def solver_text(options: Options) -> str:
    return options.method if options.method == "direct" else f"{options.method} on {options.engine}"


def users_text(users: Sequence[int]) -> str:
    """Users from 1, as --relays takes them."""
    return ",".join(str(user + 1) for user in users) or "-"


def accept_negative_numbers(parser: argparse.ArgumentParser) -> None:
    """Before Python 3.14, argparse takes -10 for a number but -1e1 for a flag."""
    parser._negative_number_matcher = re.compile(r"-(\.?\d|inf$)")


@contextmanager
def plain_warnings(command: str) -> Iterator[None]:
    """Show each warning as one line on stderr, with no file name or source."""

    def show(message: Warning | str, *_: object, **__: object) -> None:
        print(f"crs {command}: warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = show
        yield


def _relays(words: Sequence[str]) -> str | tuple[int, ...]:
    given = " ".join(words)
    if given.lower() in PROTOCOLS:
        return given.lower()
    numbers = given.strip("[]").replace(",", " ").split()
    if not numbers or not all(re.fullmatch(r"-?[0-9]{1,9}", number) for number in numbers):
        raise InputError(f"--relays takes one of {', '.join(PROTOCOLS)}, or users, as in 1,3; got '{given}'.")
    if (lowest := min(map(int, numbers))) < 1:
        raise InputError(f"--relays {lowest} is out of range: users count from 1 on the command line.")
    return tuple(int(number) - 1 for number in numbers)
