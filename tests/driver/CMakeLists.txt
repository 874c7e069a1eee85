twinleap_test_program(driver)
twinleap_add_test(driver COMMAND test_driver)
