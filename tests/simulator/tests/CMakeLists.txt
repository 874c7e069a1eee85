twinleap_test_program(simulator twinleap_cuda)
add_dependencies(test_simulator gpu_probe)

# The known answers hold for hardware too, so a real GPU checks the simulator's reading of the PTX manual.
twinleap_add_test(simulator_answers COMMAND ${TWINLEAP_CUDA_TEST_LAUNCHER} $<TARGET_FILE:test_simulator>
                  --gtest_filter=Known*)
twinleap_add_test(simulator_rules COMMAND ${PROJECT_BINARY_DIR}/simulate $<TARGET_FILE:test_simulator>
                  --gtest_filter=-Known* ENVIRONMENT TWINLEAP_SIMULATED_DEVICES=2)
