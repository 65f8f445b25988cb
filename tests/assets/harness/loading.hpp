// A device to load files on, and ways to see what became of them.
#pragma once

#include <gtest/gtest.h>

#include <atomic>
#include <ferry/cpp/assets.hpp>
#include <ferry/ferry.hpp>

#include "harness/files.hpp"

namespace assets_test {

using Color = std::array<int, 4>;

/// What a load's callback was told. Read it after `wait`.
struct Ending {
    std::atomic<int> calls = 0;
    ferry_texture texture{};
    ferry_result result = FERRY_OK;
    std::string message;

    /// `desc`, with a callback that fills this in.
    ferry_load_desc watch(ferry_load_desc desc = {});
    /// Waits for the callback without pulling a stream, and then for any second call of it.
    void wait(const ferry::Device& device) const;
};

inline ferry_texture_file in_memory(const Bytes& file) {
    return {FERRY_INIT(ferry_texture_file), .data = file.data(), .size = file.size()};
}

testing::AssertionResult mentions(const std::string& message, const std::string& part);

template <typename Call>
testing::AssertionResult fails(ferry_result code, const std::string& part, const Call& call) {
    try {
        call();
    } catch (const ferry::Error& error) {
        if (error.code() == code) return mentions(error.what(), part);
        return testing::AssertionFailure() << ferry_result_name(error.code()) << ": " << error.what();
    }
    return testing::AssertionFailure() << "it succeeded";
}

testing::AssertionResult refused(const Bytes& file, ferry_result code, const std::string& part);

class Loading : public testing::Test {
protected:
    void SetUp() override {
        if (!device) device = ferry::Device::create();
    }
    static void TearDownTestSuite() { device.reset(); }

    /// Loads the file to its end, from disk and from memory, and expects the same texels of both.
    ferry::LoadedTexture load(const Bytes& file, const ferry_load_desc& desc = {}) const;
    /// Each mip with all its layers, as it is stored.
    static std::vector<Bytes> mips_of(const ferry::LoadedTexture& loaded);
    /// The first texel of a 2D texture as a shader sees it, from 0 to 255.
    Color sampled(const Bytes& file) const;

    static inline ferry::Device device; ///< A suite shares it, since making one takes longer than most tests.
};

} // namespace assets_test
