// SPDX-License-Identifier: MIT
#include "rig.hpp"

namespace ssimod::test {

INSTANTIATE_TEST_SUITE_P(, AnyRoute,
                         testing::Values(Route{"spi", false}, Route{"gpio", false},
                                         Route{"spi", true}, Route{"gpio", true}),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(, LocalRoute, testing::Values(Route{"spi", false}, Route{"gpio", false}),
                         testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(, RemoteRoute, testing::Values(Route{"spi", true}),
                         testing::PrintToStringParamName());

} // namespace ssimod::test
