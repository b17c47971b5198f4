# SPDX-License-Identifier: MIT
# These tests judge the driver alone, so they do without libssimod.
set_target_properties(guest-driver PROPERTIES LINK_LIBRARIES
                      "iio;fmt::fmt;GTest::gmock;GTest::gtest;GTest::gtest_main")
target_sources(guest-driver PRIVATE ../page_in.cpp)
target_include_directories(guest-driver PRIVATE ${PROJECT_SOURCE_DIR}/include
                           ${PROJECT_SOURCE_DIR}/kernel/uapi)

function(ssimod_driver_test name filter)
  ssimod_guest_test(driver-${name} ${ARGN} VIRTUAL_TIME
                    COMMAND guest-driver --gtest_brief=1 --gtest_filter=${filter})
endfunction()

ssimod_driver_test(frames Frames.*:Line.*:Sysfs.*)
ssimod_driver_test(stream Readdev.*:Streaming.*:SeveralEncoders.*:Suspend.*:Latch.*)
ssimod_driver_test(ring Ring.*:RingCalls.*)
ssimod_driver_test(subsets Subsets.*)
ssimod_driver_test(stress Stress*)
ssimod_driver_test(stock-kernel Readdev.*:Latch.*:SeveralEncoders.*:RingOn32Bits.* KERNEL debian)
ssimod_driver_test(controllers Controller*:Sweep.*)
ssimod_driver_test(mosi Mosi*)
ssimod_driver_test(checked-frames Checked.*:Biss.*)
ssimod_driver_test(cpu-share CpuShare.*:BusyCpu.* KERNEL debian)
ssimod_driver_test(cpu-share-rt CpuShare.* KERNEL debian-rt)
ssimod_driver_test(kicked-sampler KickedSampler.* KERNEL debian)
ssimod_driver_test(device-tree DeviceTree.* BOARD)
