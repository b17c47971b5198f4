# SPDX-License-Identifier: MIT
# A user's project. It fetches ssimod if REPOSITORY is set, and otherwise finds it installed.
cmake_minimum_required(VERSION 3.25)
project(outside LANGUAGES CXX)

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(ssimod GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(ssimod)
else()
  find_package(ssimod 1.0 REQUIRED)
  add_executable(describe describe.cpp)
  target_link_libraries(describe PRIVATE ssimod::fieldbus)
endif()

add_executable(position position.cpp)
target_link_libraries(position PRIVATE ssimod::ssimod)
