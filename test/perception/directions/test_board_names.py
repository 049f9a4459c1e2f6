import gzip
import unicodedata

import pytest

from tsr_common.errors import InputError
from tsr_perception.directions import names
from tsr_perception.directions.names import listed_names, map_names

MAP = """<osm version="0.6">
<node id="1" lat="49" lon="8"><tag k="place" v="town"/><tag k="name" v="Gießen"/></node>
<node id="2" lat="49" lon="8"><tag k="shop" v="bakery"/><tag k="name" v="Brot"/></node>
<node id="3" lat="49" lon="8"><tag k="highway" v="bus_stop"/><tag k="name" v="Halt"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="name" v="Ring"/>
<tag k="destination:lanes" v="Köln;Bonn|Mainz"/></way></osm>"""
ON_MAP = ["Bonn", "Gießen", "Köln", "Mainz", "Ring"]


@pytest.mark.parametrize(
    "content",
    [
        "Köln\nBad Tölz".encode(),
        "# Orte\r\n\r\n Köln \r\nBad\u00a0Tölz\r\n".encode("utf-8-sig"),
        "Köln\t50667\rBad Tölz\t83646\r".encode("utf-16"),
        '"Köln";;\n"Bad Tölz";47,76;\n'.encode(),
        unicodedata.normalize("NFD", "Köln, Bad Tölz\n").encode(),
    ],
)
def test_lists_as_people_save_them(tmp_path, content):
    (tmp_path / "list").write_bytes(content)
    assert listed_names(tmp_path / "list") == ["Köln", "Bad Tölz"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"\n# none\n", "no names"), (b"Ulm\nK\xf6ln", "line 2"), (b"PK\3\4\0\0", "not a text")],
)
def test_a_bad_list_is_named(tmp_path, content, cause):
    (tmp_path / "list").write_bytes(content)
    with pytest.raises(InputError, match=f"list: .*{cause}"):
        listed_names(tmp_path / "list")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_map_gives_places_roads_and_destinations(tmp_path, pack):
    (tmp_path / "map").write_bytes(pack(MAP.encode()))
    assert map_names(tmp_path / "map") == ON_MAP


def test_the_cache_serves_until_the_map_changes_or_it_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    path = tmp_path / "map.osm"
    path.write_text(MAP, encoding="utf-8")
    map_names(path)
    with monkeypatch.context() as patch:
        patch.delattr(names, "_scan")
        assert map_names(path) == ON_MAP
    next(tmp_path.glob("tsr/names/*.json")).write_text("[")
    assert map_names(path) == ON_MAP
    path.write_text(MAP.replace("Ring", "Ringweg"), encoding="utf-8")
    assert "Ringweg" in map_names(path)


@pytest.mark.parametrize("content", [b"", b"<osm", b"\0\0\0\x0dnonsense", b"\x1f\x8bno"])
def test_a_bad_map_is_named(tmp_path, content):
    (tmp_path / "map.osm").write_bytes(content)
    with pytest.raises(InputError, match=r"map\.osm: not a readable"):
        map_names(tmp_path / "map.osm")
