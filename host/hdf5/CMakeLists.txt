twinleap_require(HDF5 libhdf5-dev COMPONENTS C)
twinleap_folder_sources(twinleap ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(twinleap SYSTEM PRIVATE ${HDF5_INCLUDE_DIRS})
target_link_libraries(twinleap PRIVATE ${HDF5_C_LIBRARIES})
