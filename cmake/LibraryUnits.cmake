# How the library is cut into units and optimised, which decides how long a newcomer waits for the first result.

# Cold folders work once a run or once a batch, and not for each row, step or term of a formula. They are optimised
# lightly, which halves the time to compile them.
set(twinleap_cold_folders "api|backend|check|checkpoint|cluster|codegen|hdf5|job|json|model|support")

# Each unit pays again for the standard library's templates. So there are two, the hot and the cold, unless more
# cores are there to take these parts of them. A folder that is not listed is a part by itself.
set(twinleap_parts "api|backend|check|checkpoint|cluster|hdf5|support" "codegen|job|json|model" "algebra|formula"
                   "cpu|driver|output" "reference|table|text")
include(ProcessorCount)
ProcessorCount(cores)
set(TWINLEAP_CORES ${cores} CACHE STRING "The number of cores that the library's units are cut for")

# The linker keeps the first copy of an inline function, so the hot objects come first.
foreach(half IN ITEMS twinleap_hot twinleap_cold)
  add_library(${half} OBJECT)
  target_link_libraries(${half} PRIVATE twinleap_needs)
  target_sources(twinleap PRIVATE $<TARGET_OBJECTS:${half}>)
endforeach()
target_compile_options(twinleap_cold PRIVATE $<$<CONFIG:Release>:-Og>)

# Adds the .cpp files of a folder under host/ to the library.
function(twinleap_library_sources folder)
  cmake_path(ABSOLUTE_PATH folder NORMALIZE)
  file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR}/host ${folder})
  string(REGEX REPLACE "/.*" "" name ${name})
  set(half hot)
  if(name MATCHES "^(${twinleap_cold_folders})$")
    set(half cold)
  endif()
  set(unit ${half})
  if(TWINLEAP_CORES GREATER 2)
    set(unit ${name})
    foreach(part IN LISTS twinleap_parts)
      if(name MATCHES "^(${part})$")
        set(unit ${part})
      endif()
    endforeach()
  endif()
  twinleap_folder_sources(twinleap_${half} ${folder} ${unit})
endfunction()
