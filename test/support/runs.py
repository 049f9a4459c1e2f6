"""Bags to run, and what a run leaves."""

import json

from tsr_tools.bag_writer import BagWriter
from tsr_tools.recordings import RecordingOptions, open_recording


def kitti_messages(shared, drive):
    with open_recording(shared / "drives" / drive, RecordingOptions()) as recording:
        return list(recording)


def write_bag(path, messages):
    """In this order, whatever their stamps."""
    with BagWriter(path) as bag:
        received = 0
        for topic, record in messages:
            received = max(received + 1, record.stamp_ns)
            bag.write(topic, record, received)
    return path


def frames_of(folder):
    return [json.loads(line) for line in (folder / "frames.jsonl").read_text().splitlines()]


def changes(values):
    """The values without their immediate repeats."""
    values = list(values)
    return [value for index, value in enumerate(values) if not index or value != values[index - 1]]
