// SPDX-License-Identifier: MIT
/// \file
/// Marks what the shared libraries export.
#pragma once

#if __cplusplus < 202002L
#error "ssimod needs C++20; compile with -std=c++20"
#endif

#define SSIMOD_API __attribute__((visibility("default")))
