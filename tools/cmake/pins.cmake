# The small libraries that are fetched where the system has none. The versions are Debian 12's,
# which the tests run with. As a script, this downloads them all for a build with no network:
#
#   cmake -DPOTTSNUC_SOURCES=FOLDER -P tools/cmake/pins.cmake
cmake_policy(VERSION 3.22...3.31)
include(FetchContent)

if(POTTSNUC_SOURCES)
  get_filename_component(POTTSNUC_SOURCES "${POTTSNUC_SOURCES}" ABSOLUTE)
elseif(CMAKE_SCRIPT_MODE_FILE)
  message(FATAL_ERROR "Name the folder to fill: put -DPOTTSNUC_SOURCES=FOLDER before -P.")
endif()

function(pottsnuc_pin name archive sha256)
  set(origin URL https://github.com/${archive} URL_HASH SHA256=${sha256})
  if(CMAKE_SCRIPT_MODE_FILE)
    set(scratch ${POTTSNUC_SOURCES}/downloads/${name})
    FetchContent_Populate(${name} QUIET ${origin} SOURCE_DIR ${POTTSNUC_SOURCES}/${name}
                          SUBBUILD_DIR ${scratch} BINARY_DIR ${scratch}/build)
    message(STATUS "${POTTSNUC_SOURCES}/${name}")
  else()
    # A folder with no CMakeLists.txt keeps FetchContent from adding the library's install rules.
    FetchContent_Declare(${name} ${origin} SOURCE_SUBDIR none)
  endif()
endfunction()

pottsnuc_pin(cli11 CLIUtils/CLI11/archive/v2.1.2.tar.gz
             26291377e892ba0e5b4972cdfd4a2ab3bf53af8dac1f4ea8fe0d1376b625c8cb)
pottsnuc_pin(fmt fmtlib/fmt/archive/9.1.0.tar.gz
             5dea48d1fcddc3ec571ce2058e13910a0d4a6bab4cc09a809d8b1dd1c88ae6f2)
pottsnuc_pin(googletest google/googletest/archive/release-1.12.1.tar.gz
             81964fe578e9bd7c94dfdb09c8e4d6e6759e19967e397dbea48d1c10e45d0df2)
pottsnuc_pin(highway google/highway/archive/refs/tags/1.0.3.tar.gz
             566fc77315878473d9a6bd815f7de78c73734acdcb745c3dde8579560ac5440e)
pottsnuc_pin(random123 DEShawResearch/random123/archive/refs/tags/v1.14.0.tar.gz
             effafd8656b18030b2a5b995cd3650c51a7c45052e6e1c21e48b9fa7a59d926e)
pottsnuc_pin(rapidcheck emil-e/rapidcheck/archive/08b505857e32d52a20b2240b5125d937d67a6d86.zip
             4b1f727cc942b04d7e0f6bd8500163d870c3e8ed93d24644397c6685b039314b)
pottsnuc_pin(spdlog gabime/spdlog/archive/v1.10.0.tar.gz
             697f91700237dbae2326b90469be32b876b2b44888302afbc7aceb68bcfe8224)
pottsnuc_pin(tomlplusplus marzer/tomlplusplus/archive/v3.3.0.tar.gz
             fc1a5eb410f3c67e90e5ad1264a1386d020067cfb01b633cc8c0441789aa6cf2)
