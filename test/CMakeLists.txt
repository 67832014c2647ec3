# A program or library of all the sources in a folder.
function(asm_test_sources target folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(${target} PRIVATE ${sources})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${ASM_UNITY} UNITY_BUILD_BATCH_SIZE 0)
endfunction()

add_library(asm_test_support STATIC)
asm_test_sources(asm_test_support support)
target_link_libraries(asm_test_support PUBLIC asm_tools)
target_compile_definitions(asm_test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(asm_test_support PUBLIC -O0)  # optimising the tests takes longer than running them

if(ASM_BUILD_FUZZERS)
  add_executable(asm-fuzz fuzz/main.cpp)
  target_link_libraries(asm-fuzz PRIVATE asm_test_support)
  target_link_options(asm-fuzz PRIVATE -fsanitize=fuzzer)
endif()

if(NOT ASM_BUILD_TESTS)
  return()
endif()
add_executable(fuzz-replay fuzz/replay.cpp)
target_link_libraries(fuzz-replay PRIVATE asm_test_support)
set_target_properties(fuzz-replay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_test(NAME fuzz-replay COMMAND fuzz-replay)

find_package(GTest)
find_library(RAPIDCHECK_LIBRARY rapidcheck)
if(NOT GTest_FOUND OR NOT TARGET GTest::gmock OR NOT RAPIDCHECK_LIBRARY)
  message(WARNING "The tests need GoogleTest, GoogleMock and RapidCheck, and are left out. 'make test' installs them.")
  return()
endif()
include(GoogleTest)

# unit: the libraries, in memory. cli: the built programs, through their command lines.
foreach(suite unit cli)
  add_executable(${suite}-tests)
  asm_test_sources(${suite}-tests ${suite})
  target_link_libraries(${suite}-tests PRIVATE asm_test_support GTest::gmock GTest::gtest_main nlohmann_json::nlohmann_json)
  target_compile_definitions(${suite}-tests PRIVATE
    BUILD_DIR="${PROJECT_BINARY_DIR}" $<$<BOOL:${ASM_SANITIZE}>:SANITIZED>)
  set_target_properties(${suite}-tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  gtest_discover_tests(${suite}-tests DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 900)
endforeach()
target_link_libraries(unit-tests PRIVATE ${RAPIDCHECK_LIBRARY})
add_dependencies(cli-tests programs)

# The runner finds the cases in each folder when it starts, so a new case needs no build.
file(GLOB case_folders LIST_DIRECTORIES true CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} cases/*)
list(FILTER case_folders EXCLUDE REGEX "[.]|__pycache__")
if(ASM_SANITIZE)
  list(REMOVE_ITEM case_folders cases/limits)
endif()
foreach(folder IN LISTS case_folders)
  add_test(NAME ${folder} COMMAND cases/run.py ${PROJECT_BINARY_DIR} ${folder} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${folder} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 900 ENVIRONMENT PYTHONDONTWRITEBYTECODE=1)
endforeach()
