#include "render/spirv.hpp"

#include <gtest/gtest.h>

#include <random>

#include "base/error.hpp"
#include "reflected.frag.h"

namespace ferry::host {
namespace {

TEST(Spirv, FindsWhatTheEntryPointUses) {
    const ShaderInterface found = reflect_spirv(reflected_frag, "main");
    EXPECT_EQ(found.stage, FERRY_STAGE_FRAGMENT);
    EXPECT_EQ(found.push_constant_size, 20U);
    EXPECT_EQ(found.inputs, (std::map<uint32_t, Channels>{{0, Channels::Float}, {2, Channels::Uint}}));

    std::map<std::pair<uint32_t, uint32_t>, ShaderSlot> slots;
    for (const ShaderSlot& slot : found.slots) slots[{slot.set, slot.binding}] = slot;
    EXPECT_EQ(slots.size(), 5U) << "the unused block needs no binding";
    const auto summary = [&slots](uint32_t set, uint32_t binding) {
        const ShaderSlot& slot = slots.at({set, binding});
        return std::array<uint64_t, 4>{slot.kind, slot.writes, slot.least_size, slot.texture_type};
    };
    using Summary = std::array<uint64_t, 4>;
    EXPECT_EQ(summary(0, 0), (Summary{FERRY_SLOT_UNIFORM_BUFFER, 0, 64 + 16 + 12, 0}));
    EXPECT_EQ(summary(1, 3), (Summary{FERRY_SLOT_STORAGE_BUFFER, 0, 16, 0}));
    EXPECT_EQ(summary(1, 4), (Summary{FERRY_SLOT_STORAGE_BUFFER, 1, 4, 0}));
    EXPECT_EQ(summary(2, 0), (Summary{FERRY_SLOT_TEXTURE_AND_SAMPLER, 0, 0, FERRY_TEXTURE_CUBE}));
    EXPECT_EQ(summary(2, 1), (Summary{FERRY_SLOT_STORAGE_TEXTURE, 1, 0, FERRY_TEXTURE_2D_ARRAY}));
    EXPECT_EQ(slots.at({2, 0}).channels, Channels::Uint);
    EXPECT_EQ(slots.at({2, 1}).image_format, facts_of(FERRY_FORMAT_R32_FLOAT).spirv_image_format);
}

TEST(Spirv, EveryCutIsRefused) {
    const std::span<const uint32_t> words = reflected_frag;
    for (size_t size = 0; size < words.size(); ++size)
        EXPECT_THROW(reflect_spirv(words.first(size), "main"), Error) << size;
}

TEST(Spirv, DamagedWordsGiveAnErrorOrAnAnswerWithinTheLimits) {
    std::mt19937 random(7);
    int refused = 0;
    for (int round = 0; round < 500; ++round) {
        std::vector<uint32_t> words(std::begin(reflected_frag), std::end(reflected_frag));
        for (int hit = 0; hit < 3; ++hit)
            words[random() % words.size()] = static_cast<uint32_t>(random() >> random() % 32);
        try {
            const ShaderInterface found = reflect_spirv(words, "main");
            EXPECT_LE(found.push_constant_size, uint32_t{FERRY_MAX_PUSH_CONSTANTS});
            for (const ShaderSlot& slot : found.slots)
                EXPECT_TRUE(slot.set < FERRY_MAX_SETS && slot.binding < FERRY_MAX_BINDINGS);
        } catch (const Error&) {
            ++refused;
        }
    }
    EXPECT_GT(refused, 250);
}

} // namespace
} // namespace ferry::host
