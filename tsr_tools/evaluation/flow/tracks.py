"""Sign tracks on a plain video, without calibration or sensors, with and without flow.

Besides the undisturbed run, all detections are withheld for half a second at a time, as when a
lorry or the wiper hides a sign. The withheld boxes then show how far each track has drifted.
"""

import statistics
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from tsr_common.camera import CameraSource
from tsr_common.records import Box, DetectionArray, Track, TrackArray, VisualMotion
from tsr_perception.tracking.stage import TrackerStage
from tsr_tools.configuration import Configuration
from tsr_tools.evaluation.flow.clips import Clip
from tsr_tools.pipeline import Message, Pipeline

_HIDDEN, _PERIOD, _STAGGER = 5, 15, 3  # frames

Signs = list[dict[Hashable, Box]]  # for each frame, the box of each sign that was detected


@dataclass
class Tally:
    sightings: int = 0
    followed: int = 0
    signs: int = 0
    tracks: int = 0
    drifts: list[float] = field(default_factory=list)
    refound: list[bool] = field(default_factory=list)
    height_errors: list[float] = field(default_factory=list)

    def summary(self) -> dict[str, Any]:
        drifts = sorted(self.drifts)
        return {
            "signs": self.signs,
            "tracks": self.tracks,
            "followed": self.followed / self.sightings if self.sightings else None,
            "hidings": len(self.refound),
            "refound": statistics.fmean(self.refound) if self.refound else None,
            "drift_median": statistics.median(drifts) if drifts else None,
            "drift_p90": drifts[int(0.9 * len(drifts))] if drifts else None,
            "height_error": statistics.median(self.height_errors) if self.height_errors else None,
        }


class Footage:
    """A clip's detections, and which of them show the same sign."""

    def __init__(self, clip: Clip, configuration: Configuration) -> None:
        parameters: Any = configuration.parameters("tracker")
        self._parameters = parameters
        self._truth = [shot.signs for shot in clip.shots]
        self._frames = [shot.detections for shot in clip.shots]
        self._signs: Signs = [{each.label: each.box for each in f.detections} for f in self._frames]
        if not clip.shots:
            self._follow_with_sensors(clip, configuration)
        size = self._frames[0].width, self._frames[0].height
        self._camera = CameraSource(parameters).camera(*size)

    def _follow_with_sensors(self, clip: Clip, configuration: Configuration) -> None:
        """On a real drive, the tracks with odometry and calibration stand in for the truth."""
        rectified = configuration.with_defaults({"rectified": True})
        with Pipeline(rectified, ("detector", "tracker")) as pipeline:
            outputs = [out for m in clip.setup + clip.messages for _, out in pipeline.feed(*m)]
        self._frames = [out for out in outputs if isinstance(out, DetectionArray)]
        answers = (out.tracks for out in outputs if isinstance(out, TrackArray))
        self._signs = [{each.id: each.box for each in _seen(tracks)} for tracks in answers]

    def score(self, motions: Sequence[VisualMotion], tally: Tally) -> None:
        ids = defaultdict(set)
        for number, tracks in enumerate(self._track(motions, ())):
            matched = self._matched(number, tracks)
            tally.sightings += len(self._signs[number])
            tally.followed += len(matched)
            for sign, track in matched.items():
                ids[sign].add(track.id)
                if self._truth:
                    height = self._truth[number][str(sign)][2]
                    tally.height_errors.append(abs(track.position[2] - height))
        tally.signs += len(ids)
        tally.tracks += sum(map(len, ids.values()))
        for offset in range(1, _PERIOD, _STAGGER):
            starts = range(offset, len(self._frames) - _HIDDEN, _PERIOD)
            answers = self._track(motions, {s + each for s in starts for each in range(_HIDDEN)})
            for start in starts:
                self._score_hiding(answers, start, tally)

    def _score_hiding(self, answers: Sequence[Sequence[Track]], start: int, tally: Tally) -> None:
        last, after = start + _HIDDEN - 1, start + _HIDDEN
        coasting = {track.id: track for track in answers[last]}
        found = self._matched(after, answers[after])
        for sign, track in self._matched(start - 1, answers[start - 1]).items():
            if sign in self._signs[after]:
                tally.refound.append(sign in found and found[sign].id == track.id)
            if (box := self._signs[last].get(sign)) and track.id in coasting:
                column = self._camera.project(coasting[track.id].position)[0, 0]
                drift = abs(column - (box[0] + box[2]) / 2)
                tally.drifts.append(
                    float(drift if drift < self._camera.width else self._camera.width)
                )

    def _matched(self, number: int, tracks: Iterable[Track]) -> dict[Hashable, Track]:
        by_box = {track.box: track for track in _seen(tracks)}
        return {sign: by_box[box] for sign, box in self._signs[number].items() if box in by_box}

    def _track(
        self, motions: Sequence[VisualMotion], hidden: Iterable[int]
    ) -> list[Sequence[Track]]:
        frames = list(self._frames)
        for number in hidden:
            frames[number] = replace(frames[number], detections=())
        messages: list[Message] = [("visual_motion", each) for each in motions]
        messages += [("detections", frame) for frame in frames]
        messages.sort(key=lambda message: message[1].stamp_ns)
        stage = TrackerStage(self._parameters)
        outputs = [out for message in messages for _, out in stage.handle(*message)]
        stage.close()
        return [out.tracks for out in outputs if isinstance(out, TrackArray)]


def _seen(tracks: Iterable[Track]) -> Iterable[Track]:
    return (track for track in tracks if track.kind == "sign" and not track.unseen_for)
