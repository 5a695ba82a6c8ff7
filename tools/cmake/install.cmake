# The library, for find_package(pottsnuc).
include(CMakePackageConfigHelpers)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/pottsnuc)
set_target_properties(pottsnuc_core PROPERTIES EXPORT_NAME pottsnuc OUTPUT_NAME pottsnuc)
install(TARGETS pottsnuc_core EXPORT pottsnucTargets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
if(NOT hwy_FOUND)
  install(TARGETS hwy EXPORT pottsnucTargets ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/pottsnuc)
endif()
install(DIRECTORY include/pottsnuc TYPE INCLUDE)
install(EXPORT pottsnucTargets NAMESPACE pottsnuc:: DESTINATION ${config_folder})
configure_file(tools/cmake/pottsnucConfig.cmake.in package/pottsnucConfig.cmake @ONLY)
write_basic_package_version_file(package/pottsnucConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${config_folder})

if(NOT POTTSNUC_PROGRAM)
  return()
endif()

# Writes a pottsnuc-analyze that finds the Python package by the way from folder `from` to `to`.
function(pottsnuc_launcher output from to)
  file(RELATIVE_PATH package_from_launcher ${from} ${to})
  string(REPLACE "'" "'\\''" package_from_launcher ${package_from_launcher})
  configure_file(tools/cmake/pottsnuc-analyze.in ${output} @ONLY)
endfunction()

# The build's folder `python` holds the compiled module and a link to the package, so it is the only
# folder that PYTHONPATH needs.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/tools/src/pottsnuc ${PROJECT_BINARY_DIR}/python/pottsnuc
     SYMBOLIC)
pottsnuc_launcher(pottsnuc-analyze ${PROJECT_BINARY_DIR} ${PROJECT_BINARY_DIR}/python)
set(python_folder lib/python3/dist-packages)  # under /usr, Debian's python3 looks there
pottsnuc_launcher(installed/pottsnuc-analyze ${CMAKE_INSTALL_FULL_BINDIR}
                  ${CMAKE_INSTALL_PREFIX}/${python_folder})

install(TARGETS pottsnuc)
install(PROGRAMS ${PROJECT_BINARY_DIR}/installed/pottsnuc-analyze TYPE BIN)
install(DIRECTORY tools/src/pottsnuc DESTINATION ${python_folder} PATTERN __pycache__ EXCLUDE)
if(TARGET pottsnuc_engine)
  install(TARGETS pottsnuc_engine DESTINATION ${python_folder} OPTIONAL)
endif()
install(DIRECTORY jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/pottsnuc USE_SOURCE_PERMISSIONS
        FILES_MATCHING PATTERN *.toml PATTERN *.sbatch PATTERN *.txt)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
set(completions ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
foreach(command pottsnuc pottsnuc-analyze)
  install(FILES tools/completion/pottsnuc.bash DESTINATION ${completions} RENAME ${command})
endforeach()

set(CPACK_GENERATOR TGZ DEB)
set(CPACK_PACKAGE_CONTACT "The pottsnuc project")
set(CPACK_PACKAGE_DESCRIPTION "Exact Monte Carlo simulation of nucleation with MPI, and its analysis.")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin python3-h5py python3-matplotlib
       python3-numpy python3-pandas python3-scipy python3-tqdm)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, libhwy-dev, zlib1g-dev")
include(CPack)
