twinleap_require(fmt libfmt-dev)
twinleap_require(nlohmann_json nlohmann-json3-dev)
twinleap_require(OpenMP libomp-dev COMPONENTS CXX)
find_package(Threads REQUIRED)

add_library(twinleap SHARED)
add_library(twinleap::twinleap ALIAS twinleap)
target_compile_features(twinleap PUBLIC cxx_std_20)
target_include_directories(twinleap PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                           $<INSTALL_INTERFACE:include>)

# What the library's sources are compiled and linked with. Folders add what they alone need.
add_library(twinleap_needs INTERFACE)
target_include_directories(twinleap_needs INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR}
                                                    ${PROJECT_SOURCE_DIR})
target_compile_options(twinleap_needs INTERFACE -fno-semantic-interposition)
target_compile_definitions(twinleap_needs INTERFACE TWINLEAP_VERSION="${PROJECT_VERSION}")
target_link_libraries(twinleap_needs INTERFACE fmt::fmt nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX
                                               Threads::Threads ${CMAKE_DL_LIBS})
target_link_libraries(twinleap PRIVATE twinleap_needs)
include(${PROJECT_SOURCE_DIR}/cmake/LibraryUnits.cmake)
twinleap_embed(twinleap_cold kernel_headers kernels/*.hpp)
twinleap_embed(twinleap_cold builtin_files host/builtins/*.json)

# The library with its private headers, for the CUDA module, the tests and the benchmarks.
add_library(twinleap_internal INTERFACE)
target_include_directories(twinleap_internal INTERFACE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR})
target_link_libraries(twinleap_internal INTERFACE twinleap fmt::fmt Threads::Threads)

# A folder is part of the library, unless its own CMakeLists.txt says what to do with it.
file(GLOB entries CONFIGURE_DEPENDS LIST_DIRECTORIES true ${CMAKE_CURRENT_SOURCE_DIR}/*)
foreach(folder IN LISTS entries)
  if(EXISTS ${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  elseif(IS_DIRECTORY ${folder})
    twinleap_library_sources(${folder})
  endif()
endforeach()
