add_executable(pottsnuc_benchmark baseline.cpp dense_table.cpp ensemble_table.cpp
               free_energy_table.cpp main.cpp timing.cpp)
target_link_libraries(pottsnuc_benchmark PRIVATE pottsnuc_core hwy::hwy)
add_executable(pottsnuc_plain plain.cpp)
target_compile_features(pottsnuc_plain PRIVATE cxx_std_20)
set_target_properties(pottsnuc_benchmark pottsnuc_plain PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                      ${PROJECT_BINARY_DIR})

# The baselines alone are tuned for this very CPU, as one's own program would be.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native POTTSNUC_HAS_MARCH_NATIVE)
set_source_files_properties(baseline.cpp plain.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS "-O3;$<$<BOOL:${POTTSNUC_HAS_MARCH_NATIVE}>:-march=native>")
