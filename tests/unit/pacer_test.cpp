#include "policy/pacer.hpp"

#include <gtest/gtest.h>

namespace ferry::vk {
namespace {

using std::chrono::milliseconds;
constexpr uint64_t kPiece = 250'000;
const Pacer::Time kStart = Pacer::Time() + std::chrono::hours(1);

TEST(Pacer, AdmitsAPieceEachMillisecondWhileTheGpuLagsAndAnyPieceOnceItHasCaughtUp) {
    Pacer pacer;
    pacer.note_frame(kStart);
    EXPECT_TRUE(pacer.admits(100 * kPiece, 0, kStart));
    pacer.note_piece(1, kPiece, kStart);
    pacer.note_frame(kStart + milliseconds(1));
    EXPECT_FALSE(pacer.admits(kPiece, 0, kStart + milliseconds(1)));
    EXPECT_TRUE(pacer.admits(kPiece, 0, kStart + milliseconds(2)));
    EXPECT_FALSE(pacer.admits(2 * kPiece, 0, kStart + milliseconds(2)));
    EXPECT_TRUE(pacer.admits(100 * kPiece, 1, kStart + milliseconds(2)));
}

TEST(Pacer, DoesNotSlowLoadingWhileNoFramesAreDrawn) {
    Pacer pacer;
    pacer.note_piece(1, 500 * kPiece, kStart);
    EXPECT_TRUE(pacer.admits(kPiece, 0, kStart));
}

} // namespace
} // namespace ferry::vk
