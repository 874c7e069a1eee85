if(NOT TARGET twinleap_cuda)
  unset(TWINLEAP_CUDA_TEST_LAUNCHER CACHE)
  return()
endif()

# A command prefix that runs a program on the machine's GPU, or on the simulator where there is none.
set(TWINLEAP_CUDA_TEST_LAUNCHER ${PROJECT_BINARY_DIR}/gpu-or-simulate CACHE INTERNAL "")
configure_file(gpu-or-simulate.in ${TWINLEAP_CUDA_TEST_LAUNCHER} @ONLY)
add_executable(gpu_probe probe/probe.cpp)
target_link_libraries(gpu_probe PRIVATE twinleap_internal)
add_dependencies(gpu_probe twinleap_cuda twinleap_simulator)
