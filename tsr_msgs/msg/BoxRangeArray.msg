# The stereo ranges of one frame's detections
std_msgs/Header header
BoxRange[] ranges
