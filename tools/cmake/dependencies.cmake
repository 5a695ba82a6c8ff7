# MPI, HDF5 and zlib come from the system. The small libraries do too where it has them; otherwise
# the versions in pins.cmake are built along with the project.
include(${CMAKE_CURRENT_LIST_DIR}/pins.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/conda.cmake)

set(whole_path "$ENV{PATH}")
pottsnuc_hide_conda()

# Sets `folder` to the sources of a pinned library.
function(pottsnuc_fetch name)
  string(TOUPPER ${name} upper)
  if(NOT POTTSNUC_SOURCES)
    message(STATUS "Fetching ${name} (with no network, see docs/reference/building.md)")
  elseif(IS_DIRECTORY ${POTTSNUC_SOURCES}/${name})
    message(STATUS "Using ${POTTSNUC_SOURCES}/${name}")
    set(FETCHCONTENT_SOURCE_DIR_${upper} ${POTTSNUC_SOURCES}/${name})
  else()
    message(FATAL_ERROR "${POTTSNUC_SOURCES}/${name} is missing. Where there is a network, run\n"
                        "  cmake -DPOTTSNUC_SOURCES=FOLDER -P tools/cmake/pins.cmake")
  endif()
  FetchContent_MakeAvailable(${name})
  set(folder ${${name}_SOURCE_DIR} PARENT_SCOPE)
endfunction()

function(pottsnuc_fetch_headers name target)
  pottsnuc_fetch(${name})
  add_library(${target} INTERFACE IMPORTED)
  target_include_directories(${target} INTERFACE ${folder}/include)
endfunction()

# Builds a pinned library statically, with the options in ON and OFF so set.
function(pottsnuc_fetch_library name)
  cmake_parse_arguments(LIBRARY "" "" "TARGETS;ON;OFF" ${ARGN})
  pottsnuc_fetch(${name})
  foreach(value ON OFF)
    foreach(option ${LIBRARY_${value}})
      set(${option} ${value} CACHE INTERNAL "")
    endforeach()
  endforeach()
  set(BUILD_SHARED_LIBS OFF)
  set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)  # or its option() would undo the line above
  set(CMAKE_UNITY_BUILD OFF)
  add_subdirectory(${folder} ${PROJECT_BINARY_DIR}/pinned/${name} EXCLUDE_FROM_ALL)
  foreach(target ${LIBRARY_TARGETS})
    # Warnings in their headers are not ours.
    get_target_property(includes ${target} INTERFACE_INCLUDE_DIRECTORIES)
    set_target_properties(${target} PROPERTIES INTERFACE_SYSTEM_INCLUDE_DIRECTORIES "${includes}")
  endforeach()
endfunction()

macro(pottsnuc_find)
  if(NOT POTTSNUC_PINNED)
    find_package(${ARGN} QUIET CONFIG)
  endif()
endmacro()

# Finds a library that must come from the system, or stops with the names of the packages to install.
macro(pottsnuc_require name)
  cmake_parse_arguments(NEED "" "DEBIAN;FEDORA;HINT" "FIND" ${ARGN})
  find_package(${name} ${NEED_FIND})
  if(NOT ${name}_FOUND)
    message(FATAL_ERROR "pottsnuc needs ${name}, which was not found. Install it:\n"
                        "  Debian, Ubuntu: apt-get install ${NEED_DEBIAN}\n"
                        "  Fedora, RHEL:   dnf install ${NEED_FEDORA}\n"
                        "On a cluster, load its module. If it is installed elsewhere, give CMake "
                        "${NEED_HINT} (with pip, add that to the variable CMAKE_ARGS).")
  endif()
endmacro()

pottsnuc_require(ZLIB DEBIAN zlib1g-dev FEDORA zlib-devel HINT -DZLIB_ROOT=FOLDER)

pottsnuc_find(hwy 1.0.3)
if(NOT hwy_FOUND)
  pottsnuc_fetch_library(highway TARGETS hwy OFF HWY_ENABLE_CONTRIB HWY_ENABLE_EXAMPLES
                         HWY_ENABLE_INSTALL HWY_ENABLE_TESTS)
  add_library(hwy::hwy ALIAS hwy)
endif()

find_path(RANDOM123_INCLUDE_DIR Random123/threefry.h)
if(RANDOM123_INCLUDE_DIR AND NOT POTTSNUC_PINNED)
  add_library(Random123::Random123 INTERFACE IMPORTED)
  target_include_directories(Random123::Random123 INTERFACE ${RANDOM123_INCLUDE_DIR})
else()
  pottsnuc_fetch_headers(random123 Random123::Random123)
endif()

if(POTTSNUC_PROGRAM)
  set(MPI_CXX_SKIP_MPICXX ON)
  pottsnuc_require(MPI FIND COMPONENTS CXX DEBIAN "libopenmpi-dev openmpi-bin"
                   FEDORA openmpi-devel HINT -DMPI_CXX_COMPILER=PATH/mpicxx)
  find_package(Threads REQUIRED)
  include(${CMAKE_CURRENT_LIST_DIR}/hdf5.cmake)

  pottsnuc_find(CLI11 2.1)
  if(NOT CLI11_FOUND)
    pottsnuc_fetch_headers(cli11 CLI11::CLI11)
  endif()

  pottsnuc_find(tomlplusplus 3.3)
  if(NOT tomlplusplus_FOUND)
    pottsnuc_fetch_headers(tomlplusplus tomlplusplus::tomlplusplus)
  endif()

  pottsnuc_find(nlohmann_json 3.9)
  if(NOT nlohmann_json_FOUND)
    pottsnuc_fetch_headers(json nlohmann_json::nlohmann_json)
  endif()

  # spdlog and the program must share one fmt, which a spdlog with its own copy cannot.
  find_path(SPDLOG_BUNDLED_FMT spdlog/fmt/bundled/format.h)
  if(NOT SPDLOG_BUNDLED_FMT)
    pottsnuc_find(spdlog 1.9)
  endif()
  if(spdlog_FOUND)
    find_package(fmt REQUIRED)
  else()
    pottsnuc_fetch_library(fmt TARGETS fmt OFF FMT_INSTALL FMT_MODULE)
    pottsnuc_fetch_library(spdlog TARGETS spdlog ON SPDLOG_FMT_EXTERNAL)
  endif()
endif()

if(POTTSNUC_TESTS)
  pottsnuc_find(GTest 1.11)
  if(NOT TARGET GTest::gmock)
    pottsnuc_fetch_library(googletest TARGETS gtest gmock OFF INSTALL_GTEST)
  endif()

  pottsnuc_find(rapidcheck)
  if(NOT rapidcheck_FOUND)
    pottsnuc_fetch_library(rapidcheck TARGETS rapidcheck ON RC_ENABLE_GTEST)
  endif()
endif()

set(ENV{PATH} "${whole_path}")  # conda's Python may be the one to build for
