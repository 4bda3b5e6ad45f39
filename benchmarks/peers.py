"""Runs one peer on a table of empty legs with a node for each load; node 0 is home.

python benchmarks/peers.py PEER TABLE.npy SECONDS

Each peer is imported only here, in a process of its own: OR-Tools and HiGHS cannot share one.
"""

import json
import sys

import numpy as np


def lkh(table, seconds):
    import elkai

    return elkai.DistanceMatrix(table.tolist()).solve_tsp(runs=1)[:-1], False


def pyvrp(table, seconds):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in table],
        clients=[pyvrp.Client(location=node) for node in range(1, len(table))],
        depots=[pyvrp.Depot(location=0)],
        vehicle_types=[pyvrp.VehicleType(1)],
        distance_matrices=[table],
        duration_matrices=[np.zeros_like(table)],
    )
    route = pyvrp.solve(data, MaxRuntime(seconds), display=False).best.routes()[0]
    return [0, *(visit.idx + 1 for visit in route if visit.is_client())], False


def ortools(table, seconds):
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(len(table), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(table.tolist()))
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    metaheuristics = routing_enums_pb2.LocalSearchMetaheuristic
    search.local_search_metaheuristic = metaheuristics.GUIDED_LOCAL_SEARCH
    search.time_limit.FromSeconds(int(seconds))
    solution, tour, index = model.SolveWithParameters(search), [], model.Start(0)
    while solution and not model.IsEnd(index):
        tour.append(manager.IndexToNode(index))
        index = solution.Value(model.NextVar(index))
    return tour, False


def cpsat(table, seconds):
    from ortools.sat.python import cp_model

    model, nodes = cp_model.CpModel(), range(len(table))
    arcs = [(i, j, model.new_bool_var("")) for i in nodes for j in nodes if i != j]
    model.add_circuit(arcs)
    lengths = [int(table[i, j]) for i, j, _ in arcs]
    model.minimize(cp_model.LinearExpr.weighted_sum([used for *_, used in arcs], lengths))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.linearization_level = 2  # puts the circuit and its cuts into the LP
    solver.parameters.num_workers = 1  # on two cores this proves sooner than 2 or 8 workers
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return [], False
    after, tour = {i: j for i, j, used in arcs if solver.value(used)}, [0]
    while after[tour[-1]]:
        tour.append(after[tour[-1]])
    return tour, status == cp_model.OPTIMAL


def vroom(table, seconds):
    from datetime import timedelta

    import vroom

    problem = vroom.Input()
    problem.set_durations_matrix(profile="car", matrix_input=table.astype(np.uint32))
    problem.add_vehicle(vroom.Vehicle(1, start=0, end=0))
    problem.add_job([vroom.Job(node, location=node) for node in range(1, len(table))])
    found = problem.solve(exploration_level=5, nb_threads=2, timeout=timedelta(seconds=seconds))
    return found.routes["location_index"].tolist()[:-1], False


PEERS = {"LKH 3": lkh, "PyVRP": pyvrp, "OR-Tools": ortools, "CP-SAT": cpsat, "VROOM": vroom}

if __name__ == "__main__":
    peer, path, seconds = sys.argv[1:]
    table = np.load(path)
    tour, is_proven = PEERS[peer](table, float(seconds))
    if sorted(tour) == list(range(len(table))):
        print(json.dumps({"empty": int(table[tour, np.roll(tour, -1)].sum()), "proven": is_proven}))
