# One frame's tracks with their lanes, in base_link
std_msgs/Header header
LaneAssignment[] assignments
Lane[] lanes
int64 ego_lane  # index into lanes, or -1
EgoState ego
