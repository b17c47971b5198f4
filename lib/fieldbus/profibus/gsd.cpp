// SPDX-License-Identifier: MIT
#include "fieldbus/profibus/gsd.hpp"

#include "fieldbus/profibus/slave_diag.hpp"

#include <fmt/core.h>

namespace ssimod::profibus {
namespace {

constexpr std::string_view gsd_head = R"(#Profibus_DP
GSD_Revision = 2
Vendor_Name = "{vendor}"
Model_Name = "{product}"
Revision = "1"
Ident_Number = 0x{ident:04X}
Protocol_Ident = 0
Station_Type = 0
FMS_supp = 0
Hardware_Release = "Linux UART"
Software_Release = "1"
{rate}_supp = 1
MaxTsdr_{rate} = {max_tsdr}
Redundancy = 0
Repeater_Ctrl_Sig = 0
24V_Pins = 0
Implementation_Type = "Software"
Freeze_Mode_supp = 1
Sync_Mode_supp = 1
Auto_Baud_supp = 0
Set_Slave_Add_supp = 0
Fail_Safe = 0
Min_Slave_Intervall = 20
Slave_Family = 7
Modular_Station = 1
Modul_Offset = 1
Max_Module = {slots}
Max_Input_Len = {image}
Max_Output_Len = {image}
Max_Data_Len = {images}
Max_Diag_Data_Len = {diagnosis}
Max_User_Prm_Data_Len = {parameters}
)";

// The four parameter bytes are those of REG_PARA1, lowest first.
constexpr std::string_view gsd_module = R"gsd(
PrmText = 1
Text(0) = "Activate"
Text(1) = "Deactivate"
EndPrmText
PrmText = 2
Text(0) = "1000000 Bit/s"
Text(1) = "500000 Bit/s"
Text(2) = "250000 Bit/s"
Text(3) = "125000 Bit/s"
Text(4) = "100000 Bit/s"
Text(5) = "83000 Bit/s"
Text(6) = "71000 Bit/s"
Text(7) = "62500 Bit/s"
EndPrmText
PrmText = 3
Text(0) = "Binary coded"
Text(1) = "GRAY-coded"
EndPrmText

ExtUserPrmData = 1 "Encoder data cable test"
Bit(5) 0 0-1
Prm_Text_Ref = 1
EndExtUserPrmData
ExtUserPrmData = 2 "Number of invalid bits (LSB)"
BitArea(0-3) 0 0-15
EndExtUserPrmData
ExtUserPrmData = 3 "Number of invalid bits (MSB)"
BitArea(4-6) 0 0-7
EndExtUserPrmData
ExtUserPrmData = 4 "Bit transmission rate"
BitArea(0-3) 1 0-7
Prm_Text_Ref = 2
EndExtUserPrmData
ExtUserPrmData = 5 "Number of data frame bits"
BitArea(0-5) 25 1-32
EndExtUserPrmData
ExtUserPrmData = 6 "Data format"
Bit(7) 0 0-1
Prm_Text_Ref = 3
EndExtUserPrmData

Module = "XN-1SSI" 0x{:02X}
1
Ext_Module_Prm_Data_Len = 4
Ext_User_Prm_Data_Const(0) = 0x00,0x00,0x01,0x19
Ext_User_Prm_Data_Ref(0) = 1
Ext_User_Prm_Data_Ref(1) = 2
Ext_User_Prm_Data_Ref(1) = 3
Ext_User_Prm_Data_Ref(2) = 4
Ext_User_Prm_Data_Ref(3) = 5
Ext_User_Prm_Data_Ref(3) = 6
EndModule
)gsd";

std::string diagnosis_texts(const Station& station) {
    constexpr unsigned first_own_error_number = 16;
    std::string text = "Unit_Diag_Bit(0) = \"Module diagnostics available\"\n";
    for (std::size_t bit = 0; bit < module_faults.size(); ++bit) {
        const auto [name, error_number] = module_faults.at(bit);
        if (station.diagnosis_form == DiagnosisForm::device)
            for (std::size_t slot = 0; slot < station.slot_count; ++slot)
                text += fmt::format("Unit_Diag_Bit({}) = \"Slot {}: {}\"\n",
                                    (device_block_size - 1 + slot) * 8 + bit, slot + 1, name);
        else if (error_number >= first_own_error_number)
            text += fmt::format("Channel_Diag({}) = \"{}\"\n", error_number, name);
    }
    return text;
}

} // namespace

std::string gsd_text(const Station& station, const Rate& rate) {
    const std::size_t slots = station.slot_count;
    return fmt::format(gsd_head, fmt::arg("vendor", station.vendor_name),
                       fmt::arg("product", station.product_name),
                       fmt::arg("ident", station.ident_number), fmt::arg("rate", rate.gsd_name),
                       fmt::arg("max_tsdr", rate.max_tsdr), fmt::arg("slots", slots),
                       fmt::arg("image", slots * image_size),
                       fmt::arg("images", 2 * slots * image_size),
                       fmt::arg("diagnosis", longest_diagnosis(station.diagnosis_form, slots)),
                       fmt::arg("parameters", slots * parameter_size)) +
           diagnosis_texts(station) + fmt::format(gsd_module, module_identifier);
}

} // namespace ssimod::profibus
