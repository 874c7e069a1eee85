twinleap_require(HDF5 libhdf5-dev COMPONENTS C)
twinleap_library_sources(${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(twinleap_needs SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})
target_link_libraries(twinleap_needs INTERFACE ${HDF5_C_LIBRARIES})
