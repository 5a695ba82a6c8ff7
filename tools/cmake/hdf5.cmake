# Finds HDF5, serial or parallel, and refuses one that cannot compress.
include(CheckSymbolExists)

# Sets `result` to whether HDF5 was built with a feature. Its header is asked, because the names of
# its CMake variables differ between versions.
function(pottsnuc_hdf5_has feature result)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  set(CMAKE_REQUIRED_LIBRARIES HDF5::HDF5)
  set(CMAKE_REQUIRED_QUIET ON)
  check_symbol_exists(H5_HAVE_${feature} H5pubconf.h POTTSNUC_HDF5_ANSWER)
  set(${result} ${POTTSNUC_HDF5_ANSWER} PARENT_SCOPE)
  unset(POTTSNUC_HDF5_ANSWER CACHE)
endfunction()

# CMake asks h5pcc where the parallel HDF5 is, but h5pcc fails in a folder with spaces.
list(APPEND CMAKE_SYSTEM_PREFIX_PATH /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/hdf5/openmpi)
pottsnuc_require(HDF5 FIND 1.10.3 COMPONENTS C DEBIAN libhdf5-dev FEDORA hdf5-devel
                 HINT -DHDF5_ROOT=FOLDER)

pottsnuc_hdf5_has(FILTER_DEFLATE compresses)
if(NOT compresses)
  message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} was built without zlib, which campaign files "
                      "need. Name another with -DHDF5_ROOT=FOLDER in a new build folder, or build "
                      "HDF5 with -DHDF5_ENABLE_ZLIB_SUPPORT=ON.")
endif()

pottsnuc_hdf5_has(PARALLEL parallel)
if(parallel)
  target_link_libraries(HDF5::HDF5 INTERFACE MPI::MPI_CXX)  # its hdf5.h includes mpi.h
endif()
