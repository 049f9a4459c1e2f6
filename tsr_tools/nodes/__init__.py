"""The ROS executables: stages, alone or together, as nodes."""
