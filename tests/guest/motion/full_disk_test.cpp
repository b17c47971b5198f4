// SPDX-License-Identifier: MIT
#include "unit/store/scratch.hpp"

#include <ssimod/store.hpp>
#include <ssimod/store_writer.hpp>

#include <gmock/gmock.h>

#include <sys/mount.h>

namespace ssimod::test {
namespace {

// A small file system that has run out of what the parameter limits, with one value stored.
class FullDisk : public Scratch, public testing::WithParamInterface<const char*> {
protected:
    void SetUp() override {
        Scratch::SetUp();
        ASSERT_EQ(::mount("small", directory.c_str(), "tmpfs", 0, GetParam()), 0);
        Store store(path);
        store.set_integer("x", 1);
        store.commit();
        fill();
    }

    void TearDown() override {
        EXPECT_EQ(::umount(directory.c_str()), 0);
        Scratch::TearDown();
    }

    void fill() const {
        for (int number = 0; number < 32; ++number)
            overwrite(filler(number), Bytes(4096));
    }

    void make_room() const {
        for (int number = 0; number < 4; ++number)
            ASSERT_TRUE(std::filesystem::remove(filler(number)));
    }

    [[nodiscard]] std::string filler(int number) const {
        return directory + "/filler-" + std::to_string(number);
    }

    [[nodiscard]] std::optional<std::int64_t> stored() const {
        return Store(path, Store::Mode::read).get_integer("x");
    }
};

TEST_P(FullDisk, IsReportedAndLosesNothing) {
    Store store(path);
    store.set_integer("x", 2);
    EXPECT_THAT([&] { store.commit(); },
                testing::ThrowsMessage<Error>(testing::HasSubstr("No space left")));
    EXPECT_EQ(stored(), 1);
    EXPECT_FALSE(std::filesystem::exists(path + ".new"));

    make_room();
    store.commit();
    EXPECT_EQ(stored(), 2);
}

TEST_P(FullDisk, LeavesADamagedFileInPlace) {
    std::filesystem::resize_file(path, 10);
    const Bytes damaged = content_of(path);
    Store store(path, Store::Mode::recover);
    store.set_integer("x", 2);
    EXPECT_THROW(store.commit(), Error);
    EXPECT_EQ(content_of(path), damaged);

    make_room();
    store.commit();
    EXPECT_EQ(stored(), 2);
    EXPECT_EQ(content_of(path + ".damaged-1"), damaged);
}

TEST_P(FullDisk, OnlyDelaysAWriterThread) {
    StoreWriter writer(Store(path), [](const Error&) {});
    ASSERT_TRUE(writer.slot("x").post(Bytes{2, 0, 0, 0, 0, 0, 0, 0}));
    EXPECT_THROW(writer.flush(), Error);
    EXPECT_EQ(stored(), 1);

    make_room();
    writer.flush();
    EXPECT_EQ(stored(), 2);
}

INSTANTIATE_TEST_SUITE_P(Tmpfs, FullDisk, testing::Values("size=64k", "nr_inodes=16"));

} // namespace
} // namespace ssimod::test
