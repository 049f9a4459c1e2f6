"""ROS entry points that need both perception and fusion."""
