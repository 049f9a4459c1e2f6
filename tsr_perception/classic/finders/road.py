"""What the finders of road users assume: a flat road under a level camera."""

from typing import Any

from pydantic import Field

from tsr_perception.classic.finders.base import Finder, Share, Size
from tsr_perception.classic.scene import Scene

VEHICLE_WIDTH, VEHICLE_HEIGHT = 1.8, 1.55  # m


class RoadFinder(Finder):
    sizes: tuple[Size, Size] = (24.0, 320.0)
    horizon: Share = 0.47  # its row, as a share of the height
    camera_height: float = Field(default=1.6, ge=0.7, le=5)  # m

    def scale_at(self, scene: Scene, row: Any) -> Any:
        """Pixels per metre of what stands on the road in this row, whatever the focal length."""
        return (row - self.horizon * scene.height) / self.camera_height

    def row_at(self, scene: Scene, scale: float) -> float:
        return self.horizon * scene.height + scale * self.camera_height
