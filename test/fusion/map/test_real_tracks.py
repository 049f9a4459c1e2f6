from itertools import groupby

import pytest

from tsr_fusion.map.parameters import MapMatcherParameters
from tsr_fusion.map.stage import MapMatcherStage
from tsr_tools.datasets.gps_tracks import read_gps_tracks
from tsr_tools.evaluation.map_accuracy import agreement, best_roads, with_noise

LIMITS = {
    "kitti_0930_0016": [70],
    "kitti_0930_0033": [30, 50, 30],
    "kitti_1003_0042": [70, 100, "unlimited"],
}


@pytest.mark.slow
def test_real_tracks_keep_their_roads_under_noise(shared):
    same = total = 0
    for track in read_gps_tracks(shared):
        stage = MapMatcherStage(MapMatcherParameters(map=str(track.map)))
        clean = best_roads(stage, track.fixes, track.twists)
        known = (road.kmh or road.state for road in clean if road.state != "unknown")
        assert [limit for limit, _ in groupby(known)] == LIMITS[track.name]
        noisy = with_noise(track, 5.0, seed=0)
        same += agreement(clean, best_roads(stage, noisy.fixes, noisy.twists))[0]
        total += len(clean)
        assert agreement(clean, clean[::-1])[1] < len(clean) / 2
        stage.close()
    assert same / total >= 0.98
