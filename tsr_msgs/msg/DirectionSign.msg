int64 id
string colour               # blue, yellow, white or unknown
float64[4] box              # px, at the last sighting
float64 unseen_for          # s since the last sighting
string label                # of a town sign: 310 or 311; else empty
Destination[] destinations  # top to bottom
string[] routes             # route numbers
string[] arrows             # as in Destination
string[] symbols            # of exit, interchange, junction
