# SPDX-License-Identifier: MIT
if(SSIMOD_SANITIZER STREQUAL tsan)
  # The unit tests that start threads.
  add_executable(unit-threads server/channel_test.cpp server/server_test.cpp axis/state_test.cpp
                 source/simulation_test.cpp store/writer_test.cpp)
  ssimod_link_gtest(unit-threads ssimod-fieldbus-static)
  add_dependencies(sanitized unit-threads)
  return()
endif()

set(fieldbus_areas cip devices enip canopen devicenet profibus modbus web server)
set(seed RC_PARAMS=seed=1)

ssimod_areas(areas .)
foreach(area IN LISTS areas)
  set(library ssimod-static)
  if(area IN_LIST fieldbus_areas)
    set(library ssimod-fieldbus-static)
  elseif(area STREQUAL c)
    set(library ssimod-c-static)
  elseif(area STREQUAL commission)
    list(PREPEND library ssimod-commission-static)
  endif()
  ssimod_gtest_program(unit-${area} ${area} ${library} ${RAPIDCHECK})
  if(NOT TARGET unit-${area})
    continue()
  elseif(SSIMOD_SANITIZER)
    add_dependencies(sanitized unit-${area})
    continue()
  endif()
  ssimod_test(unit-${area} COMMAND env ${seed} $<TARGET_FILE:unit-${area}>)
  ssimod_quick_tests(unit-${area} NEEDS unit-${area})
  ssimod_test(asan-${area} LABELS sanitizer
              COMMAND env ${seed} ${PROJECT_BINARY_DIR}/asan/bin/unit-${area})
  # The stamp spares `make check` the programs that have passed and have not changed.
  add_custom_command(OUTPUT unit-${area}.passed DEPENDS unit-${area}
                     COMMAND env ${seed} $<TARGET_FILE:unit-${area}> --gtest_brief=1
                     COMMAND touch unit-${area}.passed COMMENT "Running unit-${area}")
  list(APPEND passed unit-${area}.passed)
endforeach()

if(NOT SSIMOD_SANITIZER)
  add_custom_target(check DEPENDS ${passed})
  # TSan cannot cope with the address randomisation of every kernel.
  ssimod_test(tsan-threads LABELS sanitizer
              COMMAND setarch --addr-no-randomize ${PROJECT_BINARY_DIR}/tsan/bin/unit-threads)
  set_property(TEST tsan-threads PROPERTY ENVIRONMENT
               TSAN_OPTIONS=suppressions=tests/unit/tsan-suppressions.txt)
  ssimod_add_subdirectories(${areas})
endif()
