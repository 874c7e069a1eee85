# scripts/fuzz builds and runs this. The ordinary tests replay its seeds and finds, in tests/job.
option(TWINLEAP_FUZZ "Build the libFuzzer program; needs clang" OFF)
if(TWINLEAP_FUZZ)
  find_package(fmt REQUIRED)
  find_package(nlohmann_json REQUIRED)
  # Only the code that reads input is built with the fuzzer's instrumentation.
  add_executable(fuzz main.cpp)
  foreach(folder IN ITEMS support text json table formula algebra model job)
    twinleap_folder_sources(fuzz ${PROJECT_SOURCE_DIR}/host/${folder})
  endforeach()
  set(PROJECT_BINARY_DIR ${CMAKE_CURRENT_BINARY_DIR})  # so that the embedded copy is not the library's
  twinleap_embed(fuzz builtin_files host/builtins/*.json)
  target_include_directories(fuzz PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/host
                                          ${PROJECT_SOURCE_DIR}/host/include ${PROJECT_SOURCE_DIR}/tests)
  set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
  target_compile_options(fuzz PRIVATE ${sanitizers} -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS)
  target_link_options(fuzz PRIVATE ${sanitizers})
  target_link_libraries(fuzz PRIVATE fmt::fmt nlohmann_json::nlohmann_json)
endif()
