"""A proposal as it stands after the user's corrections, compared with the map."""

from dataclasses import dataclass, replace
from typing import Literal

from pydantic import BaseModel, model_validator

from tsr_common.catalogue import lookup
from tsr_common.records import UNKNOWN
from tsr_tools.review.store import Decision
from tsr_tools.survey.comparison import Comparison, SurveyMap
from tsr_tools.survey.merging import Proposal
from tsr_tools.survey.runs import Latitude, Longitude
from tsr_tools.survey.store import SurveyStore

Verdict = Literal["open", "accepted", "rejected"]


class Choice(BaseModel):
    """A stored decision. It holds label and place, so that later passes cannot change them."""

    verdict: Verdict
    label: str
    latitude: Latitude
    longitude: Longitude
    moved: bool = False

    @model_validator(mode="after")
    def _names_a_sign(self) -> "Choice":
        sign = lookup(self.label)
        if self.label == UNKNOWN and self.verdict == "accepted":
            raise ValueError("give the sign a label before you accept it")
        if self.label != UNKNOWN and (sign is None or sign.kind != "sign"):
            raise ValueError(f"{self.label!r} is no sign of the catalogue")
        return self


@dataclass(frozen=True)
class Entry:
    id: int
    sign: Proposal
    comparison: Comparison
    verdict: Verdict = "open"
    moved: bool = False
    revision: int = 0


def entry_of(identity: int, proposal: Proposal, decision: Decision, world: SurveyMap) -> Entry:
    if decision.value is None:
        return Entry(identity, proposal, world.compare(proposal))
    choice = Choice.model_validate(decision.value)
    sign = replace(
        proposal,
        label=choice.label,
        latitude=choice.latitude,
        longitude=choice.longitude,
        way_id=None if choice.moved else proposal.way_id,
    )
    comparison = world.compare(sign)
    if choice.moved and comparison.left is not None and sign.side != "overhead":
        sign = replace(sign, side="left" if comparison.left > 0 else "right")
    return Entry(identity, sign, comparison, choice.verdict, choice.moved, decision.revision)


def stored_entries(store: SurveyStore, world: SurveyMap) -> list[Entry]:
    decisions = store.decisions()
    return [
        entry_of(identity, proposal, decisions.get(identity, Decision()), world)
        for identity, proposal in store.proposals().items()
    ]
