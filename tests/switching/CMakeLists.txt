twinleap_test_program(switching)

foreach(backend reference cpu)
  twinleap_add_test(switching_${backend} COMMAND test_switching ENVIRONMENT TWINLEAP_TEST_BACKEND=${backend})
endforeach()
if(TWINLEAP_CUDA_TEST_LAUNCHER)
  add_dependencies(test_switching gpu_probe)
  twinleap_add_test(switching_cuda COMMAND ${TWINLEAP_CUDA_TEST_LAUNCHER} $<TARGET_FILE:test_switching>
                    ENVIRONMENT TWINLEAP_TEST_BACKEND=cuda)
else()
  twinleap_skip_without_cuda(switching_cuda)
endif()
