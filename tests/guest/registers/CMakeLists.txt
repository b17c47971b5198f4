# SPDX-License-Identifier: MIT
ssimod_guest_test(guest-registers COMMAND $<TARGET_FILE:guest-registers>)
