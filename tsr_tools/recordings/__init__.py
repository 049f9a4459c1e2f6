"""Bags, videos, webcams and folders as one stream of records."""

from tsr_tools.recordings.base import AmbiguousTopicError, Recording, RecordingOptions
from tsr_tools.recordings.opening import open_recording

__all__ = ["AmbiguousTopicError", "Recording", "RecordingOptions", "open_recording"]
