// SPDX-License-Identifier: MIT
// The input is a state file less its checksum, which a fuzzer would never find.
#include "store/image.hpp"

#include <ssimod/error.hpp>

#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace ssimod;
    const ByteView body(data, size);
    store::Bytes image(size + sizeof(std::uint32_t));
    ByteWriter(image).bytes(body).u32(store::crc32(body));
    try {
        // Each state has one image, so whatever is accepted must come back the same.
        if (store::encode_image(store::decode_image(image)) != image)
            std::abort();
    } catch (const Error& error) {
        if (error.kind() != Error::Kind::damaged && error.kind() != Error::Kind::invalid)
            std::abort();
    }
    return 0;
}
