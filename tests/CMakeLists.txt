include(GoogleTest)

# One test program, FOLDER_tests, from all the sources in a folder. They are compiled as one unit
# and with little optimization, since GoogleTest's templates would take longer than the tests.
function(pottsnuc_tests folder)
  cmake_parse_arguments(TESTS "" "ONLY" "" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  set(program ${folder}_tests)
  add_executable(${program} ${sources})
  set_target_properties(${program} PROPERTIES UNITY_BUILD ON)
  target_compile_options(${program} PRIVATE
                         $<IF:$<OR:$<BOOL:${POTTSNUC_SANITIZE}>,$<BOOL:${POTTSNUC_QUICK_BUILD}>>,-O0,-O1>)
  target_include_directories(${program} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${program} PRIVATE TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
  target_link_libraries(${program} PRIVATE ${TESTS_UNPARSED_ARGUMENTS} GTest::gmock
                        GTest::gtest_main rapidcheck)
  gtest_discover_tests(${program} TEST_FILTER "${TESTS_ONLY}" DISCOVERY_MODE PRE_TEST
                       DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES LABELS ${folder})
endfunction()

pottsnuc_tests(kernel pottsnuc_core hwy::hwy)
pottsnuc_tests(sampling pottsnuc_core)
if(POTTSNUC_SANITIZE)
  # Statistical tests repeat the same code for too long to run under the sanitizers.
  pottsnuc_tests(ffs pottsnuc_core ONLY "Quick*:*/Quick*")
  pottsnuc_tests(ensemble pottsnuc_core hwy::hwy ONLY "Quick*")
  pottsnuc_tests(free_energy pottsnuc_core ONLY "Quick*")
  pottsnuc_tests(rejection_free pottsnuc_core ONLY "Quick*")
else()
  pottsnuc_tests(ffs pottsnuc_core)
  pottsnuc_tests(ensemble pottsnuc_core hwy::hwy)
  pottsnuc_tests(free_energy pottsnuc_core)
  pottsnuc_tests(rejection_free pottsnuc_core)
  pottsnuc_tests(physics pottsnuc_core)
endif()

if(POTTSNUC_PROGRAM)
  pottsnuc_tests(input pottsnuc_campaign)
  pottsnuc_tests(campaign pottsnuc_campaign)
  pottsnuc_tests(store pottsnuc_store)
  pottsnuc_tests(parallel pottsnuc_parallel)
  if(NOT POTTSNUC_SANITIZE)
    add_subdirectory(fuzz)
    # The program with one more method and one more geometry, for the system tests.
    add_executable(pottsnuc_with_dice toy/dice_method.cpp toy/king_lattice.cpp
                   $<TARGET_OBJECTS:pottsnuc_main>)
    target_compile_options(pottsnuc_with_dice PRIVATE -O1)
    target_link_libraries(pottsnuc_with_dice PRIVATE pottsnuc_cli)
    set_target_properties(pottsnuc_with_dice PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                          ${PROJECT_BINARY_DIR})
  endif()
  add_test(NAME AnMpiJobStopsAndResumes
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/smoke/stop_and_resume.sh $<TARGET_FILE:pottsnuc>)
endif()
