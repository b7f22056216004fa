"""The steps of local search and of Newton's method, from exact derivatives and SciPy's solvers."""

import numpy as np
from scipy.optimize import minimize

MEAN_WEIGHT, FIRST_STEP = 0.3, 0.05


def goals(offsets: np.ndarray, weights: np.ndarray, augmentation: float) -> np.ndarray:
    """The terms of a Tchebycheff value, each moved towards their mean. Rows are objectives.

    The map is linear, so it serves for gradients too.
    """
    terms = (weights / weights.max() * (offsets + augmentation * offsets.sum(axis=0)).T).T
    return terms + MEAN_WEIGHT * (terms.mean(axis=0) - terms)


def first_hessian(goal_gradients: np.ndarray) -> np.ndarray:
    """The one with which the first step has a root mean square of about FIRST_STEP."""
    n = goal_gradients.shape[1]
    return np.eye(n) * np.linalg.norm(goal_gradients.mean(axis=0)) / (FIRST_STEP * np.sqrt(n))


def bfgs(step: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The Hessian after one update with this change of the gradient."""
    hessian = np.eye(len(step)) * np.linalg.norm(change) / np.linalg.norm(step)
    image = hessian @ step
    return (
        hessian
        - np.outer(image, image) / (step @ image)
        + np.outer(change, change) / (change @ step)
    )


def minimax_step(
    values: np.ndarray, gradients: np.ndarray, n_goals: int, hessian: np.ndarray
) -> np.ndarray:
    """Minimises the largest linearised goal plus d'Hd / 2, with the others at most zero."""
    is_goal = np.arange(len(values)) < n_goals
    limits = {"type": "ineq", "fun": lambda z: is_goal * z[0] - values - gradients @ z[1:]}
    start = np.r_[values[:n_goals].max(), np.zeros(len(hessian))]
    found = minimize(
        lambda z: z[0] + z[1:] @ hessian @ z[1:] / 2, start, constraints=limits, tol=1e-14
    )
    return found.x[1:]


def newton_step(residuals: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
    """The shortest step that takes the linearised residuals to zero."""
    return -np.linalg.pinv(jacobian) @ residuals


def broyden(jacobian: np.ndarray, step: np.ndarray, change: np.ndarray) -> np.ndarray:
    return jacobian + np.outer(change - jacobian @ step, step) / (step @ step)
