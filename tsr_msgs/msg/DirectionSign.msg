int64 id
string colour               # blue, yellow, white or unknown
float64[4] box              # px, at the last sighting
float64 unseen_for          # s since the last sighting
string label                # of a town sign: 310 or 311; else empty
Destination[] destinations  # top to bottom
string[] routes             # "A 5", "B 36", or the bare number if the shield is unclear
string[] arrows             # as in Destination
string[] symbols            # of exit, interchange, junction
float64[] distances         # m; those on a line of their own, as to an exit
string junction             # the number in the junction symbol
string town                 # of a town sign: the town that begins or ends here
