import math

import networkx
import pytest

import fleetmip
from fleetmip.data.bifuel import covering, demand, round_trips
from tests.helpers import edges, public_data, road, road_document


def driven(instance, trip=0):
    return "".join(instance.ids[node] for node in instance.round_trips.legs(trip)[0])


def trip(origin, destination, flow=1, **more):
    return {"origin": origin, "destination": destination, "flow": flow, **more}


def test_of_equal_paths_the_one_with_fewer_edges_wins_despite_rounding():
    assert (
        driven(road(edges=edges("A B 0.1", "B C 0.1", "C D 0.1", "A C 0.2", "A D 0.30000000000000004")))
        == "AD"
    )
    assert driven(road(edges=edges("A B 0.1", "B D 0.7", "A D 0.8"))) == "AD"  # 0.1 + 0.7 < 0.8 in binary


@pytest.mark.parametrize(("order", "way"), [("ABCDEF", "ABFDFB"), ("ACBDEF", "ACEDEC"), ("FEDCBA", "ACEDEC")])
def test_then_the_one_whose_nodes_come_first_counted_from_the_origin(order, way):
    square = edges("A B 1", "B F 1", "F D 1", "A C 1", "C E 1", "E D 1")
    assert driven(road(nodes=[{"id": name} for name in order], edges=square)) == way


def test_a_directed_network_has_its_own_way_back():
    assert driven(road(directed=True, edges=edges("A B 1", "B D 1", "D C 1", "C A 1"))) == "ABDC"


def test_a_zone_is_left_and_entered_but_not_passed():
    nodes = [{"id": "A", "through": False}, {"id": "B", "through": False}, {"id": "C"}, {"id": "D"}]
    assert driven(road(nodes=nodes, edges=edges("A B 1", "B D 1", "A C 5", "C D 5"))) == "ACDC"


def test_a_stated_path_is_followed_and_repeated_trips_add_up():
    trips = [trip("A", "C", 2), trip("A", "C", 3, path=list("ABC")), trip("C", "A", 7), trip("A", "C", 4)]
    instance = road(edges=edges("A B 4", "B C 6", "A C 1", "A C 3"), trips=trips)
    assert instance.round_trips.flow.tolist() == [6, 3, 7]
    assert [driven(instance, q) for q in range(3)] == ["AC", "ABCB", "CA"]
    assert instance.round_trips.distance.tolist() == [2, 20, 2]


def test_a_trip_within_one_node_is_dropped_with_one_warning():
    with pytest.warns(fleetmip.FleetmipWarning, match="a flow of 5 in all: 'B'"):
        instance = road(trips=[trip("B", "B", 5), trip("A", "D", 10)])
    assert instance.replace(name="road") == road()


def test_gravity_flows():
    nodes = [{"id": "D", "weight": 5}, {"id": "B"}, {"id": "A", "weight": 2}, {"id": "C", "weight": 3}]
    trips = road(nodes=nodes, trips=None).round_trips
    assert list(zip(trips.origin, trips.destination, strict=True)) == [(0, 2), (0, 3), (2, 3)]
    assert trips.flow == pytest.approx([10 / 20**1.5, 15 / 10**1.5, 6 / 10**1.5])


def test_gravity_flows_of_the_25_node_network_have_their_published_sum():
    instance = fleetmip.read(public_data("networks", "net25"), sheets={"optima": None}, range=8, stations=1)
    assert instance.round_trips.flow.sum() == pytest.approx(17690.928, abs=1e-3)


def test_lengths_that_differ_by_direction_are_pointed_out():
    with pytest.warns(fleetmip.FleetmipWarning, match="between 'D' and 'A' differ by direction"):
        road(edges=edges("A D 4", "D A 5"))


