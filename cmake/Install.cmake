# `cmake --install`: the command, the library with its modules, the headers and find_package(twinleap).
# Everything finds the rest by relative paths, so the installed tree can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

function(twinleap_set_install_rpath target to_library)
  set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH "$ORIGIN/${to_library}")
  set_property(TARGET ${target} PROPERTY INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()

twinleap_set_install_rpath(twinleap .)
install(TARGETS twinleap EXPORT twinleap INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/host/include/twinleap TYPE INCLUDE)

# The CUDA module sets its own path.
if(TARGET twinleap_mpi)
  twinleap_set_install_rpath(twinleap_mpi .)
endif()

# The library looks for its modules in its own folder.
foreach(module IN ITEMS twinleap_cuda twinleap_mpi)
  if(TARGET ${module})
    install(TARGETS ${module} LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
  endif()
endforeach()

file(RELATIVE_PATH command_to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
twinleap_set_install_rpath(twinleap_command ${command_to_library})
install(TARGETS twinleap_command)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/twinleap)
install(EXPORT twinleap NAMESPACE twinleap:: FILE twinleapConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/package/twinleapConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/twinleapConfigVersion.cmake DESTINATION ${package_folder})

# In a wheel, the prefix is the package's folder.
if(SKBUILD)
  twinleap_set_install_rpath(twinleap_python ${CMAKE_INSTALL_LIBDIR})
  install(TARGETS twinleap_python LIBRARY DESTINATION .)
endif()
