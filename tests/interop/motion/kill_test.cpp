// SPDX-License-Identifier: MIT
#include "unit/store/scratch.hpp"

#include <ssimod/store.hpp>

#include <array>
#include <csignal>
#include <ctime>
#include <random>
#include <sys/wait.h>
#include <unistd.h>

namespace ssimod::test {
namespace {

// In memory a commit is quick, so the kills fall on each of its steps rather than all in fsync().
class KilledWriter : public Scratch {
protected:
    KilledWriter() {
        if (::access("/dev/shm", W_OK) == 0)
            directory = "/dev/shm/ssimod-XXXXXX";
    }
};

Bytes filler(std::int64_t generation) {
    return Bytes(static_cast<std::size_t>(1 + generation * 37 % 700),
                 static_cast<std::uint8_t>(generation));
}

// Writes a byte to `acknowledge` for each commit that returned. A timer of its own kills it, so
// the moment does not depend on how soon the parent is scheduled.
[[noreturn]] void write_until_killed(const std::string& path, int acknowledge,
                                     std::chrono::nanoseconds life) noexcept {
    Store store(path);
    sigevent death{};
    death.sigev_notify = SIGEV_SIGNAL;
    death.sigev_signo = SIGKILL;
    timer_t timer{};
    const itimerspec when{.it_value = {.tv_nsec = life.count()}};
    if (::timer_create(CLOCK_MONOTONIC, &death, &timer) != 0 ||
        ::timer_settime(timer, 0, &when, nullptr) != 0)
        ::_exit(1);
    for (std::int64_t generation = store.get_integer("generation").value() + 1;; ++generation) {
        store.set("filler", filler(generation));
        store.set_integer("generation", generation);
        store.commit();
        if (::write(acknowledge, "+", 1) != 1)
            ::_exit(1);
    }
}

TEST_F(KilledWriter, AlwaysLeavesTheOldStateOrTheNew) {
    std::int64_t generation = 0;
    {
        Store store(path);
        store.set("filler", filler(generation));
        store.set_integer("generation", generation);
        store.commit();
    }
    std::mt19937 random(1);
    int caught_writing = 0;
    for (int round = 0; round < 1000; ++round) {
        std::array<int, 2> ends{};
        ASSERT_EQ(::pipe(ends.data()), 0);
        const std::chrono::nanoseconds life(1 + random() % 3000000);
        const pid_t child = ::fork();
        ASSERT_GE(child, 0);
        if (child == 0)
            write_until_killed(path, ends[1], life);
        ::close(ends[1]);
        for (char mark = 0; ::read(ends[0], &mark, 1) == 1;)
            ++generation;
        ::close(ends[0]);
        int status = 0;
        ASSERT_EQ(::waitpid(child, &status, 0), child);
        ASSERT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);

        caught_writing += std::filesystem::exists(path + ".new") ? 1 : 0;
        const Store store(path);
        const std::int64_t found = store.get_integer("generation").value();
        ASSERT_TRUE(found == generation || found == generation + 1) << round;
        ASSERT_EQ(store.get("filler"), filler(found));
        generation = found;
    }
    EXPECT_GT(caught_writing, 0);
    RecordProperty("caught_writing", caught_writing);
    RecordProperty("commits", static_cast<int>(generation));
}

} // namespace
} // namespace ssimod::test
