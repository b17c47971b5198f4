// SPDX-License-Identifier: MIT
#include <toml++/toml.h>
