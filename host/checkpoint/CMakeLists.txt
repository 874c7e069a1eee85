twinleap_require(ZLIB zlib1g-dev)
twinleap_library_sources(${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(twinleap_needs INTERFACE ZLIB::ZLIB)
