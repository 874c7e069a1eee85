twinleap_test_program(kernels ${TWINLEAP_SLEEF})
twinleap_add_test(kernels COMMAND test_kernels)
