int64 id
string kind                     # vehicle, pedestrian or cyclist
float64 score                   # 0..1
geometry_msgs/Point position    # m in base_link: on the road, below the middle of its nearest face
geometry_msgs/Vector3 velocity  # m/s over the ground, along base_link's axes; NaN without ego-motion
float64[4] covariance           # m^2 in base_link: xx, xy, yx, yy
float64[4] box                  # px: steadied over frames; while unseen, where it is expected
float64 unseen_for              # s since the last sighting
int32 lane                      # index into the lanes; -1 outside them or without them
bool in_path                    # in the car's own lane
float64 height                  # m, estimated; 0 if unknown
float64 speed_sigma             # m/s: standard deviation of the velocity along x
