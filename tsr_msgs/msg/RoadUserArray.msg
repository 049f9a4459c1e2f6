# The confirmed road users after one frame, in base_link
std_msgs/Header header
RoadUser[] users
int64 lead                 # id of the nearest vehicle in the car's lane; -1 if none
float64 gap                # m to it, from the car's front; NaN if none
float64 time_to_collision  # s; NaN unless the gap is closing
