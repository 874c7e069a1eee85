# The CUDA back end, a module that libtwinleap.so loads at run time. Any lack here only leaves it out.
macro(twinleap_skip_cuda reason)
  message(STATUS "twinleap: building without the cuda back end: ${reason}")
  if(TARGET twinleap)  # so that a run on a machine with a GPU can say it
    string(REGEX REPLACE "[^A-Za-z0-9 ,./_+-]" "_" plain_reason "${reason}")
    target_compile_definitions(twinleap_needs INTERFACE TWINLEAP_WHY_NO_CUDA="${plain_reason}")
  endif()
  return()
endmacro()

if(NOT CMAKE_CUDA_COMPILER AND NOT DEFINED ENV{CUDACXX})
  find_program(nvcc nvcc HINTS ${CUDAToolkit_ROOT} ENV CUDAToolkit_ROOT PATHS ENV CUDA_PATH /usr/local/cuda /opt/cuda
               PATH_SUFFIXES bin NO_CACHE)
  if(NOT nvcc)
    twinleap_skip_cuda("no CUDA toolkit was found")
  endif()
  set(ENV{CUDACXX} ${nvcc})
endif()
include(CheckLanguage)
check_language(CUDA)
if(NOT CMAKE_CUDA_COMPILER)
  unset(CMAKE_CUDA_COMPILER CACHE)  # so that the next configuration tries again
  twinleap_skip_cuda("$ENV{CUDACXX} cannot compile a program, perhaps for lack of a host compiler that it supports")
endif()
enable_language(CUDA)

find_package(CUDAToolkit 12.0 QUIET)
if(NOT CUDAToolkit_FOUND OR NOT CMAKE_CUDA_COMPILER_ID STREQUAL NVIDIA)
  twinleap_skip_cuda("it needs nvcc and the runtime of CUDA 12.0 or later, and found ${CMAKE_CUDA_COMPILER_VERSION}")
endif()
foreach(header cuda.h nvrtc.h cub/cub.cuh thrust/version.h)
  unset(header_path)
  find_file(header_path ${header} HINTS ${CUDAToolkit_INCLUDE_DIRS} PATH_SUFFIXES cccl NO_CACHE)
  if(NOT header_path)
    twinleap_skip_cuda("the CUDA toolkit lacks ${header}")
  endif()
endforeach()

add_library(twinleap_cuda SHARED algorithms.cu)
twinleap_folder_sources(twinleap_cuda ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(twinleap_cuda PRIVATE TWINLEAP_VERSION="${PROJECT_VERSION}")
get_target_property(cuda_runtime CUDA::cudart IMPORTED_LOCATION)
target_include_directories(twinleap_cuda SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(twinleap_cuda PUBLIC twinleap_internal ${cuda_runtime} PRIVATE ${CMAKE_DL_LIBS})

# One pass of the slow front end gives PTX for every GPU from Turing on. The cubins assembled from it serve
# drivers older than the toolkit, which refuse its PTX. Uncompressed, the tests' simulator can read it too.
set(codes compute_75,sm_75,sm_80,sm_90)
if(CUDAToolkit_VERSION VERSION_GREATER_EQUAL 12.8)
  string(APPEND codes ,sm_100,sm_120)
endif()
set(nvcc_options "--generate-code=arch=compute_75,code=[${codes}]" --no-compress)
if(TWINLEAP_WERROR)
  list(APPEND nvcc_options --Werror=all-warnings)
endif()
target_compile_options(twinleap_cuda PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${nvcc_options}>")

cmake_path(GET cuda_runtime PARENT_PATH cuda_libraries)
set(installed_search "$ORIGIN")
if(NOT DEFINED ENV{TWINLEAP_TEMPORARY_TOOLKIT})  # anyone could make such a folder anew
  list(APPEND installed_search ${cuda_libraries})
endif()
if(SKBUILD)  # NVIDIA's wheels, beside the package
  foreach(wheel cu${CUDAToolkit_VERSION_MAJOR} cuda_runtime cuda_nvrtc)
    list(APPEND installed_search "$ORIGIN/../../nvidia/${wheel}/lib")
  endforeach()
endif()
set_target_properties(twinleap_cuda PROPERTIES
  CUDA_ARCHITECTURES OFF CUDA_STANDARD 17 CUDA_RUNTIME_LIBRARY None LINKER_LANGUAGE CXX
  BUILD_RPATH ${cuda_libraries} INSTALL_RPATH "${installed_search}"
  TWINLEAP_CUDA_VERSION ${CUDAToolkit_VERSION}
  TWINLEAP_CUDA_MAJOR ${CUDAToolkit_VERSION_MAJOR} TWINLEAP_CUDA_INCLUDE_DIRECTORIES "${CUDAToolkit_INCLUDE_DIRS}")
# A run path, unlike an rpath, yields to LD_LIBRARY_PATH.
target_link_options(twinleap_cuda PUBLIC LINKER:--enable-new-dtags)
