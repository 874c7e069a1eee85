# Configured by a test, with an nvcc that fails: that must leave the module out, and nothing worse.
cmake_minimum_required(VERSION 3.22)
project(unusable_toolkit NONE)
add_subdirectory(../../../cuda cuda)
if(TARGET twinleap_cuda)
  message(FATAL_ERROR "the module would be built with an nvcc that does not work")
endif()
