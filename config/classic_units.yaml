# A recipe with every unit, far too slow for a car. `tsr eval backends` scores each kind of unit
# under `signs` by itself.
format_version: 1

signs:
  - {unit: colour, rows: [0, 0.86], keep: 40}
  - {unit: radial_symmetry, shape: circle, channel: grey, rows: [0, 0.86], keep: 15}
  - {unit: radial_symmetry, shape: circle, channel: red, rows: [0, 0.86], keep: 10}
  - {unit: radial_symmetry, shape: triangle, channel: red, contrast: 18, rows: [0, 0.86], keep: 10}
  - {unit: hough_circles, rows: [0, 0.86], keep: 40}
  - {unit: contour_polygons, rows: [0, 0.86], keep: 40}
  - {unit: templates, rows: [0, 0.86], sizes: [20, 135], keep: 40}
  - {unit: hog_lda, rows: [0, 0.86], sizes: [20, 128], keep: 40}
  - {unit: haar_cascade, rows: [0, 0.86], keep: 40}
plates:
  - {unit: hough_rectangles, sizes: [32, 72], heights: [16, 56], keep: 4}
lights:
  - {unit: top_hat_lamps, rows: [0, 0.7], keep: 30}
vehicles:
  - {unit: shadow, keep: 30}
  - {unit: symmetry, keep: 15}
pedestrians:
  - {unit: haar_lda, keep: 15}
