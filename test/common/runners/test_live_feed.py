import pytest

from tsr_common.live_feed import LiveFeed
from tsr_common.parameters import Parameters
from tsr_common.records import Stamped, to_nanoseconds
from tsr_common.stage import Stage

T0 = 1_700_000_000


class Echo(Stage):
    resets = 0

    def handle(self, topic, record):
        return [(topic, record)]

    def on_silence(self, stamp_ns):
        return [("silence", Stamped(stamp_ns))]

    def reset(self):
        self.resets += 1


@pytest.fixture
def feed():
    stage, troubles = Echo(Parameters()), []
    live = LiveFeed(stage, lambda topic, cause: troubles.append(cause))

    def send(topic, stamp, at):
        outputs = live.receive(topic, Stamped(to_nanoseconds(stamp)), to_nanoseconds(T0 + at), at)
        return [record.stamp for _, record in outputs]

    live.send, live.troubles, live.stage = send, troubles, stage
    return live


@pytest.mark.parametrize("offset", [-T0 + 500, -37, 18, 7200])
def test_a_sensor_on_another_clock_is_moved_onto_the_cameras(feed, offset):
    for step in range(30):
        at = step / 10
        feed.send("detections", T0 + at, at)
        stamps = feed.send("fix", T0 + at + offset, at)
    assert stamps == [pytest.approx(T0 + 2.9, abs=0.01)]
    assert feed.stage.resets == 1


def test_latency_is_not_taken_for_another_clock(feed):
    for step in range(30):
        feed.send("detections", T0 + step / 10 - 0.8, step / 10)
        feed.send("fix", T0 + step / 10, step / 10)
    assert not feed.alignment.shifts


def test_a_zero_stamp_becomes_the_time_of_arrival(feed):
    assert feed.send("detections", 0, 5) == [T0 + 5]
    assert "zero" in feed.troubles[0]


def test_silence_counts_on_the_nodes_clock_so_a_pause_expires_nothing(feed):
    feed.send("detections", 100, 0)
    assert not feed.tick(to_nanoseconds(T0))
    assert [record.stamp for _, record in feed.tick(to_nanoseconds(T0 + 2))] == [102]


def test_other_inputs_do_not_hide_a_silent_camera(feed):
    feed.send("detections", 100, 0)
    feed.send("fix", 101, 1)
    assert feed.tick(to_nanoseconds(T0 + 1))
