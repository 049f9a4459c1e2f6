import math
from dataclasses import replace

import osmium
import pytest

from support.small_maps import PLANE, way, write_map
from tsr_fusion.map.index import MapIndex
from tsr_fusion.map.survey_file import read_survey
from tsr_tools.review.store import Change
from tsr_tools.survey.comparison import SurveyMap
from tsr_tools.survey.entries import Entry, stored_entries
from tsr_tools.survey.export import GEOJSON, OSM, export_accepted
from tsr_tools.survey.merging import Proposal
from tsr_tools.survey.sign_tags import labels_in
from tsr_tools.survey.store import SurveyStore

ROAD = [
    way(1, [(0, 0), (100, 0), (210, 0)], maxspeed="100", name='<b>"Main" & Co'),
    way(2, [(210, 0), (400, 0), (600, 0)], maxspeed="70", maxspeed_conditional="50 @ wet"),
    way(3, [(600, 0), (900, 0)]),
]
NODES = [
    (100, 0, {"traffic_sign:backward": "DE:276"}),
    (400, 0, {"traffic_sign:forward": "DE:274[70];DE:276"}),
    (700, -5, {"traffic_sign": "maxspeed", "maxspeed": "60", "direction": "W"}),
    (800, -5, {"highway": "give_way"}),
]


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    path = write_map(tmp_path_factory.mktemp("map") / "map.osm", ROAD)
    nodes = "".join(
        '<node id="{}" lat="{:.7f}" lon="{:.7f}">'.format(900 + n, *PLANE.to_geographic(x, y))
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</node>"
        for n, (x, y, tags) in enumerate(NODES)
    )
    path.write_text(path.read_text().replace("<way", nodes + "<way", 1))
    with MapIndex(path) as index:
        yield SurveyMap(index)


def proposal(label, x, westward=False, **fields):
    place = PLANE.to_geographic(x, 4.0 if westward else -4.0)
    facts = ("right", None, 2.3, 1.0, 0.9, False, (), (), 1, ("run",), 1.75e9)
    return replace(Proposal(label, *place, math.pi * westward, *facts), **fields)


@pytest.mark.parametrize(
    ("sign", "status", "words"),
    [
        (proposal("274-70", 390), "known", "node 901"),
        (proposal("276", 405), "known", "node 901"),
        (proposal("276", 405, westward=True), "new", "no such sign"),
        (proposal("276", 100), "new", "no such sign"),
        (proposal("276", 100, westward=True), "known", "node 900"),
        (proposal("274-70", 200), "new", "maxspeed agrees"),
        (proposal("274-80", 300), "conflicting", "Way 2 has maxspeed 70, but the sign says 80"),
        (proposal("274-100", 200), "conflicting", "Way 2 has maxspeed 70"),
        (proposal("274-50", 300, plates=(("1053-35", "wet"),)), "new", "no such sign"),
        (proposal("274-120", 300, variable=True), "new", "no such sign"),
        (proposal("278-70", 300), "conflicting", "keeps maxspeed 70"),
        (proposal("278-70", 595), "new", "no such sign"),
        (proposal("274-60", 702), "known", "no maxspeed"),
        (proposal("274-80", 702), "conflicting", "The map has 274-60"),
        (proposal("274-80", 702, westward=True), "new", "no maxspeed"),
        (proposal("206", 800), "conflicting", "The map has 205"),
        (proposal("unknown", 800), "new", "not read"),
    ],
)
def test_status(world, sign, status, words):
    comparison = world.compare(sign)
    assert (comparison.status, words in comparison.reason) == (status, True), comparison.reason


@pytest.mark.parametrize(
    ("value", "labels"),
    [
        ("DE:274-70", ["274-70"]),
        ("DE:274[100];DE:274(80),DE:1053-35", ["274-100", "274-80", "1053-35"]),
        ("DE:274-57", ["274-70"]),
        ("DE:274-56[120]", ["274-120"]),
        ("DE:274.1[30);274.1:20", ["274.1", "274.1-20"]),
        ('DE:101,"205 m; Brücke"', ["101"]),
        ("DE:222-20", ["222"]),
        ("city_limit", ["310", "311"]),
        ("destination", []),
    ],
)
def test_tags_as_mappers_write_them(value, labels):
    assert list(labels_in(value, {})) == labels


def test_the_export_has_what_was_accepted(world, tmp_path):
    signs = [
        proposal("274-80", 300, plates=(("1000-30", "note"),)),
        proposal("276", 300.5, height=3.0),
        proposal("274-70", 400),
        proposal("274-120", 50, side="overhead", variable=True),
        proposal("306", 500),
    ]
    verdicts = ["accepted"] * 4 + ["rejected"]
    export_accepted(
        [Entry(n, s, world.compare(s), verdicts[n]) for n, s in enumerate(signs)], tmp_path
    )
    nodes = [(n.id, n.location.lon, dict(n.tags)) for n in osmium.FileProcessor(tmp_path / OSM)]
    assert [node[0] for node in nodes] == [-1, -2]
    assert nodes[0][1] == pytest.approx(signs[1].longitude, abs=1e-7)
    assert "Way 2 has maxspeed 70" in nodes[0][2].pop("fixme")
    usual = {"direction": "270", "source": "survey"}
    assert nodes[0][2] == {"traffic_sign": "DE:276;274-80,1000-30", "maxspeed": "80"} | usual
    assert nodes[1][2] == {"traffic_sign": "maxspeed", "maxspeed": "signals"} | usual
    read = read_survey(tmp_path / GEOJSON)
    assert [each.sign.code for each in read] == ["274-80", "276", "274-70", "274-120"]
    assert (read[0].way_id, read[0].heading, read[3].overhead) == (2, 0.0, True)


def test_decisions_outlast_further_passes(world, tmp_path):
    first = proposal("274-80", 300)
    choice = {"verdict": "accepted", "label": "274-60"}
    choice |= {"latitude": first.latitude, "longitude": first.longitude}
    with SurveyStore(tmp_path / "survey.sqlite") as store:
        store.update([first, proposal("306", 500)])
        store.decide([Change(1, 0, choice)])
        store.update([proposal("276", 300, height=3.1), proposal("274-80", 304, passes=2)])
        entries = stored_entries(store, world)
    assert [(e.sign.label, e.verdict, e.sign.passes) for e in entries] == [
        ("274-60", "accepted", 2),
        ("306", "open", 1),
        ("276", "open", 1),
    ]
    assert entries[0].sign.position == first.position
