# SPDX-License-Identifier: MIT
ssimod_guest_test(guest-motion VIRTUAL_TIME COMMAND $<TARGET_FILE:guest-motion>)
