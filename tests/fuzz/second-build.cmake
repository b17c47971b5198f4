# SPDX-License-Identifier: MIT
# libFuzzer needs clang, and a build has one compiler, so the fuzzers get a build of their own.
include(ExternalProject)
ExternalProject_Add(fuzzers SOURCE_DIR ${PROJECT_SOURCE_DIR} BINARY_DIR ${PROJECT_BINARY_DIR}/fuzz
                    CMAKE_ARGS -DSSIMOD_FUZZERS=ON -DCMAKE_UNITY_BUILD=ON
                               -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19
                    BUILD_COMMAND ${CMAKE_COMMAND} --build . --parallel 2 --target fuzzers
                    BUILD_ALWAYS ON INSTALL_COMMAND "" STEP_TARGETS configure)

file(GLOB targets CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.cpp)
foreach(source IN LISTS targets)
  cmake_path(GET source STEM name)
  # Seeded and counted, so that the result does not depend on the machine's load.
  add_test(NAME fuzz-${name}
           COMMAND ${CMAKE_CURRENT_LIST_DIR}/run --fresh ${name} -seed=1 -runs=5000)
endforeach()
