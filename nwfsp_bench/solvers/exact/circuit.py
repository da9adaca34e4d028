"""CP-SAT's circuit constraint on the arcs that the subtour LP leaves."""

import math

import numpy as np
from ortools.sat.python import cp_model

from nwfsp_bench.bounds.subtour import Certificate
from nwfsp_bench.problem.clock import Clock
from nwfsp_bench.solvers.hybrid.assembly import sequence_of
from nwfsp_bench.solvers.hybrid.context import Context

_SECONDS_PER_ARC = 2e-4  # to build and load a model, which cannot be interrupted


def close_by_circuit(context: Context, certificate: Certificate, target: int, clock: Clock) -> bool:
    """Find the best sequence that ends by `target`, or prove that there is none. False if the model is too large."""
    best, problem = context.best, context.best.problem
    allowed = certificate.arcs_within(target)
    tails, heads = np.nonzero(allowed)
    if len(tails) * _SECONDS_PER_ARC > clock.left():
        return False
    if not (allowed.any(axis=0).all() and allowed.any(axis=1).all()):
        best.prove(target + 1, "subtour")
        return True

    model = cp_model.CpModel()
    arcs = [model.new_bool_var("") for _ in tails]
    model.add_circuit(list(zip(tails.tolist(), heads.tolist(), arcs, strict=True)))
    # Makespans are counted from the assignment bound, which keeps the coefficients small.
    offset = context.assignment.value
    excess = model.new_int_var(best.bound.value - offset, target - offset, "excess")
    length = cp_model.LinearExpr.weighted_sum(arcs, context.reduced[tails, heads].tolist())
    if problem.can_wait:
        model.add(excess >= length)
        starts = [model.new_int_var(date, max(date, target), "") for date in problem.release[:-1].tolist()]
        for job, start in enumerate(starts):
            model.add(excess + offset >= start + int(problem.costs[job, -1]))
        for tail, head, arc in zip(tails.tolist(), heads.tolist(), arcs, strict=True):
            if problem.jobs not in (tail, head):
                model.add(starts[head] >= starts[tail] + int(problem.costs[tail, head])).only_enforce_if(arc)
    else:
        model.add(excess == length)
    model.minimize(excess)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = clock.left() == math.inf
    solver.parameters.max_time_in_seconds = clock.left()
    status = solver.solve(model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        best.offer(sequence_of(heads[[solver.boolean_value(arc) for arc in arcs]]))  # arcs are in order of tail
    if status == cp_model.INFEASIBLE:
        best.prove(target + 1, "branch-and-cut")
    elif status == cp_model.MODEL_INVALID:  # sums that could pass 2^63
        return False
    else:
        best.prove(min(offset + math.floor(max(solver.best_objective_bound, 0)), target + 1), "branch-and-cut")
        if status != cp_model.OPTIMAL and clock.left() == math.inf:
            raise KeyboardInterrupt  # CP-SAT caught the signal, and nothing else stops it early
    return True
