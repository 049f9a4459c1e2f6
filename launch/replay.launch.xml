<?xml version="1.0"?>
<!-- Plays a bag through the nodes in simulated time. Takes tsr.launch.xml's arguments too. -->
<launch>
  <arg name="bag" description="The bag to play"/>
  <arg name="rate" default="1.0" description="Playback speed"/>
  <arg name="loop" default="false" description="Start over at the end"/>
  <arg name="delay" default="6.0" description="Seconds for the nodes to start"/>
  <arg name="image" default="/image" description="Its full name in the bag"/>
  <arg name="camera_info" default="/camera_info" description="Its full name in the bag"/>
  <arg name="right_image" default="/right/image" description="Its full name in the bag"/>
  <arg name="right_camera_info" default="/right/camera_info" description="Its full name in the bag"/>
  <arg name="fix" default="/fix" description="Its full name in the bag"/>
  <arg name="odom" default="/odom" description="Its full name in the bag"/>
  <arg name="twist" default="/twist" description="Its full name in the bag"/>
  <arg name="lanes" default="/lanes" description="Its full name in the bag"/>
  <arg name="exposure" default="/exposure" description="Its full name in the bag"/>
  <arg name="intended_turn" default="/intended_turn" description="Its full name in the bag"/>

  <include file="$(find-pkg-share tsr)/launch/tsr.launch.xml">
    <arg name="use_sim_time" value="true"/>
  </include>

  <!-- Only inputs are played, so an earlier run's outputs never mix with the new ones. -->
  <executable unless="$(var loop)" output="screen"
              cmd="ros2 bag play $(var bag) --clock 20 --rate $(var rate) --delay $(var delay)
                   --topics /tf /tf_static $(var image) $(var image)/compressed $(var camera_info)
                   $(var right_image) $(var right_image)/compressed $(var right_camera_info)
                   $(var fix) $(var odom) $(var twist) $(var lanes) $(var exposure) $(var intended_turn)"/>
  <executable if="$(var loop)" output="screen"
              cmd="ros2 bag play $(var bag) --clock 20 --rate $(var rate) --delay $(var delay) --loop
                   --topics /tf /tf_static $(var image) $(var image)/compressed $(var camera_info)
                   $(var right_image) $(var right_image)/compressed $(var right_camera_info)
                   $(var fix) $(var odom) $(var twist) $(var lanes) $(var exposure) $(var intended_turn)"/>
</launch>
