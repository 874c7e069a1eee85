twinleap_test_program(job)
twinleap_add_test(job COMMAND test_job)

find_package(Python3 QUIET COMPONENTS Interpreter)
if(Python3_FOUND)
  twinleap_add_test(job_schema COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/test_schema.py)
  set_tests_properties(job_schema PROPERTIES SKIP_RETURN_CODE 77)
endif()
target_compile_definitions(test_job PRIVATE TWINLEAP_ROOT="${PROJECT_SOURCE_DIR}")
