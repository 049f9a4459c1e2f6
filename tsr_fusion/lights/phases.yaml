# The hidden Markov models of signal types. The values are chosen; `tsr train phases` refits them.
#   dwell: mean seconds in the state    next: where it goes then    seen: what the classifier says
version: 1
models:
  three_colour:
    prior: 0.4
    states:
      red:
        dwell: 30
        next: {red_amber: 0.75, green: 0.24, amber: 0.01}
        seen: {red: 0.85, red_amber: 0.025, amber: 0.015, green: 0.004, "off": 0.046, other: 0.06}
      red_amber:
        dwell: 1
        next: {green: 0.95, red: 0.04, amber: 0.01}
        seen: {red: 0.05, red_amber: 0.806, amber: 0.04, green: 0.004, "off": 0.04, other: 0.06}
      green:
        dwell: 20
        next: {amber: 0.8, red: 0.19, red_amber: 0.01}
        seen: {red: 0.007, red_amber: 0.005, amber: 0.008, green: 0.88, "off": 0.04, other: 0.06}
      amber:
        dwell: 3.5
        next: {red: 0.96, red_amber: 0.02, green: 0.02}
        seen: {red: 0.04, red_amber: 0.02, amber: 0.836, green: 0.004, "off": 0.04, other: 0.06}
  two_colour:
    prior: 0.05
    states:
      "off":
        dwell: 60
        next: {amber: 0.9, red: 0.1}
        seen: {red: 0.01, red_amber: 0.003, amber: 0.01, green: 0.002, "off": 0.775, other: 0.2}
      amber:
        dwell: 5
        next: {red: 0.97, "off": 0.03}
        seen: {red: 0.04, red_amber: 0.02, amber: 0.836, green: 0.004, "off": 0.04, other: 0.06}
      red:
        dwell: 25
        next: {"off": 0.99, amber: 0.01}
        seen: {red: 0.85, red_amber: 0.025, amber: 0.015, green: 0.004, "off": 0.046, other: 0.06}
  flashing_amber:
    prior: 0.05
    states:
      amber:
        dwell: 0.5
        next: {"off": 1}
        seen: {red: 0.04, red_amber: 0.02, amber: 0.836, green: 0.004, "off": 0.04, other: 0.06}
      "off":
        dwell: 0.5
        next: {amber: 1}
        seen: {red: 0.01, red_amber: 0.003, amber: 0.01, green: 0.002, "off": 0.775, other: 0.2}
  background:
    prior: 0.5
    states:
      unknown:
        dwell: 1000
        next: {}
        seen: {red: 0.1, red_amber: 0.05, amber: 0.08, green: 0.08, "off": 0.09, other: 0.6}
