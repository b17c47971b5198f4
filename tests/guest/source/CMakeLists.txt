# SPDX-License-Identifier: MIT
set(iiod ${CMAKE_CURRENT_BINARY_DIR}/iiod)
add_custom_command(OUTPUT ${iiod}
                   COMMAND env PYTHONPATH=${PROJECT_SOURCE_DIR}/tools/vm /usr/bin/python3 -B
                           ${CMAKE_CURRENT_SOURCE_DIR}/unpack_iiod.py ${iiod}
                   COMMENT "Unpacking iiod for the guest")
add_custom_target(guest-iiod DEPENDS ${iiod})
add_dependencies(guest-source guest-iiod)
target_sources(guest-source PRIVATE ../allocations.cpp ../page_in.cpp)
target_include_directories(guest-source PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(guest-source PRIVATE SSIMOD_IIOD="${iiod}")

ssimod_guest_test(guest-source KERNEL debian VIRTUAL_TIME COMMAND $<TARGET_FILE:guest-source>)
ssimod_pytest(guest-source-cli test_cli.py GUEST debian VIRTUAL_TIME)
