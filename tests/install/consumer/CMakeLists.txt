cmake_minimum_required(VERSION 3.22)
project(nucleation_times LANGUAGES CXX)

find_package(pottsnuc 1.0 REQUIRED)
add_executable(nucleation_times main.cpp)
target_link_libraries(nucleation_times PRIVATE pottsnuc::pottsnuc)
