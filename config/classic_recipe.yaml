# The classical backend's default recipe. To change it, copy it and name the copy in the
# parameter `recipe`. docs/backends.md describes the units; classic_units.yaml uses them all.
format_version: 1

signs:
  - {unit: haar_cascade, rows: [0, 0.84], keep: 12}
  - unit: colour  # boards: town signs, and the blue ones of motorways and living streets
    rows: [0.05, 0.75]
    sizes: [24, 256]
    keep: 3
    longest: 1.9
    paints:
      - {hue: [25, 60], saturation: 130, value: 60}
      - {hue: [200, 245], saturation: 140, value: 40}
plates:
  - {unit: hough_rectangles, sizes: [32, 72], heights: [16, 56], keep: 3}
lights:
  - {unit: top_hat_lamps, rows: [0, 0.65], sizes: [3, 28], keep: 7}
vehicles:
  - {unit: shadow, keep: 8}
  - {unit: symmetry, keep: 3}
pedestrians:
  - {unit: haar_lda, keep: 4}
