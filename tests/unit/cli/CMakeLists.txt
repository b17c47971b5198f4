# SPDX-License-Identifier: MIT
ssimod_pytest(cli .)
