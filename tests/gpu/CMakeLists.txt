if(NOT TARGET twinleap_cuda)
  unset(TWINLEAP_CUDA_TEST_LAUNCHER CACHE)
  twinleap_skip_without_cuda(gpu gpu_simulated gpu_compute_90 gpu_unusable_toolkit)
  return()
endif()

# A command prefix that runs a program on the machine's GPU, or on the simulator where there is none.
set(TWINLEAP_CUDA_TEST_LAUNCHER ${PROJECT_BINARY_DIR}/gpu-or-simulate CACHE INTERNAL "")
configure_file(gpu-or-simulate.in ${TWINLEAP_CUDA_TEST_LAUNCHER} @ONLY)
add_executable(gpu_probe probe/probe.cpp)
target_link_libraries(gpu_probe PRIVATE twinleap_internal)
add_dependencies(gpu_probe twinleap_cuda twinleap_simulator)

twinleap_test_program(gpu twinleap_cuda ${CMAKE_DL_LIBS})
add_dependencies(test_gpu gpu_probe twinleap_command)
target_compile_definitions(test_gpu PRIVATE TWINLEAP_BENCH_FOLDER="${PROJECT_SOURCE_DIR}/bench"
                           TWINLEAP_LIBRARY_FILE="$<TARGET_SONAME_FILE:twinleap>")

# Two tests ask for what older toolkits lack: sm_120, and a kernel's own limit on registers.
get_target_property(toolkit_version twinleap_cuda TWINLEAP_CUDA_VERSION)
set(left_out Simulated*)
if(toolkit_version VERSION_LESS 12.8)
  string(APPEND left_out :Compilation.GivesCubinsFromTuringToBlackwell)
endif()
if(toolkit_version VERSION_LESS 12.4)
  string(APPEND left_out :Compilation.SpillsAreSeen)
endif()

# The suites named Simulated* inject faults or count instructions, which only the simulator can do.
twinleap_add_test(gpu COMMAND ${TWINLEAP_CUDA_TEST_LAUNCHER} $<TARGET_FILE:test_gpu> --gtest_filter=-${left_out})
twinleap_add_test(gpu_simulated COMMAND ${PROJECT_BINARY_DIR}/simulate $<TARGET_FILE:test_gpu> --gtest_filter=Simulated*
                  ENVIRONMENT TWINLEAP_SIMULATED_DEVICES=2)
# NVRTC has another code generator for GPUs before Blackwell. A device of capability 9.1 gets PTX from it.
set(older_ptx ${PROJECT_BINARY_DIR}/simulate env TWINLEAP_SIMULATED_CAPABILITY=91)
twinleap_add_test(gpu_compute_90 COMMAND ${older_ptx} $<TARGET_FILE:test_gpu> --gtest_filter=CudaFunctions*:CudaEngine.Compacts*)
foreach(suite numerics physics)
  twinleap_add_test(${suite}_compute_90 ENVIRONMENT TWINLEAP_TEST_BACKEND=cuda
                    COMMAND sh -c [[test "$TWINLEAP_SLOW_TESTS" = 1 || exit 77 && exec env -u TWINLEAP_SLOW_TESTS "$@"]] slow ${older_ptx}
                            $<TARGET_FILE:test_${suite}>)
  set_tests_properties(${suite}_compute_90 PROPERTIES SKIP_RETURN_CODE 77)
endforeach()

twinleap_add_test(gpu_unusable_toolkit ENVIRONMENT CUDACXX=false
                  COMMAND ${CMAKE_COMMAND} -G ${CMAKE_GENERATOR} -S ${CMAKE_CURRENT_SOURCE_DIR}/unusable_toolkit
                          -B ${CMAKE_CURRENT_BINARY_DIR}/unusable_toolkit)
