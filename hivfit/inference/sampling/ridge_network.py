"""Fits a small network, and parabolas, to the slopes of a function."""

import numpy as np
from scipy.optimize import minimize

from hivfit.inference.sampling.coordinates import Network

_WEIGHT_DECAY, _WIDTH_PENALTY = 1e-4, 10.0
_POINTS_A_UNIT, _HIDDEN_UNITS = 16, (48, 128)
_POINTS_A_ROUND, _TRAINING_ROUNDS = 2, (300, 2000)


def fit_to_slopes(u: np.ndarray, slopes: np.ndarray, rng: np.random.Generator) -> tuple[Network, np.ndarray]:
    """A network and symmetric matrices B, such that its shifts plus `u @ B @ u` have nearly these gradients.

    `slopes` are output by point by variable. The loss grows only in proportion to a large error.
    """
    outputs, points, size = slopes.shape
    units = int(np.clip(points // _POINTS_A_UNIT, *_HIDDEN_UNITS))
    rounds = int(np.clip(points // _POINTS_A_ROUND, *_TRAINING_ROUNDS))
    # Single precision halves the time, and the slopes need only be near.
    u, slopes = u.astype(np.float32), np.ascontiguousarray(slopes, np.float32)
    scales = np.sqrt(1 + np.median(np.sum(slopes**2, axis=-1), axis=1))[:, None, None]
    shapes = [(units, size), (units,), (outputs, 1, units), (outputs, size, size)]
    cuts = np.cumsum([np.prod(shape) for shape in shapes])[:-1]

    def unpacked(flat: np.ndarray) -> list[np.ndarray]:
        return [part.reshape(shape) for part, shape in zip(np.split(flat, cuts), shapes, strict=True)]

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        inputs, biases, weights, halves = unpacked(flat.astype(np.float32))
        arguments = u @ inputs.T + biases
        reciprocals = 1 / np.sqrt(1 + arguments**2)
        unit_slopes = arguments * reciprocals
        errors = scales * ((unit_slopes * weights) @ inputs + u @ (halves + halves.mT)) - slopes
        sizes = np.sqrt(1 + np.sum(errors**2, axis=-1, keepdims=True))
        seeds = errors / sizes / points
        by_unit, by_matrix = seeds @ inputs.T, u.T @ seeds
        by_argument = np.sum(by_unit * weights, axis=0) * reciprocals * reciprocals**2
        gradients = (
            np.sum((unit_slopes * weights).mT @ seeds, axis=0) + by_argument.T @ u,
            by_argument.sum(axis=0),
            np.sum(by_unit * unit_slopes, axis=1, keepdims=True) + 2 * _WEIGHT_DECAY * weights,
            by_matrix + by_matrix.mT,
        )
        value = np.sum(sizes / scales, dtype=float) / points + _WEIGHT_DECAY * np.sum(weights**2)
        return float(value), np.concatenate([one.ravel() for one in gradients], dtype=float)

    # The units start along the directions in which the slopes are largest.
    bounded = slopes / np.sqrt(scales + np.sum(slopes**2, axis=-1, keepdims=True) / (4 * scales))
    directions = rng.standard_normal((units, outputs * points)) @ bounded.reshape(-1, size)
    start = (
        0.5 * directions / np.maximum(np.linalg.norm(directions, axis=1, keepdims=True), 1e-30),
        rng.standard_normal(shapes[1]),
        0.1 * rng.standard_normal(shapes[2]),
        np.zeros(shapes[3]),
    )
    flat = np.concatenate([one.ravel() for one in start])
    found = minimize(loss, flat, jac=True, method="L-BFGS-B", options={"maxiter": rounds, "ftol": 0})
    inputs, biases, weights, halves = unpacked(found.x)
    shifts = (scales * weights)[:, 0]
    return Network(inputs, biases, shifts, 0 * shifts), scales * (halves + halves.mT) / 2


def with_widths(network: Network, u: np.ndarray, log_widths: np.ndarray) -> Network:
    """By ridge regression on its units, and on one more that is constant. `log_widths` are point by output."""
    inputs, biases = np.pad(network.inputs, ((0, 1), (0, 0))), np.append(network.biases, 0)
    wider = Network(inputs, biases, np.pad(network.shifts, ((0, 0), (0, 1))), network.log_widths)
    hidden, penalties = wider.hidden(u), np.append(np.full(len(network.biases), _WIDTH_PENALTY), 0)
    weights = np.linalg.solve(hidden.T @ hidden + np.diag(penalties), hidden.T @ log_widths)
    return wider._replace(log_widths=weights.T)
