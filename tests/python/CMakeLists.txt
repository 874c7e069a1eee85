if(TARGET twinleap_python)
  # One interpreter serves these, since its imports cost more than their tests.
  set(together package recordings sympy data indices)
  list(TRANSFORM together REPLACE ".+" "${CMAKE_CURRENT_SOURCE_DIR}/test_\\0.py")
  twinleap_add_pytest(python_package ${together})

  # Every other file is a test of its own. examples/CMakeLists.txt adds that of the examples.
  file(GLOB others CONFIGURE_DEPENDS test_*.py)
  list(REMOVE_ITEM others ${together} ${CMAKE_CURRENT_SOURCE_DIR}/test_examples.py)
  foreach(file IN LISTS others)
    string(REGEX REPLACE ".*/test_(.*)\\.py$" "\\1" part ${file})
    twinleap_add_pytest(python_${part} ${file})
  endforeach()
endif()
