twinleap_require(CLI11 libcli11-dev)

add_executable(twinleap_command)
twinleap_folder_sources(twinleap_command ${CMAKE_CURRENT_SOURCE_DIR})
set_target_properties(twinleap_command PROPERTIES OUTPUT_NAME twinleap)
target_link_libraries(twinleap_command PRIVATE twinleap_internal CLI11::CLI11)
# Nothing here is hot, and optimising CLI11 would double the time that it takes to build.
target_compile_options(twinleap_command PRIVATE -O0)
