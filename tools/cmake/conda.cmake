# CMake looks for libraries beside each folder on the PATH. Those of a conda environment are built
# for conda's compiler, and their headers would hide the system's. So an environment is left out of
# the search, unless it holds the compiler or is named, as in CMAKE_PREFIX_PATH or HDF5_ROOT.
function(pottsnuc_hide_conda)
  string(REPLACE ":" ";" folders "$ENV{PATH}")
  foreach(folder IN LISTS folders)
    cmake_path(SET prefix NORMALIZE "${folder}/..")
    string(REGEX REPLACE "/$" "" prefix "${prefix}")
    cmake_path(IS_PREFIX prefix "${CMAKE_CXX_COMPILER}" NORMALIZE holds_compiler)
    if(IS_DIRECTORY "${prefix}/conda-meta" AND NOT holds_compiler
       AND NOT prefix IN_LIST CMAKE_PREFIX_PATH)
      message(STATUS "Not looking for libraries in the conda environment ${prefix}")
      list(REMOVE_ITEM folders "${folder}")
      list(REMOVE_ITEM CMAKE_SYSTEM_PREFIX_PATH "${prefix}")  # where conda's own CMake looks
    endif()
  endforeach()
  string(REPLACE ";" ":" path "${folders}")
  set(ENV{PATH} "${path}")
  set(CMAKE_SYSTEM_PREFIX_PATH "${CMAKE_SYSTEM_PREFIX_PATH}" PARENT_SCOPE)
endfunction()
