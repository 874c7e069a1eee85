twinleap_require(benchmark libbenchmark-dev)
twinleap_require(Boost libboost-dev)
twinleap_require(OpenMP libomp-dev COMPONENTS CXX)
twinleap_require(fmt libfmt-dev)
find_library(cvode_library sundials_cvode)
find_path(cvode_headers cvode/cvode.h)
if(NOT cvode_library OR NOT cvode_headers)
  message(FATAL_ERROR "The benchmark needs SUNDIALS. On Debian or Ubuntu: sudo apt-get install libsundials-dev")
endif()

# Makes the program bench_NAME from the folder NAME.
function(twinleap_bench_program name)
  add_executable(bench_${name})
  twinleap_folder_sources(bench_${name} ${name})
  target_include_directories(bench_${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(bench_${name} PRIVATE ${ARGN})
endfunction()

twinleap_bench_program(job twinleap_internal)

# The rivals get every liberty that the compiler offers. Boost's steppers copy their scratch space unfilled.
set(liberties -O3 -march=native -ffp-contract=fast -Wno-uninitialized
              $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

twinleap_bench_program(odeint Boost::headers OpenMP::OpenMP_CXX)
target_compile_options(bench_odeint PRIVATE ${liberties} -ffast-math)

twinleap_bench_program(cvode ${cvode_library})
target_include_directories(bench_cvode SYSTEM PRIVATE ${cvode_headers})
target_compile_options(bench_cvode PRIVATE ${liberties})

twinleap_bench_program(kernel twinleap_internal Boost::headers benchmark::benchmark_main)
target_compile_options(bench_kernel PRIVATE ${liberties})
target_compile_definitions(bench_kernel PRIVATE TWINLEAP_WORKLOADS="${CMAKE_CURRENT_SOURCE_DIR}/workloads")

twinleap_add_if_present(gpu)
