// SPDX-License-Identifier: MIT
#include "fieldbus/devicenet/eds.hpp"

#include "fieldbus/cip/eds_head.hpp"
#include "fieldbus/devicenet/process_image.hpp"

#include <ssimod/modules/xn_1ssi_devicenet.hpp>

#include <fmt/format.h>

namespace ssimod::devicenet {
namespace {

constexpr std::string_view io_info = R"(
[IO_Info]
    Default = 0x0001;
    PollInfo = 0x0001, 1, 1;
    Input1 = {0}, 0, 0x0001, "Process input", 6, "{1:02X}", "8 bytes for each module";
    Output1 = {0}, 0, 0x0001, "Process output", 6, "{2:02X}", "8 bytes for each module";

[ParamClass]
    MaxInst = {3};
    Descriptor = 0x0000;
    CfgAssembly = 0;
)";

/// An attribute of the SSI Module Class.
struct EdsParameter {
    unsigned attribute;
    const char* name;
    const char* help;
    unsigned size;
    unsigned min, max, fallback;
};

constexpr std::array<EdsParameter, 6> eds_parameters{{
    {124, "Check mode", "0 tests the data cable, 32 does not", 2, 0, 32, 0},
    {125, "Invalid LSBs", "Bits below the position", 1, 0, 15, 0},
    {126, "Bit rate", "0 to 7: 1000, 500, 250, 125, 100, 83, 71, 62.5 kbit/s", 1, 0, 7, 1},
    {128, "Frame length", "Bits of the SSI data frame", 1, 1, 32, 25},
    {129, "Coding", "0 is binary, 1 is Gray", 1, 0, 1, 0},
    {130, "Invalid MSBs", "Bits above the position", 1, 0, 7, 0},
}};

std::string parameter_entry(std::size_t number, std::size_t slot, const EdsParameter& parameter) {
    constexpr unsigned usint_type = 0xC6;
    constexpr unsigned uint_type = 0xC7;
    return fmt::format(
        "    Param{} = 0, 6, \"20 {:02X} 24 {:02X} 30 {:02X}\", 0x0000, 0x{:02X}, {},\n"
        "        \"{}: {}\", \"\", \"{}\",\n"
        "        {}, {}, {}, 1, 1, 1, 0, 0, 0, 0, 0, 0;\n",
        number, xn1ssi::devicenet_class, slot, parameter.attribute,
        parameter.size == 1 ? usint_type : uint_type, parameter.size, slot, parameter.name,
        parameter.help, parameter.min, parameter.max, parameter.fallback);
}

} // namespace

std::string eds_text(const cip::Identity& identity, std::size_t module_count) {
    std::string text = cip::eds_head(identity);
    text += fmt::format(io_info, image_size(module_count), fmt::join(input_path, " "),
                        fmt::join(output_path, " "), module_count * eds_parameters.size());
    text += "\n[Params]\n";
    std::size_t number = 0;
    for (std::size_t slot = 1; slot <= module_count; ++slot)
        for (const EdsParameter& parameter : eds_parameters)
            text += parameter_entry(++number, slot, parameter);
    return text;
}

} // namespace ssimod::devicenet
