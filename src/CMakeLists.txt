# Fused multiply-adds would make results depend on the CPU.
add_library(pottsnuc_options INTERFACE)
target_compile_options(pottsnuc_options INTERFACE -ffp-contract=off -Wall -Wextra -Wshadow
                       $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-semantic-interposition>
                       $<$<BOOL:${POTTSNUC_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 19)
  # It blames the caller for what std::stable_sort calls inside GCC 12's library.
  target_compile_options(pottsnuc_options INTERFACE -Wno-deprecated-declarations)
endif()
target_include_directories(pottsnuc_options INTERFACE ${PROJECT_SOURCE_DIR}/include
                           ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(pottsnuc_options INTERFACE Random123::Random123)

# "version.hpp" is refreshed by every build, so that files record the commit that made them.
set(generated ${PROJECT_BINARY_DIR}/generated)
add_custom_target(pottsnuc_version VERBATIM BYPRODUCTS ${generated}/version.hpp
                  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${generated}/version.hpp
                  -DVERSION=${PROJECT_VERSION} -P ${PROJECT_SOURCE_DIR}/tools/cmake/version.cmake
                  COMMENT "Reading the commit")
target_include_directories(pottsnuc_options INTERFACE ${generated})
add_dependencies(pottsnuc_options pottsnuc_version)

# One library from the sources in FOLDERS. Sources that match EXCEPT, or do not match ONLY, are left
# out. A unity build compiles each folder, or all that ONLY selects, as one unit.
function(pottsnuc_layer name)
  cmake_parse_arguments(LAYER "" "ONLY;EXCEPT" "FOLDERS;USES;PRIVATELY" ${ARGN})
  list(TRANSFORM LAYER_FOLDERS APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${LAYER_FOLDERS})
  if(LAYER_ONLY)
    list(FILTER sources INCLUDE REGEX ${LAYER_ONLY})
  endif()
  if(LAYER_EXCEPT)
    list(FILTER sources EXCLUDE REGEX ${LAYER_EXCEPT})
  endif()
  add_library(${name} STATIC ${sources})
  set_target_properties(${name} PROPERTIES UNITY_BUILD_MODE GROUP)
  target_link_libraries(${name} PUBLIC $<BUILD_INTERFACE:pottsnuc_options> ${LAYER_USES}
                        PRIVATE ${LAYER_PRIVATELY})
  foreach(source ${sources})
    string(REGEX MATCH "^(methods/[^/.]+/|[^/]+)" group ${source})
    if(LAYER_ONLY)
      set(group ${name})
    endif()
    string(MAKE_C_IDENTIFIER ${group} group)
    # Highway includes such a file once for each instruction set, so it must be a unit of its own.
    file(STRINGS ${source} includes_itself REGEX "foreach_target\\.h")
    if(NOT includes_itself)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# The core library has the methods' samplers. Their other parts, which are the files directly in
# methods/ and those named method*.cpp, write messages with fmt and belong to the program.
set(program_part "^methods/([^/]+|[^/]+/method[^/]*)$")
pottsnuc_layer(pottsnuc_core FOLDERS model kernel observe sampling points methods
               EXCEPT ${program_part} PRIVATELY hwy::hwy ZLIB::ZLIB)
target_compile_features(pottsnuc_core PUBLIC cxx_std_20)
if(POTTSNUC_SANITIZE)
  # These routines are inlined into very large functions. With both sanitizers and for every
  # instruction set they would take over ten minutes to compile.
  set(options -march=native -DHWY_COMPILE_ONLY_STATIC -fno-sanitize=undefined
      -fno-sanitize-address-use-after-scope)
  set_source_files_properties(kernel/multispin/routines.cpp PROPERTIES COMPILE_OPTIONS "${options}")
endif()
if(NOT POTTSNUC_PROGRAM)
  return()
endif()
if(POTTSNUC_SANITIZE OR POTTSNUC_QUICK_BUILD)
  add_compile_options(-O0)  # optimizing the other layers would take longer than their tests
elseif(CMAKE_BUILD_TYPE STREQUAL Release)
  add_compile_options(-O1)  # they do little computing, and this shortens the build
endif()

pottsnuc_layer(pottsnuc_methods FOLDERS methods ONLY ${program_part} USES pottsnuc_core fmt::fmt)
pottsnuc_layer(pottsnuc_campaign FOLDERS campaign input USES pottsnuc_methods Threads::Threads
               PRIVATELY tomlplusplus::tomlplusplus ZLIB::ZLIB)
pottsnuc_layer(pottsnuc_store FOLDERS store USES pottsnuc_campaign Threads::Threads
               PRIVATELY HDF5::HDF5 ZLIB::ZLIB)
# It names the commit, and each new one would otherwise recompile the whole layer.
set_source_files_properties(store/build_info.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
pottsnuc_layer(pottsnuc_parallel FOLDERS parallel USES pottsnuc_store PRIVATELY MPI::MPI_CXX)
pottsnuc_layer(pottsnuc_cli FOLDERS cli EXCEPT "cli/main\\.cpp"
               USES pottsnuc_parallel CLI11::CLI11 spdlog::spdlog
               PRIVATELY nlohmann_json::nlohmann_json)

add_library(pottsnuc_main OBJECT cli/main.cpp)
target_link_libraries(pottsnuc_main PRIVATE pottsnuc_cli)
add_executable(pottsnuc $<TARGET_OBJECTS:pottsnuc_main>)
target_link_libraries(pottsnuc PRIVATE pottsnuc_cli)
set_target_properties(pottsnuc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
