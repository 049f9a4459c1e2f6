"""GPX and NMEA files as fixes."""

import codecs
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from tsr_common.errors import InputError
from tsr_common.records import NANOSECONDS, Fix
from tsr_common.text_files import read_text
from tsr_tools.recordings.times import parse_time

MAX_TRACK_BYTES = 512 * 2**20
MAX_XML_DEPTH = 32
RANGE_ERROR = 3.0  # m; times the receiver's HDOP it gives a position's standard deviation

_DAY_NS = 86_400 * NANOSECONDS
# Dashcams put their own time in front of each sentence.
_SENTENCE = re.compile(r"\$[A-Z]{2}(?:RMC|GGA),[^$*\n]*(?:\*\w{0,2})?")


@dataclass
class GpsTrack:
    fixes: list[Fix] = field(default_factory=list)  # usable ones, in rising stamp order
    bad: int = 0  # points without a valid time or position
    damage: str = ""
    dated: bool = True  # GGA sentences alone give only the time of day


def read_track(path: Path, near_ns: int = 0) -> GpsTrack:
    """A log without dates is put on the day that brings its start nearest to `near_ns`."""
    text = _text_of(path).lstrip()
    track = _read_gpx(path, text) if text.startswith("<") else _read_nmea(text, near_ns)
    usable = {fix.stamp_ns: fix for fix in track.fixes if fix.usable}
    track.bad += sum(not fix.usable for fix in track.fixes)
    track.fixes = [usable[stamp_ns] for stamp_ns in sorted(usable)]
    if not track.fixes:
        cause = "holds neither GPX track points nor NMEA sentences RMC or GGA"
        if track.bad:
            cause = f"none of its {track.bad} points has both a valid time and a valid position"
        raise InputError(f"{path}: {track.damage or cause}")
    return track


def _text_of(path: Path) -> str:
    try:
        return read_text(path, MAX_TRACK_BYTES)
    except InputError as error:
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
    # Only ASCII matters here: the rest is names in a code page, or a receiver's binary output.
    return path.read_bytes().removeprefix(codecs.BOM_UTF8).decode("latin-1").replace("\r", "\n")


def _read_gpx(path: Path, text: str) -> GpsTrack:
    track, depth = GpsTrack(), 0
    try:
        for event, element in _xml_events(text):
            depth += 1 if event == "start" else -1
            if depth > MAX_XML_DEPTH:
                raise InputError(f"{path}: nested deeper than the limit of {MAX_XML_DEPTH} levels")
            if event == "end" and element.tag.rpartition("}")[2] in ("trkpt", "rtept"):
                try:
                    track.fixes.append(_gpx_fix(element))
                except ValueError:
                    track.bad += 1
                element.clear()
    except ElementTree.ParseError as error:
        track.damage = f"the GPX is cut off or damaged ({error})"
    return track


def _xml_events(text: str) -> Iterator[Any]:
    parser: Any = ElementTree.XMLPullParser(("start", "end"))
    for start in range(0, len(text), 2**16):
        parser.feed(text[start : start + 2**16])
        yield from parser.read_events()
    parser.close()
    yield from parser.read_events()


def _gpx_fix(point: ElementTree.Element) -> Fix:
    values = {child.tag.rpartition("}")[2]: (child.text or "").strip() for child in point}
    return Fix(
        parse_time(values.get("time", "")),
        float(point.get("lat", "").replace(",", ".")),
        float(point.get("lon", "").replace(",", ".")),
        altitude=_optional(values.get("ele")),
        sigma=_sigma(values.get("hdop")),
        status=-1 if values.get("fix") == "none" else 0,
    )


def _read_nmea(text: str, near_ns: int) -> GpsTrack:
    import pynmea2

    track = GpsTrack()
    readings: list[tuple[Fix, int | None]] = []  # stamped with the time of day, and the day
    for match in _SENTENCE.finditer(text):
        try:
            fix, day_ns = _nmea_reading(pynmea2.parse(match[0].strip()))
        except (ValueError, AttributeError, TypeError):
            track.bad += 1
            continue
        if readings and readings[-1][0].stamp_ns == fix.stamp_ns:  # RMC and GGA of one instant
            other, other_day_ns = readings.pop()
            fix, day_ns = fix if day_ns is None else other, day_ns or other_day_ns
        readings.append((fix, day_ns))
    dated = (day + fix.stamp_ns for fix, day in readings if day is not None)
    first_dated_ns = next(dated, None)
    track.dated = first_dated_ns is not None
    latest_ns = first_dated_ns or near_ns or (readings[0][0].stamp_ns if readings else 0)
    for fix, day_ns in readings:
        if day_ns is None:
            day_ns = round((latest_ns - fix.stamp_ns) / _DAY_NS) * _DAY_NS
        latest_ns = day_ns + fix.stamp_ns
        track.fixes.append(replace(fix, stamp_ns=latest_ns))
    return track


def _nmea_reading(sentence: Any) -> tuple[Fix, int | None]:
    if not (sentence.is_valid and sentence.lat and sentence.lon and sentence.lon_dir):
        raise ValueError("no fix")
    time_ns = parse_time(f"1970-01-01T{sentence.timestamp.isoformat()}")
    fix = Fix(time_ns, sentence.latitude, sentence.longitude)
    if sentence.sentence_type == "RMC":
        return fix, parse_time(sentence.datestamp.isoformat())
    altitude = _optional(sentence.altitude)
    return replace(fix, altitude=altitude, sigma=_sigma(sentence.horizontal_dil)), None


def _optional(value: object) -> float | None:
    try:
        number = float(str(value).replace(",", "."))
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def _sigma(hdop: object) -> float | None:
    dilution = _optional(hdop)
    return RANGE_ERROR * dilution if dilution and dilution > 0 else None
