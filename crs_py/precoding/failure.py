"""How an engine gives up. It never reaches the caller, who gets a flagged solution."""


class SolverFailure(Exception):
    """A subproblem was not solved, even after the engine's retries."""
