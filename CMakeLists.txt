cmake_minimum_required(VERSION 3.21)
project(pottsnuc VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Decay of metastable states in the 2D q-state Potts model")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

option(POTTSNUC_TESTS "Build the tests" OFF)
option(POTTSNUC_WERROR "Treat warnings as errors" OFF)

include(tools/cmake/dependencies.cmake)
add_subdirectory(src)
if(POTTSNUC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
