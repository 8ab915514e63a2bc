"""Starting precoders: the three of Section V, and the further ones behind `starts=N`."""

from collections.abc import Iterator
from itertools import combinations, cycle, islice

import numpy as np

from crs_py.model.arrays import BoolArray, ComplexArray, FloatArray
from crs_py.model.fading import complex_normal
from crs_py.model.problem import Problem
from crs_py.model.seeds import Stream, generator
from crs_py.precoding.options import Options

# A beam this near to orthogonal to a user gives it no signal to linearise at. A Rayleigh channel
# comes that close about once in a million.
_DEAF = 1e-3


def paper_start(problem: Problem, options: Options) -> ComplexArray:
    """p_k = sqrt(beta Pt / K) times an MRT or ZF beam, and p_c = sqrt((1 - beta) Pt) times u_c.

    u_c is the first left singular vector of H, or for "zf-e" a seeded random direction.
    """
    H = problem.H
    private = H if options.start == "mrt-svd" else np.linalg.pinv(H.conj().T)
    if options.start == "zf-e":
        common = complex_normal(generator(Stream.START, options.seed), len(H))
    else:
        common = _principal_direction(H)
    return _assemble(problem, common, private, options.beta)


def starting_points(problem: Problem, options: Options) -> Iterator[ComplexArray]:
    """`options.starts` points: the paper's, then the others. More starts keep the earlier ones.

    A channel with identical users gets one start more.
    """
    yield paper_start(problem, options)
    if problem.has_common and (twins := _later_twins(problem.H) & problem.private).any():
        # Equal private streams to identical users only jam each other, and fade too slowly for `tol`.
        weights = np.where(twins, 1e-9, 1.0)
        yield _assemble(problem, _principal_direction(problem.H), problem.H, options.beta, weights)
    yield from islice(_further_starts(problem, options.seed), (options.starts or 1) - 1)


def _further_starts(problem: Problem, seed: int) -> Iterator[ComplexArray]:
    """Regularised ZF; most power on the common stream; then seeded common beams.

    Local optima differ mainly in the phases at which the common stream reaches the users and,
    for K > Nt, in which Nt users have a private stream. The seeded starts vary both.
    """
    H, (antennas, users) = problem.H, problem.H.shape
    directions = _unit(H)
    beams = _regularised_zf(H, problem.power)
    yield _assemble(problem, _principal_direction(H), beams, 0.9)
    yield _assemble(problem, _principal_direction(directions), beams, 0.05)

    rng = generator(Stream.START, seed, 1)
    by_strength = np.argsort(-np.linalg.norm(H, axis=0), kind="stable").tolist()
    for served in cycle(combinations(by_strength, min(antennas, users))):
        beams, weights = H.copy(), np.full(users, 1e-4)
        beams[:, served] = _regularised_zf(H[:, served], problem.power)
        weights[list(served)] = 1
        common = directions @ np.exp(2j * np.pi * rng.random(users))
        yield _assemble(problem, common, beams, rng.uniform(0.05, 0.5), weights)


def _assemble(
    problem: Problem,
    common: ComplexArray,
    private: ComplexArray,
    beta: float,
    weights: FloatArray | float = 1.0,
) -> ComplexArray:
    """Give the share beta of the power to the private beams that the problem has, the rest to `common`."""
    directions, private = _unit(problem.H), _unit(private)
    missed = np.abs((directions.conj() * private).sum(axis=0)) < _DEAF
    private = np.where(missed, directions, private)
    powers = weights * (problem.private & problem.H.any(axis=0))
    if not problem.has_common:
        beta = 1.0
    powers = powers * (beta * problem.power / (powers.sum() or 1))
    common = _audible(_unit(common), directions) * np.sqrt((1 - beta) * problem.power)
    return np.column_stack([common, private * np.sqrt(powers)])


def _audible(beam: ComplexArray, directions: ComplexArray) -> ComplexArray:
    """The beam, turned toward any user it misses, as the SVD beam does for orthogonal users."""
    directions = directions[:, directions.any(axis=0)]
    for turn in range(2 * directions.shape[1]):
        heard = np.abs(directions.conj().T @ beam)
        if heard.min() >= _DEAF:
            break
        # A new phase at each turn, so that one turn cannot undo another.
        beam = _unit(beam + np.exp(1j * turn) / np.sqrt(turn + 1) * directions[:, heard.argmin()])
    return beam


def _later_twins(H: ComplexArray) -> BoolArray:
    """The users whose channel is an earlier user's, up to a phase."""
    overlap = np.abs(H.conj().T @ H)
    strengths = overlap.diagonal()
    alike = np.triu(overlap > (1 - 1e-9) * np.maximum.outer(strengths, strengths), 1)
    return np.asarray(alike.any(axis=0))


def _principal_direction(H: ComplexArray) -> ComplexArray:
    direction: ComplexArray = np.linalg.svd(H, full_matrices=False)[0][:, 0]
    return direction


def _regularised_zf(H: ComplexArray, power: float) -> ComplexArray:
    """H (H^H H + K/Pt I)^-1, through the SVD, which holds at any rank and SNR."""
    left, values, right = np.linalg.svd(H * np.sqrt(power), full_matrices=False)
    beams: ComplexArray = (left * (values / (values**2 + H.shape[1]))) @ right
    return beams


def _unit(vectors: ComplexArray) -> ComplexArray:
    """Each column at unit length; zero columns stay zero."""
    norms = np.linalg.norm(vectors, axis=0)
    unit: ComplexArray = vectors / np.where(norms > 0, norms, 1)
    return unit
