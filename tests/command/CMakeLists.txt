find_package(Python3 REQUIRED COMPONENTS Interpreter)

foreach(topic usage bad_input interruptions shards ranks)
  twinleap_add_test(command_${topic} COMMAND ${Python3_EXECUTABLE} -B -m pytest -q -p no:cacheprovider
                                             ${CMAKE_CURRENT_SOURCE_DIR}/test_${topic}.py)
endforeach()
