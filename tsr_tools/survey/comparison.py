"""What the map says about a proposed sign: known, new or conflicting."""

from dataclasses import dataclass
from typing import Literal

from tsr_common.catalogue import SignType, lookup
from tsr_common.geodesy import distance
from tsr_fusion.map import tags as osm
from tsr_fusion.map.index import MapIndex
from tsr_fusion.map.network import RoadNetwork
from tsr_fusion.map.overlay import MAP_OFFSET, general_limit, holds_for_all
from tsr_fusion.map.snapping import Foot, Neighbourhoods, road_ahead, road_of_sign
from tsr_tools.survey.mapped_signs import MappedSign, MappedSigns
from tsr_tools.survey.merging import Proposal
from tsr_tools.survey.sign_tags import rival_signs, same_sign

Status = Literal["known", "new", "conflicting"]

_SAME_SIGN = 30.0  # m; mappers often put a sign on the nearest node of the way
_RIVAL_SIGN = 15.0
_TAG_SETTLED = 20.0  # m behind a sign, where the way's tag should have changed


@dataclass(frozen=True)
class Comparison:
    status: Status
    reason: str
    way_id: int | None = None
    road: str = ""  # untrusted text
    forward: bool | None = None  # it addresses traffic in the order of the way's nodes
    left: float | None = None  # m from the way's line
    node: int | None = None  # the map's node of this very sign


class SurveyMap:
    def __init__(self, index: MapIndex) -> None:
        self.index = index
        self.signs = MappedSigns(index.path)
        self._neighbourhoods = Neighbourhoods(index)

    def compare(self, proposal: Proposal) -> Comparison:
        network, place = self._neighbourhoods.around(*proposal.position)
        foot = road_of_sign(network, place, proposal.heading, proposal.way_id)
        nearby = self._signs_near(proposal, network)
        same = next((s for s in nearby if same_sign(proposal.label, s[1].label)), None)
        rivals = (s for s in nearby if rival_signs(proposal.label, s[1].label))
        rival = next((s for s in rivals if s[0] <= _RIVAL_SIGN and not proposal.variable), None)
        contradicts, about_tag = _check_tag(proposal, network, foot) if foot else (False, "")
        status: Status = "known" if same else "conflicting" if rival else "new"
        if found := same or rival:
            metres, sign = found
            about_sign = f"The map has {sign.label} {metres:.0f} m away (node {sign.node})."
        elif lookup(proposal.label):
            about_sign = "The map has no such sign here."
        else:
            about_sign = "The sign was not read."
        status = "conflicting" if contradicts else status
        reason = f"{about_sign} {about_tag if foot else 'It lies at no mapped road.'}".strip()
        node = same[1].node if same else None
        if foot is None:
            return Comparison(status, reason, node=node)
        link = foot.link
        name = osm.road_name(link.tags) or link.tags["highway"]
        return Comparison(status, reason, link.road.way_id, name, link.forward, foot.left, node)

    def _signs_near(
        self, proposal: Proposal, network: RoadNetwork
    ) -> list[tuple[float, MappedSign]]:
        """Those for the same traffic with their distances, the nearest first."""
        around = self.signs.within(*proposal.position, *proposal.position)
        measured = ((distance(sign.point, proposal.position), sign) for sign in around)
        return [
            (metres, sign)
            for metres, sign in sorted(measured, key=lambda pair: pair[0])
            if metres <= _SAME_SIGN and sign.addresses(network, proposal.heading)
        ]


def _check_tag(proposal: Proposal, network: RoadNetwork, foot: Foot) -> tuple[bool, str]:
    """Whether the sign contradicts `maxspeed` on the road behind it, and a sentence on that."""
    sign = lookup(proposal.label)
    meanings = [meaning for _, meaning in proposal.plates]
    if sign is None or sign.kmh is None or not holds_for_all(proposal.variable, meanings):
        return False, ""
    links = list(road_ahead(network, foot, MAP_OFFSET))
    behind = [link for link, start in links if start + link.length > _TAG_SETTLED]
    roads = [general_limit(link) for link in behind or [links[-1][0]]]
    tagged = [road for road in roads if road.state != "unknown"]
    if sign.effect in ("end_limit", "zone_end"):
        goes_on = behind and all(r.kmh == sign.kmh and not r.implicit for r in roads)
        if goes_on and _nothing_else_explains(sign):
            return True, f"Way {roads[-1].way_id} keeps maxspeed {sign.kmh} behind it."
    if sign.effect not in ("limit", "zone_start"):
        return False, ""
    if any(sign.kmh in (road.kmh, *road.lane_kmh) for road in tagged):
        return False, "The road's maxspeed agrees."
    if not tagged:
        return False, "The road has no maxspeed."
    value = tagged[-1].kmh or "none"
    return True, f"Way {tagged[-1].way_id} has maxspeed {value}, but the sign says {sign.kmh}."


def _nothing_else_explains(end: SignType) -> bool:
    """Mappers also write the statutory limits, in town and outside, as plain numbers."""
    return end.kmh not in (50, 100)
