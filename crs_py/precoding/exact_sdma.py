"""Globally optimal max-min SDMA by uplink-downlink duality: an oracle that shares nothing with SCA.

M. Schubert and H. Boche, "Solution of the multiuser downlink beamforming problem with individual
SINR constraints", IEEE Trans. Veh. Technol. 53(1), 2004.
"""

import numpy as np

from crs_py.model.arrays import ComplexArray, FloatArray


def max_min_precoders(H: ComplexArray, power: float) -> ComplexArray:
    """(Nt, K + 1) precoders, the common one zero, that give all users the largest equal SINR.

    MMSE receivers and balanced powers alternate in the dual uplink; the same beams serve the downlink.
    """
    (antennas, users), H = H.shape, H * np.sqrt(power)
    P = np.zeros((antennas, users + 1), dtype=complex)
    if not H.any(axis=0).all():
        return P
    uplink: FloatArray = np.full(users, 1 / users)
    sinr = 0.0
    for _ in range(200):  # it converges superlinearly, in about five
        beams = np.linalg.solve(np.eye(antennas) + (H * uplink) @ H.conj().T, H)
        beams = beams / np.linalg.norm(beams, axis=0)
        gains = np.abs(H.conj().T @ beams) ** 2  # [user, beam]
        previous, (sinr, uplink) = sinr, _balance(gains.T)
        if sinr - previous <= 1e-13 * sinr:
            break
    P[:, 1:] = beams * np.sqrt(power * _balance(gains)[1])
    return P


def _balance(gains: FloatArray) -> tuple[float, FloatArray]:
    """The equal SINR and the powers, summing to 1, that reach it: the Perron pair of the coupling matrix."""
    own = gains.diagonal()
    eigenvalues, eigenvectors = np.linalg.eig((gains - np.diag(own) + 1) / own[:, None])
    largest = eigenvalues.real.argmax()
    powers = np.abs(eigenvectors[:, largest])
    return float(1 / eigenvalues[largest].real), powers / powers.sum()
