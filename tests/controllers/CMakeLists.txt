# SPDX-License-Identifier: MIT
add_executable(controllers-campaign campaign.cpp)
target_include_directories(controllers-campaign PRIVATE .. ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(controllers-campaign PRIVATE fmt::fmt)
ssimod_test(controllers LABELS qemu COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run
            $<TARGET_FILE:controllers-campaign> ticks=500 hazards)

add_executable(controllers-timing timing.cpp)
target_include_directories(controllers-timing PRIVATE .. ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(controllers-timing PRIVATE fmt::fmt)
add_dependencies(controllers-timing ssimod-cli)
ssimod_test(controllers-timing LABELS qemu COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run
            $<TARGET_FILE:controllers-timing> 1 3 0.4)

add_executable(controllers-soak soak/soak.cpp)
target_include_directories(controllers-soak PRIVATE ..)
target_link_libraries(controllers-soak PRIVATE ssimod fmt::fmt modbus)
add_dependencies(controllers-soak ssimodd)
