# The confirmed tracks after one frame, in base_link
std_msgs/Header header
Track[] tracks
EgoState ego
