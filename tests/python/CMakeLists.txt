if(TARGET twinleap_python)
  set(here ${CMAKE_CURRENT_SOURCE_DIR})
  # One interpreter serves them all, since its imports cost more than their tests.
  twinleap_add_pytest(python_package ${here}/test_package.py ${here}/test_recordings.py ${here}/test_sympy.py
                      ${here}/test_data.py ${here}/test_indices.py)
  foreach(part IN ITEMS files pictures)
    twinleap_add_pytest(python_${part} ${here}/test_${part}.py)
  endforeach()
endif()
