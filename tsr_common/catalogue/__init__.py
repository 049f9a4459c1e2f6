"""Every sign and plate that the project knows, each described once in `signs.csv`."""

from tsr_common.catalogue.sign_types import Effect, SignType, all_signs, label_matches, lookup

__all__ = ["Effect", "SignType", "all_signs", "label_matches", "lookup"]
