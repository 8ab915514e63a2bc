"""The subproblems in PICOS, constraint by constraint as in the paper. Numbers are the paper's equations."""

from math import log, sqrt
from typing import Any

import numpy as np

from crs_py.model.arrays import ComplexArray, FloatArray
from crs_py.precoding.engines.picos_logarithm import Logarithm
from crs_py.precoding.engines.picos_solver import affine, maximize, squares_below, values
from crs_py.precoding.engines.picos_variables import Stream, Variables
from crs_py.precoding.scaling import Scaled
from crs_py.precoding.surrogates import Point, Receivers, Tangents, next_point, receivers, tangents


class Subproblems:
    def __init__(self, scaled: Scaled) -> None:
        self._scaled = scaled
        self._v = Variables(scaled)
        self._logarithms: dict[str, Logarithm] = {}

    def sca_step(self, point: Point) -> Point:
        """Problem (22): maximize t over P, c, theta, alpha, alpha_c, rho and rho_c."""
        v, problem = self._v, self._scaled.problem
        private, common = tangents(self._scaled, point)
        theta = v.theta if problem.theta is None else problem.theta

        def phi_at_least(stream: Stream, k: int, alpha_n: FloatArray, rate: Any) -> Any:
            """Phi^[n](theta, alpha) >= rate. Phi of (18) is theta alpha = mean^2 - half_gap^2, with the
            tangent at the last iterate in place of mean^2."""
            if k not in stream.alpha or problem.theta is not None:
                return _product_at_least(theta, stream.alpha.get(k), rate)
            mean, half_gap = stream.mean_and_half_gap(k, theta)
            mean_n = (point.theta + float(alpha_n[k])) / 2
            return squares_below(half_gap, mean * (2 * mean_n) - mean_n**2 - rate)

        constraints = [
            # (10c) transmit power
            v.power_limit,
            # (10d) no negative share of the common rate
            *v.nonnegative_shares,
            # (17e) 1 + rho_k >= 2^alpha_k
            *self._rate_below_capacity(v.private, private),
            # (17f) 1 + rho_c,k >= 2^alpha_c,k
            *self._rate_below_capacity(v.common, common),
            # (19) every user gets at least t: Phi >= t - C_k
            *(phi_at_least(v.private, k, point.alpha, v.t_minus_C[k]) for k in v.users),
            # (19) every user decodes the common stream: Phi >= sum(C) - R_c,k^[2], which is 0 in group 1
            *(phi_at_least(v.common, k, point.alpha_c, v.unrelayed(k, theta)) for k in v.decoders),
            # (21) private SINRs
            *_sinr_at_least_rho(v.private, private),
            # (21) common SINRs
            *_sinr_at_least_rho(v.common, common),
            # Not in the paper: 0 <= theta <= 1, and a floor under rho
            *(v.theta_bounds if problem.theta is None else []),
            *_rho_above_floor(v.private, private),
            *_rho_above_floor(v.common, common),
        ]
        maximize(v.t, constraints)
        alphas, ratios = [values(s.alphas) for s in v.kinds], [values(s.ratios) for s in v.kinds]
        return next_point(float(v.t), float(theta), v.precoders(), (private, common), alphas, ratios)

    def wmmse_step(self, P: ComplexArray, theta: float) -> tuple[float, ComplexArray]:
        """Problem (11) at a fixed theta, with each rate replaced by its WMMSE lower bound."""
        v = self._v
        private, common = receivers(self._scaled, P)
        constraints = [
            v.power_limit,
            *v.nonnegative_shares,
            *(_product_at_least(theta, v.private.alpha.get(k), v.t_minus_C[k]) for k in v.users),
            *(_product_at_least(theta, v.common.alpha.get(k), v.unrelayed(k, theta)) for k in v.decoders),
            *_rate_below_mse_bound(v.private, private),
            *_rate_below_mse_bound(v.common, common),
        ]
        maximize(v.t, constraints)
        return float(v.t), v.precoders()

    def _rate_below_capacity(self, stream: Stream, row: Tangents) -> list[Any]:
        """alpha ln 2 <= ln(1 + rho_n) + ln x, where x = (1 + rho) / (1 + rho_n) stays near 1."""
        if not stream.alpha:
            return []
        if stream.name not in self._logarithms:
            self._logarithms[stream.name] = Logarithm(stream.name, len(row.users))
        ln = self._logarithms[stream.name]
        x = affine(1 / (1 + row.rho), (np.diag(row.rho / (1 + row.rho)), stream.ratios))
        return [log(2) * stream.alphas <= ln.value + np.log1p(row.rho), ln.argument <= x, *ln.cones]


def _product_at_least(theta: Any, alpha: Any, rate: Any) -> Any:
    """theta alpha >= rate for a fixed theta; a user that does not receive the stream has no alpha."""
    return rate <= (0 if alpha is None else theta * alpha)


def _sinr_at_least_rho(stream: Stream, row: Tangents) -> list[Any]:
    """interference + 1 <= 2 Re{p_n^H h h^H p} / rho_n - |h^H p_n|^2 rho / rho_n^2, scaled as in Tangents."""
    return [
        squares_below(
            stream.interference(k, noise_scale),
            stream.real_signal(k, 2 * signal_scale) - stream.ratio[k] - noise_scale**2,
        )
        for k, signal_scale, noise_scale in zip(
            row.users.tolist(), row.signal_scale.tolist(), row.noise_scale.tolist(), strict=True
        )
    ]


def _rho_above_floor(stream: Stream, row: Tangents) -> list[Any]:
    return [stream.ratios >= row.least_ratio] if stream.alpha else []


def _rate_below_mse_bound(stream: Stream, row: Receivers) -> list[Any]:
    """alpha ln 2 <= 1 + ln w - w MSE, with MSE = |1 - g h^H p|^2 + |g|^2 (interference + 1)."""
    constraints = []
    for k, g, w in zip(row.users.tolist(), row.equalizer.tolist(), row.weight.tolist(), strict=True):
        error = stream.signal(k, sqrt(w) * g) - [sqrt(w), 0]
        constraints.append(
            squares_below(
                error // stream.interference(k, sqrt(w) * abs(g)),
                1 + log(w) - w * abs(g) ** 2 - log(2) * stream.alpha[k],
            )
        )
    return constraints
