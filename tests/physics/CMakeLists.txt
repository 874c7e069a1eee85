twinleap_test_program(physics)

foreach(backend reference cpu)
  twinleap_add_test(physics_${backend} COMMAND test_physics ENVIRONMENT TWINLEAP_TEST_BACKEND=${backend})
endforeach()
if(TWINLEAP_CUDA_TEST_LAUNCHER)
  add_dependencies(test_physics gpu_probe)
  twinleap_add_test(physics_cuda COMMAND ${TWINLEAP_CUDA_TEST_LAUNCHER} $<TARGET_FILE:test_physics>
                    ENVIRONMENT TWINLEAP_TEST_BACKEND=cuda)
else()
  twinleap_skip_without_cuda(physics_cuda)
endif()
