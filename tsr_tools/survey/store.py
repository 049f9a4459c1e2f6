"""survey.sqlite: the proposals, and what the user has decided about each."""

import json
from collections.abc import Sequence
from dataclasses import asdict

from tsr_common.geodesy import distance, wrap_angle
from tsr_tools.review.store import DecisionStore
from tsr_tools.survey.merging import SAME_DIRECTION, Proposal, close_pairs

NAME = "survey.sqlite"

_SAME_SIGN = 12.0  # m that a proposal may move when further passes come in
_REREAD = 2.0  # the same, if they also change its label


class SurveyStore(DecisionStore):
    subject, version = "survey", 1
    tables = (
        "CREATE TABLE proposals (id INTEGER PRIMARY KEY AUTOINCREMENT, facts TEXT NOT NULL,"
        " photo BLOB NOT NULL)",
    )

    def proposals(self) -> dict[int, Proposal]:
        """Without their photos."""
        rows = self.database.execute("SELECT id, facts FROM proposals ORDER BY id")
        return {identity: _proposal(facts) for identity, facts in rows}

    def photo(self, identity: int) -> bytes:
        if not (photo := self.scalar("SELECT photo FROM proposals WHERE id = ?", identity)):
            raise KeyError(identity)
        return photo

    def update(self, proposals: Sequence[Proposal]) -> None:
        """Add proposals. One for a stored sign takes its place and keeps its decision."""
        with self.transaction():
            identities = _stored_as(proposals, self.proposals())
            for index, proposal in enumerate(proposals):
                facts = asdict(proposal)
                photo = facts.pop("photo")
                self.database.execute(
                    "INSERT OR REPLACE INTO proposals VALUES (?, ?, ?)",
                    (identities.get(index), json.dumps(facts), photo),
                )


def _proposal(text: str) -> Proposal:
    facts = json.loads(text)
    tuples = {name: tuple(facts[name]) for name in ("other_labels", "runs")}
    return Proposal(**facts | tuples | {"plates": tuple(map(tuple, facts["plates"]))})


def _stored_as(proposals: Sequence[Proposal], stored: dict[int, Proposal]) -> dict[int, int]:
    """The stored id for the index of each proposal that has one."""
    identities, both = list(stored), [*proposals, *stored.values()]
    pairs = []
    for new, old in close_pairs([each.position for each in both], _SAME_SIGN):
        if new < len(proposals) <= old:
            one, other = both[new], both[old]
            metres, reread = distance(one.position, other.position), one.label != other.label
            metres += 3 * abs(one.height - other.height)
            facing = abs(wrap_angle(one.heading - other.heading)) <= SAME_DIRECTION
            if facing and one.side == other.side and metres <= (_REREAD if reread else _SAME_SIGN):
                pairs.append((reread, metres, new, identities[old - len(proposals)]))
    found: dict[int, int] = {}
    taken = set()
    for *_, new, identity in sorted(pairs):
        if new not in found and identity not in taken:
            found[new] = identity
            taken.add(identity)
    return found
