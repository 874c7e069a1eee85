twinleap_require(ZLIB zlib1g-dev)
twinleap_folder_sources(twinleap ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(twinleap PRIVATE ZLIB::ZLIB)
