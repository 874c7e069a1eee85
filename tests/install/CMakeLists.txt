if(TARGET twinleap_python)
  twinleap_add_pytest(install ${CMAKE_CURRENT_SOURCE_DIR}/test_install.py)
endif()
