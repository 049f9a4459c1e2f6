"""Dropping signs that no longer hold: after a turn, a blind stretch or a missed sign."""

import math
from dataclasses import replace

from tsr_common.records import Area, MapMatch
from tsr_fusion.speed_limit.decision import Decision
from tsr_fusion.speed_limit.handover import Handover
from tsr_fusion.speed_limit.journey import Journey
from tsr_fusion.speed_limit.road import Road
from tsr_fusion.speed_limit.signed import SignedArea, SignedState
from tsr_fusion.speed_limit.statement import Statement

_NOTE_DISTANCE = 300.0  # m for which the driver is told why a sign was dropped


class Upkeep:
    def __init__(self, signed: SignedState, journey: Journey) -> None:
        self._signed, self._journey = signed, journey
        self._distances = signed.rules.distances
        self._limit = Handover(self._distances.map_offset)
        self._area = Handover(self._distances.map_offset)
        self._turns: int | None = None
        self._seen_at = 0.0
        self._map_area: tuple[Area, float] = "unknown", -math.inf
        self._note = "", -math.inf

    def note(self, statement: Statement) -> str:
        """What has just become of the last sign."""
        text, place = self._note
        if ended := statement.ended:
            place, why = self._signed.end_of(ended)
            text = f"the {ended.sign.kmh} has ended: {why}"
        return text if self._journey.odometer - place <= _NOTE_DISTANCE else ""

    def with_areas(self, match: MapMatch | None) -> MapMatch | None:
        """Carry the map's last area over the short ways of which it cannot tell."""
        odometer, (area, place) = self._journey.odometer, self._map_area
        if match is None or not match.candidates:
            return match
        best = match.candidates[0]
        if best.area != "unknown":
            self._map_area = best.area, odometer
        elif area != "motorway" and odometer - place <= self._distances.area_gap:
            return replace(match, candidates=(replace(best, area=area), *match.candidates[1:]))
        return match

    def follow_camera(self, seeing: bool) -> None:
        odometer = self._journey.odometer
        if odometer - self._seen_at > self._distances.blind:
            self._forget(self._seen_at + self._distances.blind, "the camera has been silent")
            self._signed.area = SignedArea()
        if seeing:
            self._seen_at = odometer

    def follow_turns(self, match: MapMatch | None) -> None:
        """The map tells a junction from a bend. Without it, the shape of the path must."""
        journey, corner = self._journey, None
        if match and match.candidates:
            if self._turns is not None and match.turns > self._turns:
                corner = journey.start_of_turn(match.turn_distance)
        elif self._signed.bears_off(journey.odometer, journey.heading):
            corner = journey.start_of_turn()
        else:
            corner = journey.turned_at
        self._turns = match.turns if match else None
        if corner is not None:
            if any(p.mass and p.start < corner for p in self._signed.stretch):
                self._note = "the last sign was for the road before the turn", journey.odometer
            self._signed.turn_off(corner)

    def follow_map(self, statement: Statement, road: Road, decision: Decision, wait: bool) -> bool:
        """Let the map take over where it has changed since the last sign. True if it did.

        `wait` says that a sign is about to settle the matter.
        """
        odometer, signed, best = self._journey.odometer, self._signed, road.best
        if best is None:
            return False
        area = best.candidate.area if best.candidate.area != "unknown" else None
        # The area of an untagged road is a guess, too weak to end a town that was signed.
        firm_area = None if area == "rural" and best.limit is None else area
        self._area.watch(odometer, signed.area.since, signed.area.area, firm_area)
        if statement.posting:
            said = statement.posting.sign.kmh if statement.mass else road.statutory
            untagged = area if statement.mass else firm_area
            mapped = min(best.limit, road.cap) if best.limit else untagged
            self._limit.watch(odometer, statement.posting.start, min(said or 0, road.cap), mapped)
        if wait:
            return False
        area_is_over = signed.area.area != "unknown" and self._is_due(self._area)
        if area_is_over:
            signed.area = SignedArea()
        posting = statement.posting
        if posting is None or decision.map_doubt:
            return area_is_over
        if self._is_due(self._limit, tagged=best.limit is not None):
            self._forget(odometer, "the map's limit has changed since the last sign")
            return True
        far = odometer - posting.start > self._distances.unread_plate
        if posting.unread and far and best.limit and "map" not in decision.sources:
            signed.withdraw(posting.track)
            return True
        return area_is_over

    def _is_due(self, handover: Handover, tagged: bool = True) -> bool:
        distances, prompt = self._distances, handover.agreed and tagged
        grace = distances.handover_agreed if prompt else distances.handover_disagreed
        return handover.distance_since_change(self._journey.odometer) >= grace

    def _forget(self, before: float, why: str) -> None:
        if any(p.start < before for p in (*self._signed.stretch, *self._signed.zones)):
            self._note = why, self._journey.odometer
        self._signed.forget_limits(before)
