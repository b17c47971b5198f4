# SPDX-License-Identifier: MIT
ssimod_guest_test(guest-eaton VIRTUAL_TIME COMMAND $<TARGET_FILE:guest-eaton>)
