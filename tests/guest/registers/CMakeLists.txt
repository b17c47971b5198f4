# SPDX-License-Identifier: MIT
ssimod_guest_test(guest-registers COMMAND $<TARGET_FILE:guest-registers>)
ssimod_pytest(guest-registers-state test_state_file.py GUEST uml)
