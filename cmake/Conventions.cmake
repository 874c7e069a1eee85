# Settings and helpers that every folder shares.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

# Contraction would make the host's own arithmetic depend on the compiler's mood.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wno-missing-field-initializers;-ffp-contract=off>")
if(TWINLEAP_WERROR)
  add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Werror>)
endif()

if(TWINLEAP_SANITIZE)
  # At -O1 the instrumented library takes several times as long to compile.
  set(CMAKE_CXX_FLAGS_RELEASE "-Og -g1")
  string(APPEND CMAKE_CXX_FLAGS " -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer")
endif()

function(twinleap_add_if_present folder)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endfunction()

# find_package, with the name of the Debian package in the error.
macro(twinleap_require package debian_name)
  find_package(${package} QUIET ${ARGN})
  if(NOT ${package}_FOUND)
    message(FATAL_ERROR "twinleap needs ${package}. On Debian or Ubuntu: sudo apt-get install ${debian_name}")
  endif()
endmacro()

# twinleap_folder_sources(TARGET FOLDER [UNIT]) adds the .cpp files of a folder to a target. With TWINLEAP_UNITY they
# are compiled as one unit, with those of other folders that name the same UNIT. So file-local names must differ there.
function(twinleap_folder_sources target folder)
  cmake_path(ABSOLUTE_PATH folder NORMALIZE)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(${target} PRIVATE ${sources})
  set(unit ${ARGN})
  if(NOT unit)
    file(RELATIVE_PATH unit ${PROJECT_SOURCE_DIR} ${folder})
  endif()
  string(MAKE_C_IDENTIFIER ${unit} unit)
  if(sources)
    set_source_files_properties(${sources} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${unit})
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TWINLEAP_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# Defines `std::span<const EmbeddedFile> function()` (support/embedded.hpp) over the files that match.
function(twinleap_embed target function pattern)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${pattern})
  set(output ${PROJECT_BINARY_DIR}/embedded/${function}.cpp)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DFUNCTION=${function} -DPATTERN=${pattern}
            -DOUTPUT=${output} -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
    DEPENDS ${files} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()
