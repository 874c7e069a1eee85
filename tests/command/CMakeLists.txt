find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_library(network_mount MODULE network_mount.cpp)
target_compile_options(network_mount PRIVATE -O0 -fno-sanitize=all)

foreach(topic usage bad_input interruptions shards ranks cluster compile slow_members data)
  twinleap_add_test(command_${topic} COMMAND ${Python3_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
                                             ${CMAKE_CURRENT_SOURCE_DIR}/test_${topic}.py)
endforeach()
