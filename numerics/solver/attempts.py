"""What the methods that follow Newton's have in common."""

from __future__ import annotations

import numpy as np

from .newton import Attempt
from .problem import Problem


def given_up(problem: Problem, x: np.ndarray, iterations: int) -> Attempt:
    point = problem.evaluate(problem.clip(x))
    return Attempt(point, problem.residual(point), False, iterations)
