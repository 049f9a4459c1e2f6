"""The executable that sends the calibration file's mount on /tf_static."""

from typing import Any

from rclpy.node import Node

from tsr_common.camera import load_calibration
from tsr_common.errors import InputError
from tsr_common.records import StaticTransforms
from tsr_common.ros.conversions import message_class, qos_profile, to_message
from tsr_common.ros.declarations import given_parameters
from tsr_common.ros.runner import spin_until_stopped, steady_clock
from tsr_tools.nodes.stages import configuration_from

_WAKE_SECONDS = 0.5


class MountPublisher(Node):
    """Places the frame that the detections name, which is the image's, in the car."""

    def __init__(self) -> None:
        super().__init__("mount_publisher")
        if message_class("tf_static") is None:
            raise InputError("publish_mount needs tf2_msgs, which is not installed")
        parameters: Any = configuration_from(given_parameters(self)).parameters("tracker")
        if not parameters.calibration:
            raise InputError("publish_mount needs a calibration file")
        mount = load_calibration(parameters.calibration).mount
        if mount is None:
            raise InputError(f"{parameters.calibration}: no mount block to publish")
        self._mount, self._base_frame = mount, parameters.base_frame
        self._publisher = self.create_publisher(
            message_class("tf_static"), "/tf_static", qos_profile("tf_static")
        )
        self._subscription = self.create_subscription(
            message_class("detections"), "detections", self._publish, qos_profile("detections")
        )
        # Keeps the process alert to Ctrl-C once the mount is out.
        self.create_timer(_WAKE_SECONDS, lambda: None, clock=steady_clock())

    def _publish(self, detections: Any) -> None:
        transform = self._mount.transform(self._base_frame, detections.header.frame_id or "camera")
        record = StaticTransforms(self.get_clock().now().nanoseconds, (transform,))
        self._publisher.publish(to_message("tf_static", record))
        self.destroy_subscription(self._subscription)


def main() -> None:
    spin_until_stopped(lambda: [MountPublisher()])
