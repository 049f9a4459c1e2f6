# Lanes found from the road markings, left to right; none where the estimator abstains
std_msgs/Header header
Lane[] lanes
float64 confidence  # 0..1
