twinleap_test_program(stiff)

foreach(backend reference cpu)
  twinleap_add_test(stiff_${backend} COMMAND test_stiff ENVIRONMENT TWINLEAP_TEST_BACKEND=${backend})
endforeach()
if(TWINLEAP_CUDA_TEST_LAUNCHER)
  add_dependencies(test_stiff gpu_probe)
  twinleap_add_test(stiff_cuda COMMAND ${TWINLEAP_CUDA_TEST_LAUNCHER} $<TARGET_FILE:test_stiff>
                    ENVIRONMENT TWINLEAP_TEST_BACKEND=cuda)
else()
  twinleap_skip_without_cuda(stiff_cuda)
endif()
