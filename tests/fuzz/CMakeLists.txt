# libFuzzer programs for the readers of untrusted bytes. They need Clang and a build of their own:
#
#   CXX=clang++ CXXFLAGS="-O1 -g -fsanitize=fuzzer-no-link,address,undefined \
#     -fno-sanitize-recover=all" cmake -B build/fuzz -DCMAKE_BUILD_TYPE=None \
#     -DPOTTSNUC_TESTS=ON -DPOTTSNUC_FUZZ=ON -DCMAKE_UNITY_BUILD=ON
#   cmake --build build/fuzz --target fuzz_journal
#   build/fuzz/tests/fuzz/fuzz_journal -max_total_time=60
#
# Other builds only compile them, so that they keep up with the code.
option(POTTSNUC_FUZZ "Link the libFuzzer programs" OFF)

foreach(name duration journal lattice_file range toml_file)
  if(POTTSNUC_FUZZ)
    add_executable(fuzz_${name} ${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT ${name}.cpp)
    target_compile_options(fuzz_${name} PRIVATE -O0)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE pottsnuc_store)
endforeach()
