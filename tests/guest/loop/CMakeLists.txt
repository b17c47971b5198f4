# SPDX-License-Identifier: MIT
target_sources(guest-loop PRIVATE ../allocations.cpp ../page_in.cpp)
target_link_libraries(guest-loop PRIVATE ssimod::c)
ssimod_guest_test(guest-loop VIRTUAL_TIME COMMAND guest-loop)

add_executable(example-servo-loop-c ${PROJECT_SOURCE_DIR}/Documentation/examples/servo-loop.c)
add_executable(example-servo-loop-cpp ${PROJECT_SOURCE_DIR}/Documentation/examples/servo-loop.cpp)
set_target_properties(example-servo-loop-c example-servo-loop-cpp PROPERTIES UNITY_BUILD OFF)
target_link_libraries(example-servo-loop-c PRIVATE ssimod::c)
target_link_libraries(example-servo-loop-cpp PRIVATE ssimod::ssimod)
ssimod_pytest(loop-examples test_examples.py GUEST uml VIRTUAL_TIME)
