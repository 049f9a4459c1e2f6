"""What the survey's page may read and write."""

from pathlib import Path
from typing import Any

from pydantic import BaseModel

from tsr_common.catalogue import all_signs
from tsr_fusion.map import tags as osm
from tsr_tools.review.server import Site, Undo
from tsr_tools.review.store import Change, Decision
from tsr_tools.survey.comparison import SurveyMap
from tsr_tools.survey.entries import Choice, Entry, entry_of, stored_entries
from tsr_tools.survey.export import export_accepted, properties
from tsr_tools.survey.runs import Latitude, Longitude
from tsr_tools.survey.store import SurveyStore

_WIDEST_VIEW = 0.2  # degrees
_MAX_ROADS = 6000
_MINOR = ("service", "track", "living_street", "residential", "unclassified")


class _Decide(BaseModel):
    id: int
    seen: int
    choice: Choice


class _View(BaseModel):
    south: Latitude
    west: Longitude
    north: Latitude
    east: Longitude


class SurveySite:
    def __init__(self, store: SurveyStore, world: SurveyMap) -> None:
        self._store, self._world = store, world
        self._entries: dict[int, tuple[object, Entry]] = {}
        self.site = Site(
            Path(__file__).parent,
            reads={"state": self._state, "map": self._map, "photo": self._photo},
            writes={"decide": self._decide, "undo": self._undo, "export": self._export},
        )

    def _state(self, _: object) -> dict[str, Any]:
        decisions = self._store.decisions()
        entries = []
        for identity, proposal in self._store.proposals().items():
            basis = proposal, decisions.get(identity, Decision())
            if identity not in self._entries or self._entries[identity][0] != basis:
                self._entries[identity] = basis, entry_of(identity, *basis, self._world)
            entries.append(_for_page(self._entries[identity][1]))
        names = {sign.code: sign.name for sign in all_signs() if sign.kind == "sign"}
        return {"entries": entries, "names": names, "map": self._world.index.path.name}

    def _photo(self, query: dict[str, str]) -> bytes:
        return self._store.photo(int(query["id"]))

    def _map(self, query: dict[str, str]) -> dict[str, Any]:
        view = _View.model_validate(query)
        if max(view.north - view.south, view.east - view.west) > _WIDEST_VIEW:
            raise ValueError("zoom in to see the roads")
        box = view.south, view.west, view.north, view.east
        roads = list(self._world.index.roads_in(*box))
        if len(roads) > _MAX_ROADS:
            roads = [road for road in roads if road.tags["highway"] not in _MINOR][:_MAX_ROADS]
        return {
            "roads": [
                {
                    "way_id": road.way_id,
                    "highway": road.tags["highway"],
                    "name": osm.road_name(road.tags),
                    "maxspeed": road.tags.get("maxspeed", ""),
                    "points": road.points,
                }
                for road in roads
            ],
            "signs": [
                {"node": sign.node, "label": sign.label, "point": sign.point}
                for sign in self._world.signs.within(*box)
            ],
        }

    def _decide(self, body: Any) -> dict[str, Any]:
        request = _Decide.model_validate(body)
        if request.id not in self._store.proposals():
            raise KeyError(request.id)
        change = Change(request.id, request.seen, request.choice.model_dump())
        return {"action": self._store.decide([change])}

    def _undo(self, body: Any) -> dict[str, Any]:
        return {"items": self._store.undo(Undo.model_validate(body).action)}

    def _export(self, _: Any) -> dict[str, Any]:
        entries = stored_entries(self._store, self._world)
        return {"text": export_accepted(entries, self._store.path.parent)}


def _for_page(entry: Entry) -> dict[str, Any]:
    sign = entry.sign
    return properties(entry) | {
        "id": entry.id,
        "revision": entry.revision,
        "latitude": sign.latitude,
        "longitude": sign.longitude,
        "moved": entry.moved,
        "runs": sign.runs,
        "other_labels": sign.other_labels,
    }
