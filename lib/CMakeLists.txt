# SPDX-License-Identifier: MIT
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libiio REQUIRED IMPORTED_TARGET libiio)
if(libiio_VERSION VERSION_LESS 0.24 OR libiio_VERSION VERSION_GREATER_EQUAL 1)
  message(FATAL_ERROR "Found libiio ${libiio_VERSION}, but ssimod is built with 0.24 to 0.26; 1.0 "
          "has another API. Put one of those on PKG_CONFIG_PATH. What is built then also runs on "
          "1.0's compatibility library.")
endif()

ssimod_precompiled_headers(ssimod-precompiled)

ssimod_sources(support_sources support)
# The command uses these too, and libssimod does not export them.
set(shared_with_command axis_line.cpp clock_line.cpp correction_file.cpp csv.cpp row_file.cpp
                        table.cpp time_column.cpp)
list(TRANSFORM shared_with_command PREPEND recording/)
list(APPEND shared_with_command axis/state_marks.cpp store/image.cpp store/state_file.cpp)
list(TRANSFORM shared_with_command PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
add_library(ssimod-frame-static STATIC EXCLUDE_FROM_ALL ../kernel/protocol/ssi-frame.c
            ../kernel/protocol/ssi-command.c)
ssimod_static_library(ssimod-support-static SOURCES ${support_sources} ${shared_with_command}
                      LINKS ssimod-frame-static fmt::fmt)

pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
ssimod_sources(config_sources config)
ssimod_static_library(ssimod-config-static SOURCES ${config_sources}
                      LINKS ssimod-support-static PkgConfig::toml)

ssimod_sources(sources format recording source motion cams store axis modules)
# Only the command reads waveforms.
ssimod_sources(waveform_sources recording/waveform)
list(REMOVE_ITEM sources ${shared_with_command} ${waveform_sources})
set(links ssimod-config-static PkgConfig::libiio Threads::Threads)
ssimod_static_library(ssimod-static SOURCES ${sources} LINKS ${links})
ssimod_shared_library(ssimod ${links})
add_library(ssimod::ssimod ALIAS ssimod)
add_subdirectory(c)

if(NOT SSIMOD_TOOLS)
  return()
endif()

add_subdirectory(commission)
ssimod_sources(backup_sources backup)
ssimod_static_library(ssimod-backup-static SOURCES ${backup_sources} LINKS ssimod-commission-static)
ssimod_static_library(ssimod-waveform-static SOURCES ${waveform_sources} LINKS ssimod-support-static)

file(GLOB rooms CONFIGURE_DEPENDS fieldbus/*)
ssimod_sources(fieldbus_sources ${rooms})
include(fieldbus/web/web.cmake)
# Of commission, the status page needs only the words for a fault.
ssimod_static_library(ssimod-fieldbus-static SOURCES ${fieldbus_sources} commission/cause.cpp
                      LINKS ssimod-static ${httplib_LINK_LIBRARIES})
ssimod_shared_library(ssimod-fieldbus ssimod-config-static ${httplib_LINK_LIBRARIES} Threads::Threads)
target_link_libraries(ssimod-fieldbus PUBLIC ssimod)
add_library(ssimod::fieldbus ALIAS ssimod-fieldbus)
