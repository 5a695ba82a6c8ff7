if(EXISTS ${PROJECT_SOURCE_DIR}/tools/benchmark/CMakeLists.txt)
  add_subdirectory(tools/benchmark)
endif()

file(GLOB scaling_sources CONFIGURE_DEPENDS tools/scaling/*.cpp)
if(scaling_sources)
  add_executable(pottsnuc_scaling ${scaling_sources})
  target_link_libraries(pottsnuc_scaling PRIVATE pottsnuc_parallel)
endif()
