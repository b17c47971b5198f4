// SPDX-License-Identifier: MIT
/// \file
/// Marks what the shared libraries export.
#pragma once

#define SSIMOD_API __attribute__((visibility("default")))
