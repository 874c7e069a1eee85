twinleap_test_program(numerics)

foreach(backend reference cpu)
  twinleap_add_test(numerics_${backend} COMMAND test_numerics ENVIRONMENT TWINLEAP_TEST_BACKEND=${backend})
endforeach()
if(TWINLEAP_CUDA_TEST_LAUNCHER)
  add_dependencies(test_numerics gpu_probe)
  twinleap_add_test(numerics_cuda COMMAND ${TWINLEAP_CUDA_TEST_LAUNCHER} $<TARGET_FILE:test_numerics>
                    ENVIRONMENT TWINLEAP_TEST_BACKEND=cuda)
else()
  twinleap_skip_without_cuda(numerics_cuda)
endif()
