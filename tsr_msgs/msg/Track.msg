int64 id
string kind                   # as in Detection
string label                  # as in Detection
float64 score                 # 0..1
geometry_msgs/Point position  # m in base_link
float64[4] covariance         # m^2 in base_link: xx, xy, yx, yy
float64[4] box                # px, at the last sighting
float64 unseen_for            # s since the last sighting
float64 size                  # m, estimated real width
LabelMass[] masses            # fused over the track
LabelMass[] sighting          # of this frame alone; empty when not seen
bool variable                 # an LED sign
string symbol                 # as in Detection
bool moving                   # travels with the traffic, as a sticker on a lorry does
Plate[] plates                # top to bottom
