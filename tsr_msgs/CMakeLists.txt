cmake_minimum_required(VERSION 3.20)
project(tsr_msgs)

include(build_messages.cmake)
