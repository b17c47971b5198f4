// SPDX-License-Identifier: MIT
#include <gtest/gtest.h>
#include <sys/mman.h>

namespace ssimod::guest {
namespace {

/// Virtual time races ahead while the guest waits for a page from the host, so fetch all first.
class PageIn final : public testing::Environment {
    void SetUp() override { ASSERT_EQ(::mlockall(MCL_CURRENT), 0); }
};

const auto* const page_in = testing::AddGlobalTestEnvironment(new PageIn);

} // namespace
} // namespace ssimod::guest
