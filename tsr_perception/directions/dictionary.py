"""Snaps a name to a known spelling, but only to one that the picture bears out."""

import re
from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from tsr_perception.directions.lettering import Lettering, letters_of
from tsr_perception.directions.wording import spelling

# Boards add these to the names that lists and maps hold.
_SIGN_WORDS = "Ausfahrt Dreieck Kreuz Mitte Nord Ost Süd West Zentrum"
_WORD = re.compile(r"[^-/ ]+")
_CAR_CODE = re.compile(r"[A-ZÄÖÜ]{1,3}\.?-|[A-ZÄÖÜ][a-z]\.-")
_NUMERAL = re.compile(r"(?<= )(?:\d+|[IVX]+)\b")
_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss"})
_CANDIDATES, _SIMILAR = 8, 0.6
_SHORTEST, _MAX_WORDS = 4, 6
# Log likelihoods. A name may fit the picture worse than the reading by this much per letter,
# up to a limit, and by more for each letter's share of doubt. A rival must fit worse by the lead.
_LOSS_PER_LETTER, _MAX_LOSS, _LOSS_PER_DOUBT = 0.4, 3.0, 3.5
_LEAD = 1.5


class Dictionary:
    def __init__(self, names: Iterable[str] = ()) -> None:
        """Of names that differ only in case and punctuation, the first one counts."""
        self._names: dict[str, str] = {}
        for name in names:
            self._names.setdefault(_key(name), name)
        self._names.pop("", None)
        self.size = len(self._names)
        for word in _SIGN_WORDS.split() if self._names else ():
            self._names.setdefault(_key(word), word)
        self._keys = list(self._names)

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._names

    def snap(self, name: Lettering) -> tuple[str, bool]:
        """The name with its known parts in their known spelling, and whether all are known."""
        words = [word.span() for word in _WORD.finditer(str(name))]
        if not self._names or len(words) > _MAX_WORDS:
            return spelling(name), False
        text, known, done = "", True, 0
        while words:
            start = words[0][0]
            count, match = self._longest_match(name, words)
            stop = words[count - 1][1]
            known &= bool(match or (start == 0 and _CAR_CODE.match(spelling(name))))
            as_read = spelling(name[start : stop + 1])[: stop - start]
            text += re.sub(" ?- ?", "-", str(name[done:start])) + (match or as_read)
            done, words = stop, words[count:]
        return text + str(name[done:]), known

    def _longest_match(self, name: Lettering, words: list[tuple[int, int]]) -> tuple[int, str]:
        for count in range(len(words), 0, -1):
            if match := self._match(name[words[0][0] : words[count - 1][1]]):
                return count, match
        return 1, ""

    def _match(self, name: Lettering) -> str:
        key = _key(spelling(name))
        if key in self._names or len(key) < _SHORTEST:
            return self._names.get(key, "")
        similar = process.extract(
            key,
            self._keys,
            scorer=Levenshtein.normalized_similarity,
            score_cutoff=_SIMILAR,
            limit=_CANDIDATES,
        )
        # "Tor 2" is not "Tor 3", however blurred.
        numerals = _NUMERAL.findall(str(name))
        spellings = [self._names[other] for other, _, _ in similar]
        spellings = [each for each in spellings if _NUMERAL.findall(each) == numerals]
        fits = sorted(((_fit(name, each), each) for each in spellings), reverse=True)
        if not fits or (len(fits) > 1 and fits[0][0] - fits[1][0] < _LEAD):
            return ""
        allowed = min(_LOSS_PER_LETTER * len(key), _MAX_LOSS)
        allowed += _LOSS_PER_DOUBT * len(key) * (1 - name.confidence)
        return fits[0][1] if name.log_likelihood(str(name)) - fits[0][0] <= allowed else ""


def _fit(name: Lettering, known: str) -> float:
    forms = {known, re.sub(r"(?<=[Ss]tr)a(ß|ss)e\b", "", known)}
    return max(name.log_likelihood(form) for form in sorted(forms))


def _key(name: str) -> str:
    """Equal for "Münchener Str." and "Muenchener Strasse"."""
    return letters_of(name).translate(_SPELT_OUT).replace("strasse", "str")
