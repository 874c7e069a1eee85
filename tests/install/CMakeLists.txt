if(TARGET twinleap_python)
  twinleap_add_pytest(install ${CMAKE_CURRENT_SOURCE_DIR}/test_install.py)
  # Each of these builds the whole project, and leaves gigabytes behind.
  twinleap_add_pytest(install_elsewhere ${CMAKE_CURRENT_SOURCE_DIR}/test_elsewhere.py -o tmp_path_retention_policy=failed)
  set_tests_properties(install_elsewhere PROPERTIES TIMEOUT 7200)
endif()
