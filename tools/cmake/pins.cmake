# The small libraries that are fetched where the system has none. As a script, this downloads them
# all for a build with no network:
#
#   cmake -DPOTTSNUC_SOURCES=FOLDER -P tools/cmake/pins.cmake
cmake_policy(VERSION 3.22...4.4)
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

pottsnuc_pin(cli11 CLIUtils/CLI11/archive/refs/tags/v2.7.2.tar.gz
             46eef3101da70852ec7af026e09d485ccee81813331c8c6052d39344443b83da)
pottsnuc_pin(fmt fmtlib/fmt/archive/refs/tags/12.2.0.tar.gz
             8b852bb5aa6e7d8564f9e81394055395dd1d1936d38dfd3a17792a02bebd7af0)
pottsnuc_pin(googletest google/googletest/archive/refs/tags/v1.18.0.tar.gz
             6e3191c1455468b3fc35a417fb565c1c5071aee1b7e7f85e30cf48a98d37d8b5)
pottsnuc_pin(highway google/highway/archive/refs/tags/1.4.0.tar.gz
             e72241ac9524bb653ae52ced768b508045d4438726a303f10181a38f764a453c)
pottsnuc_pin(json nlohmann/json/archive/refs/tags/v3.12.0.tar.gz
             4b92eb0c06d10683f7447ce9406cb97cd4b453be18d7279320f7b2f025c10187)
pottsnuc_pin(random123 DEShawResearch/random123/archive/refs/tags/v1.14.0.tar.gz
             effafd8656b18030b2a5b995cd3650c51a7c45052e6e1c21e48b9fa7a59d926e)
pottsnuc_pin(rapidcheck emil-e/rapidcheck/archive/ff6af6fc683159deb51c543b065eba14dfcf329b.tar.gz
             7ae7a8d59560f94eb68ed09fda59abd9871fe3b0cfc5acc60506de506289aa24)
pottsnuc_pin(spdlog gabime/spdlog/archive/refs/tags/v1.17.0.tar.gz
             d8862955c6d74e5846b3f580b1605d2428b11d97a410d86e2fb13e857cd3a744)
pottsnuc_pin(tomlplusplus marzer/tomlplusplus/archive/refs/tags/v3.4.0.tar.gz
             8517f65938a4faae9ccf8ebb36631a38c1cadfb5efa85d9a72e15b9e97d25155)
