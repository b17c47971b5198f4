# SPDX-License-Identifier: MIT
ssimod_guest_test(kunit COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/kunit)

execute_process(COMMAND ${SSIMOD_VM_RUN} --list OUTPUT_VARIABLE kernels COMMAND_ERROR_IS_FATAL ANY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS
             ${PROJECT_SOURCE_DIR}/tools/vm/guests/catalogue.py)
string(REGEX MATCHALL "[^\n]+" kernels ${kernels})
# All other guest tests run on these two.
list(REMOVE_ITEM kernels uml debian)
foreach(kernel IN LISTS kernels)
  ssimod_guest_test(kernel-${kernel} KERNEL ${kernel} VIRTUAL_TIME
                    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/stream-and-latch)
endforeach()

ssimod_pytest(vm-run test_run.py)

ssimod_guest_test(stock-kernel KERNEL debian VIRTUAL_TIME
                  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/stream-and-pytest)
ssimod_quick_tests(stock-kernel)
# It is the longest, so it starts first.
set_tests_properties(stock-kernel PROPERTIES COST 1000)
