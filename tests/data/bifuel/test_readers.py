import random
import warnings

import pytest

import fleetmip
from tests.helpers import public_data, road

FOLDER = {
    "nodes.csv": "id\nA\nB\nC\nD\n",
    "edges.csv": "from,to,length\nA,B,4\nB,C,6\nC,D,10\n",
    "trips.csv": "origin,destination,flow\nA,D,10\n",
    "settings.csv": "name,value\nname,road\nrange,8\nstations,1\n",
}
TNTP = {
    "Town_net.tntp": """<NUMBER OF ZONES> 3\t\t
<NUMBER OF NODES> 5
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 6
<ORIGINAL HEADER>~ tail head
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;
\t1\t3\t900\t1\t9\t;
\t3\t2\t900\t1\t9\t;
\t1\t4\t900\t5\t1\t;
\t4\t2\t900\t6\t1\t;
\t2\t5\t900\t7\t1\t;
\t5\t1\t900\t8;
""",
    "Town_trips.tntp": """<TOTAL OD FLOW> 35
<END OF METADATA>
~ a comment
Origin \t1
  1 : 0.0;  2 :  10.0;
  3 : 0;
Origin 2
1:25""",
    "Town_node.tntp": "Node\tX\tY\t;\n" + "".join(f"{k}\t{k}\t{-k}\t;\n" for k in range(1, 6)),
}


def written(folder, files, encoding="utf-8"):
    for name, text in files.items():
        if text is not None:
            (folder / name).write_bytes(text.encode(encoding))
    return folder


def read_town(folder, **changed):
    files = TNTP | {f"Town_{part}.tntp": text for part, text in changed.items()}
    return fleetmip.read(written(folder, files) / "Town_net.tntp", range=10, stations=1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t", " , "])
def test_a_folder_reads_as_the_json_does(tmp_path, encoding, delimiter):
    files = {name: text.replace(",", delimiter).replace("\n", "\r\n\r\n") for name, text in FOLDER.items()}
    assert fleetmip.read(written(tmp_path, files, encoding)) == road()


def test_a_folder_with_every_column(tmp_path):
    files = {
        "Nodes.CSV": 'ID,Weight,Station cost,candidate,existing\n007,2,5,no,\nNA,,,TRUE,1\n"a, b",3\n',
        "edges.csv": 'length,from,to\n1,007,NA\n2,NA,"a, b"\n9,007,"a, b"\n',
        "trips.csv": 'origin,destination,flow,path\n007,"a, b",4,"007 > a, b"\n007,NA,1,007 NA\nNA,007,1,\n',
        "optima.csv": "something,else\n",
    }
    instance = fleetmip.read(written(tmp_path, files), range=8, stations=1)
    assert instance.ids == ("007", "NA", "a, b")
    assert (instance.is_site.tolist(), instance.is_existing.tolist()) == ([0, 1, 1], [0, 1, 0])
    assert instance.building_costs.tolist() == [5, 0, 0]
    assert instance.round_trips.distance.tolist() == [18, 2, 2]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("edges.csv", None, "cannot tell the problem from .* bifuel needs .* nodes and edges"),
        ("edges.csv", "from,to\nA,B\n", "edges.csv: line 1: the column 'length' is missing"),
        (
            "edges.csv",
            "from,to,length\n\nA,D,far\n",
            "edges.csv: line 3, column 'length': should be a number",
        ),
        ("edges.csv", "from,to,length\nA,D,1,5\n", "edges.csv: line 2: has 4 values"),
        (
            "edges.csv",
            "from,to,length\nA,D,1\nA,E,1\n",
            "edges.csv: line 3, column 'to': there is no node 'E'",
        ),
        ("edges.csv", "from,to,length\nA,B,1\n", "trips.csv: line 2: the trip from 'A' to 'D' has no path"),
        ("nodes.csv", "id,wieght\nA,1\n", "column 'wieght': is not known; did you mean 'weight'"),
        ("nodes.csv", "id,id\nA,A\n", "2 columns named 'id'"),
        ("settings.csv", "range,8\nrange,9\n", "settings.csv: line 2: 'range' is set twice"),
        ("settings.csv", None, "range: is required; stations: is required; .* with --set"),
    ],
)
def test_a_fault_in_a_folder_names_its_file_and_line(tmp_path, name, text, message):
    with pytest.raises(fleetmip.InputError, match=message):
        fleetmip.read(written(tmp_path, FOLDER | {name: text}))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"nodes.csv": "id,height\nA,1\nB\nC\nD\n"}, "ignoring 'height'"),
        ({"settings.csv": None, "setting.csv": "range,1"}, "should it be named settings"),
    ],
)
def test_what_a_folder_holds_in_vain_is_pointed_out(tmp_path, files, message):
    with pytest.warns(fleetmip.FleetmipWarning, match=message):
        fleetmip.read(written(tmp_path, FOLDER | files), range=8, stations=1)


