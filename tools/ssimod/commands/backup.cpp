// SPDX-License-Identifier: MIT
#include "cli/commands.hpp"
#include "cli/options.hpp"
#include "cli/output.hpp"

#include "backup/board.hpp"
#include "commission/profiles/profile.hpp"
#include "support/directories.hpp"
#include "support/staged_file.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

#include <ssimod/device.hpp>
#include <ssimod/error.hpp>

#include <fmt/chrono.h>

#include <sys/utsname.h>

namespace ssimod::cli::backing_up {
namespace {

using backup::Backup;

std::string origin() {
    utsname machine{};
    ::uname(&machine);
    return fmt::format("{}, {:%F %T} UTC, ssimod " SSIMOD_RELEASE, +machine.nodename,
                       fmt::gmtime(std::time(nullptr)));
}

bool names_state_dir(ByteView config) {
    const std::string text = decode_text(backup::text_of(config));
    return std::ranges::any_of(split(text, '\n'), [](std::string_view line) {
        return trimmed(line).starts_with("state_dir");
    });
}

/// These two give what they had to leave out.
std::vector<std::string> add_files(Backup& backup) {
    std::vector<std::string> left_out;
    for (const std::string& name : backup::names_on_board()) {
        const std::string path = backup::path_of(name);
        const auto kind = backup::kind_of(name);
        if (!kind && name.starts_with("state/") && name.ends_with(".state"))
            note(path + " belongs to no axis or daemon, and is not in the backup");
        try {
            const auto content = kind ? backup::read_from_board(name) : std::nullopt;
            if (!kind || !content)
                continue;
            backup::check_content(*kind, *content, path);
            backup.files[name] = *content;
            if (kind == backup::Kind::daemon_config && names_state_dir(*content))
                note(fmt::format("{} has a state_dir; only the state in {} is in the backup", path,
                                 state_directory()));
        } catch (const Error& error) {
            if (error.kind() == Error::Kind::permission)
                throw;
            left_out.emplace_back(error.what());
        }
    }
    return left_out;
}

std::vector<std::string> add_unsaved_formats(Backup& backup) {
    std::vector<std::string> left_out;
    for (const Device& device : list_devices()) {
        const DeviceInfo& info = device.info();
        const Settings now = device.settings();
        if (format_problem(now.format))
            continue;
        const std::string path = commission::saved_settings_path(info.label);
        const std::string text = commission::saved_settings_text(now, info.linear);
        const auto [file, is_new] =
            backup.files.try_emplace(backup::config_name(path), backup::bytes_of(text));
        if (is_new)
            continue;
        const auto saved =
            commission::parse_profile(decode_text(backup::text_of(file->second)), path);
        if (commission::with_profile(now, saved, info.linear) != now)
            left_out.push_back(fmt::format("the present settings of iio:{0}, which are not the "
                                           "saved ones; keep them with 'ssimod config iio:{0} "
                                           "--save'",
                                           info.label));
    }
    return left_out;
}

Backup earlier_backup(const std::string& file) {
    const auto old = backup::read_bytes(file);
    try {
        return old && !old->empty() ? backup::decode(*old, file) : Backup{};
    } catch (const Error&) {
        refuse(printable(file) + " exists, and is no backup that this release can read; name "
                                 "another file");
    }
}

int run(const Arguments& arguments) {
    const std::string& file = arguments.operands().front();
    // The directory of a stick that is not mounted would be made on the board itself.
    require_directory_of(file);
    const Backup earlier = earlier_backup(file);
    Backup backup{origin()};
    std::vector<std::string> left_out = add_files(backup);
    std::ranges::move(add_unsaved_formats(backup), std::back_inserter(left_out));
    for (const std::string& reason : left_out)
        note("left out: " + reason);
    // The file may be damaged here, or this may be the spare.
    for (const auto& [name, content] : earlier.files) {
        if (!backup.files.contains(name))
            refuse(fmt::format("{} may have the only good copy of {}; name another file, or "
                               "remove that backup if it is outdated",
                               printable(file), printable(backup::path_of(name).string())));
    }
    if (backup.files.empty())
        throw Error(Error::Kind::not_found,
                    fmt::format("there is nothing to back up: no encoder, and nothing in {} or {}",
                                config_directory(), state_directory()));
    StagedFile(file, backup::text_of(backup::encode(backup))).commit();
    for (const auto& [name, content] : backup.files)
        print_line(printable(backup::path_of(name).string()));
    note(fmt::format("wrote {}; keep it somewhere other than on this board", file));
    return left_out.empty() ? exit_ok : exit_findings;
}

} // namespace
} // namespace ssimod::cli::backing_up

ssimod::cli::Command ssimod::cli::backup_command() {
    return {
        .name = "backup",
        .summary = "Save the formats, axes, presets and the daemon's set-up as one file",
        .description =
            "Saves what is in /etc/ssimod and /var/lib/ssimod, and the format of each encoder that "
            "has none saved. 'ssimod restore' puts it on a spare board. It works while the machine "
            "runs, and replaces an earlier backup in FILE, unless that has a file which this would "
            "lack.\n\n"
            "If it has to leave something out, such as a damaged file, it saves the rest and exits "
            "with 3.",
        .operands = {"FILE", "the backup to write", 1, 1},
        .examples = {{"ssimod backup /media/usb/saw.backup", "Saves this board's set-up."}},
        .run = backing_up::run,
    };
}
