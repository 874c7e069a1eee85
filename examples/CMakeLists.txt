add_executable(example_library library.cpp)
target_link_libraries(example_library PRIVATE twinleap::twinleap)
twinleap_add_test(example_library COMMAND example_library)

# Every job and Python example, with a check of its result.
if(TARGET twinleap_python)
  twinleap_add_pytest(examples ${PROJECT_SOURCE_DIR}/tests/python/test_examples.py)
endif()
