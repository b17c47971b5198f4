// SPDX-License-Identifier: MIT
// The three forms in which a PositionServo variable travels.
#pragma once

#include "support/bytes.hpp"

#include <ssimod/modules/drive.hpp>

#include <cstdint>

namespace ssimod::lenze {

/// In the order of the attributes of class 0x64. A variable that is a set of bits is unsigned.
enum class Form { integer, real, text };

struct Number {
    VariableResult result = VariableResult::ok;
    double value = 0; ///< finite, and within the range of a REAL
};

/// Takes all of `data`.
[[nodiscard]] Number read_number(ByteView data, Form form, bool is_unsigned) noexcept;

/// An integer is cut towards zero and saturates. Not a number is the lowest integer.
void write_number(ByteWriter& out, double value, Form form, bool is_unsigned) noexcept;

} // namespace ssimod::lenze
