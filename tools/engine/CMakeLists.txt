# The Python module pottsnuc_engine. A wheel must have it. Any other build includes it if Python's
# headers and pybind11 are present.
if(NOT SKBUILD AND NOT DEFINED ENV{VIRTUAL_ENV} AND NOT DEFINED ENV{CONDA_PREFIX}
   AND NOT Python_ROOT_DIR AND NOT Python_EXECUTABLE)
  # This is the Python that pottsnuc-analyze will use: the first one that has the analysis libraries.
  foreach(python python3 /usr/bin/python3)
    execute_process(COMMAND ${python} -c "import h5py, sys; print(sys.executable, end='')"
                    OUTPUT_VARIABLE Python_EXECUTABLE ERROR_QUIET)
    if(Python_EXECUTABLE)
      break()
    endif()
    unset(Python_EXECUTABLE)
  endforeach()
endif()
find_package(Python 3.10 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  # A pybind11 that pip has installed is not on CMake's search path.
  execute_process(COMMAND ${Python_EXECUTABLE} -m pybind11 --cmakedir OUTPUT_VARIABLE from_pip
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  find_package(pybind11 2.10 QUIET CONFIG HINTS ${from_pip})
endif()

if(NOT pybind11_FOUND)
  string(CONCAT missing "pottsnuc.Simulation needs the headers of Python 3.10 or later, and pybind11. "
                "On Debian or Ubuntu, install the packages python3-dev and pybind11-dev.")
  if(SKBUILD)
    message(FATAL_ERROR "${missing}")
  endif()
  message(STATUS "The Python module is left out. ${missing}")
  return()
endif()

pybind11_add_module(pottsnuc_engine MODULE NO_EXTRAS module.cpp)
target_link_libraries(pottsnuc_engine PRIVATE pottsnuc_campaign)
# The module exports only its entry point, so that its libraries cannot clash with another module's.
target_link_options(pottsnuc_engine PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed)
# The kernels do the work, and optimizing pybind11's templates would double the compile time.
target_compile_options(pottsnuc_engine PRIVATE -O1)
set_target_properties(pottsnuc_engine PROPERTIES
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python)

if(SKBUILD)
  install(TARGETS pottsnuc_engine DESTINATION . COMPONENT wheel)
  install(TARGETS pottsnuc DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)
endif()
