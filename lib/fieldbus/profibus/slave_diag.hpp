// SPDX-License-Identifier: MIT
// The layout of the diagnosis, which the GSD describes too.
#pragma once

#include "fieldbus/profibus/station.hpp"

namespace ssimod::profibus {

struct ModuleFault {
    const char* name;
    unsigned error_number; ///< in channel diagnostics; those from 16 are the maker's own
};

/// By bit of a module's diagnostics byte.
constexpr std::array<ModuleFault, 5> module_faults{{{"SSI group diagnostics", 17},
                                                    {"Wire-break", 6},
                                                    {"Encoder values overflow", 7},
                                                    {"Encoder values underflow", 8},
                                                    {"Parameter error", 16}}};

// Each with its header byte.
constexpr std::size_t device_block_size = 3;
constexpr std::size_t identifier_block_size = 9;

[[nodiscard]] constexpr std::size_t longest_diagnosis(DiagnosisForm form, std::size_t slot_count) {
    constexpr std::size_t standard_size = 6;
    constexpr std::size_t channel_block_size = 3;
    return standard_size + device_block_size +
           (form == DiagnosisForm::device
                ? slot_count
                : identifier_block_size + slot_count * module_faults.size() * channel_block_size);
}

} // namespace ssimod::profibus
