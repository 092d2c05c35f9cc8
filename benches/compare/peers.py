"""Other solvers, on set systems. Each returns its discrepancy and its seconds."""

import time
from typing import Any

import numpy as np
from iterstrat.ml_stratifiers import MultilabelStratifiedKFold
from numpy.typing import NDArray
from ortools.sat.python import cp_model
from problems import Problem


def discrepancy(problem: Problem, signs: NDArray[Any]) -> int:
    return max(abs(int(signs[members].sum())) for members in problem["sets"])


def cp_sat(problem: Problem, limit: float) -> tuple[int | None, float]:
    """Eight workers minimise the largest imbalance. Building the model is not timed."""
    model = cp_model.CpModel()
    plus = [model.new_bool_var("") for _ in range(problem["elements"])]
    largest = model.new_int_var(0, max(map(len, problem["sets"])), "")
    for members in problem["sets"]:
        imbalance = 2 * cp_model.LinearExpr.sum([plus[element] for element in members]) - len(members)
        model.add(imbalance <= largest)
        model.add(-imbalance <= largest)
    model.minimize(largest)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 8
    started = time.perf_counter()
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    seconds = time.perf_counter() - started
    return discrepancy(problem, np.array([2 * solver.value(x) - 1 for x in plus])) if found else None, seconds


def label_matrix(problem: Problem) -> NDArray[Any]:
    labels = np.zeros((problem["elements"], len(problem["sets"])), bool)
    for label, members in enumerate(problem["sets"]):
        labels[members, label] = True
    return labels


def iterative_stratification(problem: Problem) -> tuple[int, float]:
    labels = label_matrix(problem)
    started = time.perf_counter()
    _, fold = next(MultilabelStratifiedKFold(2, shuffle=True, random_state=0).split(labels, labels))
    seconds = time.perf_counter() - started
    signs = np.ones(len(labels), int)
    signs[fold] = -1
    return discrepancy(problem, signs), seconds
