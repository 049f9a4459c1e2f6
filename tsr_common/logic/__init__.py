"""Markov logic: weighted first-order formulas in text files. See docs/markov-logic.md."""

from tsr_common.logic.grounding import Contradiction, GroundAtom
from tsr_common.logic.network import Marginals, Network

__all__ = ["Contradiction", "GroundAtom", "Marginals", "Network"]