def test_tntp(tmp_path):
    instance = read_town(tmp_path)
    assert (instance.name, instance.directed, instance.nodes[2].y) == ("Town", True, -3)
    assert instance.round_trips.flow.tolist() == [10, 25]
    assert instance.round_trips.legs(0) == ([0, 3, 1, 4], [5, 6, 7, 8])  # not through zone 3
    assert fleetmip.read(tmp_path, range=10, stations=1) == instance
    fleetmip.write(instance, tmp_path / "copy.json")
    assert fleetmip.read(tmp_path / "copy.json") == instance


@pytest.mark.parametrize(
    ("part", "old", "new", "message"),
    [
        ("net", "\t5\t1\t900\t8;", "", "Town_net.tntp: line 4: states 6 links, but there are 5"),
        ("net", "900\t8", "900\t-8", "Town_net.tntp: line 14: length should be at least 0"),
        ("net", "\t5\t1\t900", "\t6\t1\t900", "line 14: with node 6, the links join 6 nodes"),
        (
            "net",
            "\t5\t1\t900",
            "\t5\t2\t900",
            "Town_trips.tntp: line 8: the trip from '2' to '1' has no path",
        ),
        ("net", "NODES> 5", "NODES> 1e9", "line 2: more than the limit"),
        ("trips", "1:25", "1 25", "Town_trips.tntp: line 8: expected"),
        ("node", "\t-2\t;", "", "Town_node.tntp: line 3: expected at least 3 values"),
    ],
)
def test_a_fault_in_tntp_names_its_file_and_line(tmp_path, part, old, new, message):
    with pytest.raises(fleetmip.InputError, match=message):
        read_town(tmp_path, **{part: TNTP[f"Town_{part}.tntp"].replace(old, new)})


def test_tntp_needs_its_trips_whole(tmp_path):
    with pytest.raises(fleetmip.InputError, match=r"they belong in Town_trips\.tntp"):
        read_town(tmp_path, trips=None)
    with pytest.warns(fleetmip.FleetmipWarning, match="add up to 10, not 35"):
        read_town(tmp_path, trips=TNTP["Town_trips.tntp"].removesuffix("1:25"))
    with pytest.raises(fleetmip.InputError, match=r"name the _net\.tntp file"):
        fleetmip.read(tmp_path / "Town_trips.tntp")


@pytest.mark.filterwarnings("ignore:.*to itself are dropped")
@pytest.mark.parametrize(
    ("path", "nodes", "links", "flow"),
    [
        ("SiouxFalls/SiouxFalls", 24, 76, 360600),
        ("Eastern-Massachusetts/EMA", 74, 258, 65576.375),
        ("Anaheim/Anaheim", 416, 914, 104694.4),
        ("Chicago-Sketch/ChicagoSketch", 933, 2950, 1260907.44 - 123414),
    ],
)
def test_the_public_networks_have_their_published_sizes(path, nodes, links, flow):
    instance = fleetmip.read(public_data("tntp", f"{path}_net.tntp"), range=60, stations=2)
    assert (len(instance.nodes), len(instance.edges)) == (nodes, links)
    assert instance.round_trips.flow.sum() == pytest.approx(flow)


@pytest.mark.parametrize(("files", "entry"), [(FOLDER, ""), (TNTP, "Town_net.tntp")])
@pytest.mark.slow
def test_damaged_files_give_an_instance_or_a_clear_error(tmp_path, files, entry):
    draw, refused = random.Random(0), 0
    for _ in range(300):
        name = draw.choice(list(files))
        at = draw.randrange(len(files[name]))
        junk = draw.choice(["", "\n", ",", ";", ":", '"', "<", "-", "1e999", "0", " ", "[", "Origin"])
        damaged = files[name][:at] + junk + files[name][at + draw.randrange(12) :]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fleetmip.FleetmipWarning)
            try:
                fleetmip.read(written(tmp_path, files | {name: damaged}) / entry, range=8, stations=1)
            except fleetmip.InputError as error:
                assert str(tmp_path) in str(error)
                refused += 1
    assert 50 < refused < 300
