import gzip
import sqlite3
from contextlib import closing

import osmium
import pytest

from support.small_maps import PLANE, way, write_map
from tsr_common.errors import InputError
from tsr_fusion.map import index as index_module
from tsr_fusion.map import osm_file, surroundings
from tsr_fusion.map.index import MapIndex

WAYS = [
    way(1, [(0, 0), (3000, 0)], maxspeed="70", name="Straße <b>"),
    way(2, [(0, 0), (0, 100)], "residential"),
    way(3, [(0, 0), (-50, 0)], "footway"),
]
JOSM = """<?xml version='1.0' encoding='UTF-8'?>
<osm version='0.6' generator='JOSM'>
  <way id='-7' action='modify'><nd ref='5'/><nd ref='-2'/><tag k='highway' v='primary'/></way>
  <way id='8' action='delete'><nd ref='5'/><nd ref='4'/><tag k='highway' v='primary'/></way>
  <way id='9'><nd ref='5'/><nd ref='4'/><nd ref='99'/><nd ref='3'/><nd ref='6'/>
    <tag k='highway' v='primary'/></way>
  <node id='5' lat='49.000' lon='8.4'/><node id='-2' action='modify' lat='49.001' lon='8.4'/>
  <node id='4' lat='49.000' lon='8.401'/><node id='3' lat='49.000' lon='8.403'/>
  <node id='6' action='delete' lat='49.000' lon='8.404'/>
</osm>"""


def roads_of(path, cache=None):
    with MapIndex(path, cache) as index:
        return sorted(index.roads_in(-90, -180, 90, 180))


@pytest.fixture
def small(tmp_path):
    return write_map(tmp_path / "small.osm", WAYS)


def test_extent_and_boxes(small):
    with MapIndex(small) as index:
        assert index.ways == 2
        assert index.extent.contains(*PLANE.to_geographic(10, 10))
        assert not index.extent.contains(*PLANE.to_geographic(10, 200))
        box = (*PLANE.to_geographic(1500, -10), *PLANE.to_geographic(1510, 10))
        (road,) = index.roads_in(*box)  # though it has no node there
        assert (road.way_id, road.tags["name"]) == (1, "Straße <b>")
        assert not list(index.roads_in(0, 0, 1, 1))


def test_formats_agree_whatever_the_name(small, tmp_path, monkeypatch):
    with osmium.SimpleWriter(tmp_path / "a.osm.pbf") as writer:
        for item in osmium.FileProcessor(small):
            writer.add(item)
    (tmp_path / "a.osm.pbf").rename(tmp_path / "download")
    (tmp_path / "b.osm.gz").write_bytes(gzip.compress(small.read_bytes()))
    (tmp_path / "c.osm").write_text(small.read_text().replace("UTF-8", "UTF-16"), "utf-16")
    expected = roads_of(small)
    monkeypatch.setattr(osm_file, "_IN_MEMORY_BYTES", 0)
    assert [roads_of(tmp_path / name) for name in ("download", "b.osm.gz", "c.osm")] == [
        expected
    ] * 3


def test_an_editors_file(tmp_path):
    path = tmp_path / "josm.osm"
    path.write_text(JOSM)
    assert [(road.way_id, road.points) for road in roads_of(path)] == [
        (-7, [(49.0, 8.4), (49.001, 8.4)]),
        (9, [(49.0, 8.4), (49.0, 8.401)]),
    ]
    with MapIndex(path) as index:
        assert "1 ways lack some of their nodes" in index.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG", "not an OpenStreetMap file"),
        (JOSM[:300].encode(), "not a readable"),
        (b"<html></html>", "not a readable"),
        (b"\x00\x00\x00\x0d\x0a\x09OSMHeader\x18", "not a readable"),
        (b"\x1f\x8b\x08junk", "not a readable"),
        (b"<osm version='0.6'/>", "no drivable road"),
        (b"<osmChange version='0.6'/>", "a change file"),
        (b"<!DOCTYPE osm [<!ENTITY a 'b'>]><osm version='0.6'/>", "entity"),
    ],
)
def test_bad_files_are_named_and_leave_nothing(tmp_path, content, cause):
    (tmp_path / "bad.osm").write_bytes(content)
    with pytest.raises(InputError, match=f"bad.osm: .*{cause}"):
        MapIndex(tmp_path / "bad.osm", tmp_path / "cache")
    assert not list((tmp_path / "cache").iterdir())


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "none.osm", tmp_path):
        with pytest.raises(InputError, match="cannot read the map"):
            MapIndex(path)


def test_the_cache_is_used_until_the_map_or_the_format_changes(small, monkeypatch):
    def inode():
        with MapIndex(small) as index:
            return index.cache_file.stat().st_ino

    first = inode()
    assert inode() == first
    monkeypatch.setattr(index_module, "FORMAT_VERSION", 0)
    assert inode() != first
    small.write_text(small.read_text().replace('"70"', '"80"'))
    assert roads_of(small)[0].tags["maxspeed"] == "80"


@pytest.mark.parametrize("damage", ["cut", "garbage", "tile"])
def test_a_damaged_cache_is_rebuilt(small, tmp_path, damage):
    expected = roads_of(small, tmp_path / "cache")
    (file,) = (tmp_path / "cache").iterdir()
    if damage == "tile":
        with closing(sqlite3.connect(file)) as database, database:
            database.execute("UPDATE tiles SET data = substr(data, 1, 20)")
    else:
        file.write_bytes(file.read_bytes()[:5000] if damage == "cut" else b"x" * 9000)
    assert roads_of(small, tmp_path / "cache") == expected


def test_an_unwritable_cache_only_warns(small):
    with MapIndex(small, small / "below_a_file") as index:
        assert index.ways == 2
        assert "XDG_CACHE_HOME" in index.warnings[0]
    assert not index.cache_file.exists()


def test_homes_tell_town_from_country(tmp_path):
    homes = way(1, [(0, 30), (50, 30), (100, 30)], "residential")
    ways = [homes, way(2, [(0, 0), (100, 0)]), way(3, [(1000, 0), (2000, 0)])]
    found = roads_of(write_map(tmp_path / "a.osm", ways))
    assert [road.tags.get(surroundings.KEY) for road in found] == [None, "built_up", "open"]
    main_roads_only = roads_of(write_map(tmp_path / "b.osm", ways[1:]))
    assert not any(surroundings.KEY in road.tags for road in main_roads_only)
