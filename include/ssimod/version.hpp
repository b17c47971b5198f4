// SPDX-License-Identifier: MIT
/// \file
/// The release that these headers belong to. Release 1.0.0 had no such header.
#pragma once

#define SSIMOD_VERSION_MAJOR 1
#define SSIMOD_VERSION_MINOR 2
#define SSIMOD_VERSION_PATCH 0

/// For comparing: 1.2.3 is 10203.
#define SSIMOD_VERSION                                                                             \
    (SSIMOD_VERSION_MAJOR * 10000 + SSIMOD_VERSION_MINOR * 100 + SSIMOD_VERSION_PATCH)
