"""Pictures of a flat world: a road with markings, signs, lights and their poles."""

from tsr_tools.simulator.render.renderer import Renderer
from tsr_tools.simulator.render.world import Bar, Billboard, Pose, Road

__all__ = ["Bar", "Billboard", "Pose", "Renderer", "Road"]
