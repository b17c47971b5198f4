# SPDX-License-Identifier: MIT
target_sources(guest-soak PRIVATE ../page_in.cpp)
add_test(NAME soak WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run --frames 50000 --jobs 1
                 --program $<TARGET_FILE:guest-soak>)
