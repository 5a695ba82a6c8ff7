file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(pottsnuc_scaling ${sources})
target_link_libraries(pottsnuc_scaling PRIVATE pottsnuc_parallel)
set_target_properties(pottsnuc_scaling PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
