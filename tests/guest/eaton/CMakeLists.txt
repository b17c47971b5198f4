# SPDX-License-Identifier: MIT
ssimod_guest_test(guest-eaton COMMAND $<TARGET_FILE:guest-eaton>)
