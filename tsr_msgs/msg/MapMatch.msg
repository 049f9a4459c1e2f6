# Where the car is on the map. The stamp is that of the position or odometry behind it.
std_msgs/Header header
RoadCandidate[] candidates  # best first
float64 latitude            # degrees, WGS 84, on the best road; NaN if there is none
float64 longitude           # degrees
float64 heading             # rad, counter-clockwise from east, or NaN
int64 turns                 # how often the car has turned off a road
string next_state           # the next different limit along this road: limit, unlimited or unknown
int64 next_kmh              # -1 unless next_state is limit
float64 next_distance       # m, or NaN
float64 signal_distance     # m to the next traffic signal node, or NaN
float64 turn_distance       # m since the last turn, or NaN
