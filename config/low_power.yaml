# For one core and a 640x480 camera: `--config low_power`, or `config:=low_power one_process:=true`.
detector:
  ros__parameters:
    max_megapixels: 0.31
    max_rate: 30.0
    threads: 1
visualizer:
  ros__parameters:
    marker_rate: 5.0
    annotated_width: 640