WEIGHTED = [{"id": name, "weight": 1} for name in "ABCD"]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"edges": edges("A B 1")}, r"trips\[0\]: the trip from 'A' to 'D' has no path$"),
        ({"edges": []}, "has no path$"),
        ({"directed": True}, "from 'A' to 'D' has no path back"),
        ({"nodes": [{"id": n, "through": False} for n in "ABCD"]}, "no path .*'through' is false"),
        (
            {"nodes": WEIGHTED, "trips": None, "edges": edges("A B 1", "B C 1")},
            "gravity .* 'A' to 'D' has no",
        ),
        (
            {"nodes": WEIGHTED, "trips": None, "edges": edges("A B 0", "B C 1", "C D 1")},
            "no distance between",
        ),
        ({"trips": None}, "trips: is required, unless"),
        ({"trips": []}, "trips: none leads"),
        ({"trips": [trip("A", "X")]}, r"trips\[0\].destination: there is no node 'X'"),
        ({"trips": [trip("A", "D", -1)]}, r"trips\[0\].flow: should be greater than or equal to 0"),
        ({"trips": [trip("A", "C", path=["A", "C"])]}, r"trips\[0\].path: no edge leads from 'A' to 'C'"),
        ({"trips": [trip("A", "C", path=["A", "B"])]}, "path: should run from 'A' to 'C'"),
        ({"trips": [trip("A", "C", path=[])]}, "path: should run from"),
        ({"edges": edges("A X 1")}, r"edges\[0\].to: there is no node 'X'"),
        ({"edges": [{"form": "A", "to": "B", "length": 1}]}, "unknown field 'form'; did you mean 'from'"),
        ({"edges": edges("A D nan")}, "length: should be a finite number"),
        ({"nodes": [{"id": n} for n in "ABCDA"]}, "the id 'A' is used by 2 nodes"),
        ({"nodes": [{"id": "A"}] * 20_001}, "nodes: 20,001 are more than the limit"),
        ({"existing": ["X"]}, r"existing\[0\]: there is no node 'X'"),
        ({"clean_emission": 0.3}, "clean_emission: 0.3 is more than fossil_emission 0.2"),
        ({"initial_fuel": 1.5}, "initial_fuel: should be less than or equal to 1"),
        ({"range": 0}, "range: should be greater than 0"),
        ({"stations": 1.5}, "stations: should be a valid integer"),
    ],
)
def test_bad_input_names_its_place(fields, message):
    with pytest.raises(fleetmip.InputError, match=f"^instance: .*{message}"):
        fleetmip.read(road_document(**fields))


def test_too_much_driving_is_refused(monkeypatch):
    monkeypatch.setattr(covering, "MAX_MEMBERS", 5)
    with pytest.raises(fleetmip.ModelTooLargeError, match="more than the limit of 5 nodes"):
        fleetmip.solve(road())
    monkeypatch.setattr(round_trips, "MAX_ARCS", 5)
    with pytest.raises(fleetmip.InputError, match="more than the limit of 5 edges"):
        road()
    monkeypatch.setattr(demand, "MAX_TRIPS", 5)
    with pytest.raises(fleetmip.InputError, match="make 6 trips"):
        road(nodes=WEIGHTED, trips=None)


@pytest.mark.parametrize(
    ("fields", "message"),
    [({"stations": 5}, "candidates is 4"), ({"existing": ["A", "B"]}, "existing ones, which number 2")],
)
def test_an_impossible_count_is_infeasible(fields, message):
    result = fleetmip.solve(road(**fields))
    assert result.status == "infeasible"
    assert message in result.message


@pytest.mark.parametrize("nodes", [2, 3, 4, 60])
def test_the_generator_follows_the_papers_recipe(nodes):
    instance = fleetmip.generate("bifuel", seed=7, nodes=nodes, origins=2)
    point = {node.id: (node.x, node.y) for node in instance.nodes}
    complete = networkx.Graph(
        (i, j, {"weight": math.dist(point[i], point[j])}) for i in point for j in point if i != j
    )
    expected = {frozenset(pair) for pair in networkx.minimum_spanning_tree(complete).edges}
    for i in point:
        nearest = sorted(complete[i], key=lambda j, i=i: complete[i][j]["weight"])[:2]
        expected |= {frozenset((i, j)) for j in nearest}
    assert {frozenset((edge.from_, edge.to)) for edge in instance.edges} == expected
    assert sum(node.weight > 0 for node in instance.nodes) == 2


def test_the_bundled_example_is_the_generators():
    made = fleetmip.generate("bifuel", seed=3, nodes=40, origins=15, stations=6, range=30)
    assert fleetmip.read("example:bifuel") == made
    with pytest.raises(fleetmip.InputError, match="origins: 11 are more than the 10 nodes"):
        fleetmip.generate("bifuel", nodes=10, origins=11)
