cmake_minimum_required(VERSION 3.22...4.4)
project(pottsnuc VERSION 1.1.0 LANGUAGES C CXX
        DESCRIPTION "Decay of metastable states in the 2D q-state Potts model")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)  # lets make compile the layers at the same time
# The static library can then go into a shared one, such as a Python extension.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
# An installed program finds the MPI and HDF5 that it was built with.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

option(CMAKE_UNITY_BUILD "Compile each folder as one unit, which is faster for a whole build" ON)
option(POTTSNUC_PROGRAM "Build the program; without it the library needs no MPI or HDF5" ON)
option(POTTSNUC_TESTS "Build the tests" OFF)
option(POTTSNUC_BENCHMARKS "Build the benchmarks" OFF)
option(POTTSNUC_WERROR "Treat warnings as errors" OFF)
option(POTTSNUC_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(POTTSNUC_QUICK_BUILD "Optimize only the simulation code, for a shorter build" OFF)
option(POTTSNUC_PINNED "Use the pinned small libraries even where the system has its own" OFF)
set(POTTSNUC_SOURCES "" CACHE PATH "Unpacked pinned libraries, for a build with no network")

if(POTTSNUC_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

include(GNUInstallDirs)
include(tools/cmake/dependencies.cmake)
add_subdirectory(src)
include(tools/cmake/install.cmake)
if(POTTSNUC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(POTTSNUC_BENCHMARKS)
  add_subdirectory(tools/benchmark)
  if(POTTSNUC_PROGRAM)
    add_subdirectory(tools/scaling)
  endif()
endif()
