# A stand-in for the shared CUDA runtime that interprets PTX. It is never installed.
if(NOT TARGET twinleap_cuda)
  twinleap_skip_without_cuda(simulator_answers simulator_rules)
  return()
endif()

add_library(twinleap_simulator SHARED)
foreach(folder ptx machine runtime)
  twinleap_folder_sources(twinleap_simulator ${folder})
endforeach()
target_include_directories(twinleap_simulator PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_include_directories(twinleap_simulator SYSTEM PRIVATE
                           $<TARGET_PROPERTY:twinleap_cuda,TWINLEAP_CUDA_INCLUDE_DIRECTORIES>)

# Most tests run through it, so it is fast in every kind of build. The flags change no result.
target_compile_options(twinleap_simulator PRIVATE -O2 -fopenmp-simd -fno-math-errno -fno-trapping-math
                                                  -fno-semantic-interposition -fno-sanitize=all)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  target_compile_options(twinleap_simulator PRIVATE -march=native -mprefer-vector-width=512)
endif()

# It takes the real library's name and symbol version.
get_target_property(major twinleap_cuda TWINLEAP_CUDA_MAJOR)
set(exports ${CMAKE_CURRENT_BINARY_DIR}/exports.map)
file(CONFIGURE OUTPUT ${exports}
     CONTENT "libcudart.so.${major} { global: cu*; __cuda*; twinleap_simulator_*; local: *; };\n")
target_link_options(twinleap_simulator PRIVATE LINKER:--version-script=${exports})
set_target_properties(twinleap_simulator PROPERTIES OUTPUT_NAME cudart SOVERSION ${major}
                                                    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/simulator)

# It stands in for the driver too.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/simulator)
file(CREATE_LINK libcudart.so.${major} ${PROJECT_BINARY_DIR}/simulator/libcuda.so.1 SYMBOLIC)

foreach(script simulate twinleap-simulated)
  configure_file(${script}.in ${PROJECT_BINARY_DIR}/${script} @ONLY)
endforeach()

add_subdirectory(tests)
