if(Python3_EXECUTABLE AND NOT Python_EXECUTABLE)
  set(Python_EXECUTABLE ${Python3_EXECUTABLE} CACHE FILEPATH "The interpreter that the package is built for")
endif()
twinleap_require(Python python3-dev 3.10 COMPONENTS Interpreter Development.Module)

execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "The Python package needs nanobind: ${Python_EXECUTABLE} -m pip install nanobind")
endif()

set(package ${CMAKE_CURRENT_BINARY_DIR}/twinleap)
if(SKBUILD_SABI_VERSION)
  # One wheel serves every Python from 3.10 on, since the part of nanobind that depends on the version is a package apart.
  set(stable_abi BACKEND_MODULE nanobind_backend)
endif()
nanobind_add_module(twinleap_python NB_SUPPRESS_WARNINGS NOMINSIZE ${stable_abi} core.cpp)
target_link_libraries(twinleap_python PRIVATE twinleap_internal)
set_target_properties(twinleap_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
if(TARGET nanobind-static)
  target_compile_options(nanobind-static PRIVATE -w)
endif()

# The build tree holds a whole package, for PYTHONPATH=build/python.
file(MAKE_DIRECTORY ${package}/bin)
file(CREATE_LINK ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/twinleap ${package}/bin/twinleap SYMBOLIC)
file(GLOB sources CONFIGURE_DEPENDS twinleap/*.py twinleap/*.pyi twinleap/py.typed)
foreach(source IN LISTS sources)
  cmake_path(GET source FILENAME name)
  file(CREATE_LINK ${source} ${package}/${name} SYMBOLIC)
endforeach()

# twinleap_add_pytest(NAME arguments..): a test that can import that package and tests/python/support.py.
set(interpreter ${Python_EXECUTABLE})
if(TWINLEAP_SANITIZE)
  # The interpreter has no sanitizer of its own, and never frees much of its memory.
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libasan.so OUTPUT_VARIABLE sanitizer
                  OUTPUT_STRIP_TRAILING_WHITESPACE)
  list(PREPEND interpreter env LD_PRELOAD=${sanitizer}:libstdc++.so.6 LSAN_OPTIONS=detect_leaks=0)
endif()
set(TWINLEAP_PYTHON_PROGRAM ${interpreter} CACHE INTERNAL "")
function(twinleap_add_pytest name)
  twinleap_add_test(${name} COMMAND ${TWINLEAP_PYTHON_PROGRAM} -m pytest -q -p no:cacheprovider ${ARGN}
                    ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python:${PROJECT_SOURCE_DIR}/tests/python
                                PYTHONPYCACHEPREFIX=${PROJECT_BINARY_DIR}/pycache PYTHONDONTWRITEBYTECODE=)
endfunction()
