twinleap_require(GTest "libgtest-dev libgmock-dev")
twinleap_require(rapidcheck librapidcheck-dev)

# Makes the program test_NAME from the calling folder's .cpp files.
function(twinleap_test_program name)
  add_executable(test_${name})
  twinleap_folder_sources(test_${name} ${CMAKE_CURRENT_SOURCE_DIR})
  target_include_directories(test_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_options(test_${name} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-O0>)  # they build 3 x as fast
  target_link_libraries(test_${name} PRIVATE twinleap_internal GTest::gmock GTest::gtest_main ${ARGN})
endfunction()

# twinleap_add_test(NAME COMMAND program arguments.. [ENVIRONMENT NAME=VALUE..])
function(twinleap_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" "" "COMMAND;ENVIRONMENT")
  add_test(NAME ${name} COMMAND ${test_COMMAND})
  set(environment TWINLEAP_CACHE=${PROJECT_BINARY_DIR}/kernel-cache TWINLEAP_SOURCE_DIR=${PROJECT_SOURCE_DIR}
                  TWINLEAP_BUILD_DIR=${PROJECT_BINARY_DIR} RC_PARAMS=seed=2015 ${test_ENVIRONMENT})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 900)
endfunction()

# Tests that need the cuda back end, in a build without it. CTest lists them as skipped.
function(twinleap_skip_without_cuda)
  foreach(name IN LISTS ARGN)
    add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo "skipped: built without CUDA")
    set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION skipped)
  endforeach()
endfunction()

# Runs test_NAME as NAME_reference, NAME_cpu and NAME_cuda.
function(twinleap_test_on_each_backend name)
  foreach(backend reference cpu)
    twinleap_add_test(${name}_${backend} COMMAND test_${name} ENVIRONMENT TWINLEAP_TEST_BACKEND=${backend})
  endforeach()
  if(TWINLEAP_CUDA_TEST_LAUNCHER)
    add_dependencies(test_${name} gpu_probe)
    twinleap_add_test(${name}_cuda COMMAND ${TWINLEAP_CUDA_TEST_LAUNCHER} $<TARGET_FILE:test_${name}>
                      ENVIRONMENT TWINLEAP_TEST_BACKEND=cuda)
  else()
    twinleap_skip_without_cuda(${name}_cuda)
  endif()
endfunction()

file(GLOB folders CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*/CMakeLists.txt)
foreach(list_file IN LISTS folders)
  cmake_path(GET list_file PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
