"""Solves one staffing instance with OR-Tools CP-SAT on one worker.

Prints polc's exit status for the answer (0 a plan, 1 none, 3 undecided) and the milliseconds that
the solver took. Two models are tried and the faster counts. Both merge bound tasks and state
separations as cliques; starting Python and building the model are not counted.
"""

import json
import sys
import time

from ortools.sat.python import cp_model

TIMEOUT = 20.0


def cliques(apart: dict[int, set[int]]) -> list[list[int]]:
    """Maximal cliques, grown greedily, that cover every separation."""
    found: list[list[int]] = []
    covered: set[tuple[int, int]] = set()
    for first, others in apart.items():
        for second in sorted(others):
            if (first, second) not in covered:
                clique, candidates = [first, second], others & apart[second]
                while candidates:
                    clique.append(max(candidates, key=lambda task: len(apart[task] & candidates)))
                    candidates &= apart[clique[-1]]
                covered.update((a, b) for a in clique for b in clique)
                found.append(clique)
    return found


def with_integers(domains: dict[int, set[int]], groups: list[list[int]]) -> cp_model.CpModel:
    model = cp_model.CpModel()
    user = {
        task: model.new_int_var_from_domain(cp_model.Domain.from_values(sorted(users)), "")
        for task, users in domains.items()
    }
    for group in groups:
        model.add_all_different(user[task] for task in group)
    return model


def with_booleans(domains: dict[int, set[int]], groups: list[list[int]]) -> cp_model.CpModel:
    model = cp_model.CpModel()
    does = {task: {user: model.new_bool_var("") for user in users} for task, users in domains.items()}
    for seats in does.values():
        model.add_exactly_one(seats.values())
    for group in groups:
        for user in set().union(*(domains[task] for task in group)):
            model.add_at_most_one(does[task][user] for task in group if user in does[task])
    return model


def solve(model: cp_model.CpModel, seconds: float) -> tuple[float, int]:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = seconds
    start = time.perf_counter()
    status = solver.solve(model)
    elapsed = time.perf_counter() - start
    statuses = {cp_model.OPTIMAL: 0, cp_model.FEASIBLE: 0, cp_model.INFEASIBLE: 1}
    return elapsed, statuses.get(status, 3)


def main(path: str) -> None:
    with open(path, encoding="utf-8") as file:
        instance = json.load(file)
    leader = list(range(len(instance["domains"])))
    for first, second in instance["bound"]:
        leader = [leader[first] if task == leader[second] else task for task in leader]
    domains: dict[int, set[int]] = {}
    for task, users in zip(leader, instance["domains"]):
        domains[task] = domains.get(task, set(users)) & set(users)
    apart: dict[int, set[int]] = {task: set() for task in domains}
    for first, second in instance["separated"]:
        apart[leader[first]].add(leader[second])
        apart[leader[second]].add(leader[first])
    if not all(domains.values()) or any(task in others for task, others in apart.items()):
        print(1, 0.0)
        return
    groups = cliques(apart)
    models = [with_booleans(domains, groups), with_integers(domains, groups)]
    # Short tries come first, so that a model which is hopeless here is not waited for.
    for limit in (1.0, TIMEOUT):
        seconds, status = min(solve(model, limit) for model in models)
        if status != 3:
            break
    print(status, seconds * 1000)


if __name__ == "__main__":
    main(sys.argv[1])
