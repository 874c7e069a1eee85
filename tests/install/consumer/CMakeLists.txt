# A user's project, built against an installed twinleap.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES CXX)
find_package(twinleap 0.1 REQUIRED)
find_package(twinleap 0.2 REQUIRED)
add_executable(consumer consumer.cpp)
target_link_libraries(consumer PRIVATE twinleap::twinleap)
