# SPDX-License-Identifier: MIT
ssimod_guest_test(kunit COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/kunit)

foreach(kernel debian-6.12 debian-rt arm64)
  ssimod_guest_test(kernel-${kernel} KERNEL ${kernel} VIRTUAL_TIME
                    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/stream-and-latch)
endforeach()

ssimod_pytest(vm-run test_run.py)
