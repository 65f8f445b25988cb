// Browses a folder that is four times the size of a simulated card's memory. Counters judge it, never clocks.
#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <set>

#include "gpu-sim/control.hpp"
#include "viewer/painter.hpp"

namespace ferry::viewer {
namespace {

constexpr std::uint64_t mib = std::uint64_t{1} << 20U;
constexpr std::uint64_t card_bytes = 32 * mib; // As small-card.json says.
constexpr std::uint64_t small_budget = 16 * mib;
constexpr std::uint32_t texture_side = 512;
constexpr std::uint32_t texture_mips = 10;
constexpr std::uint64_t texture_bytes = (std::uint64_t{texture_side} * texture_side * 4 - 1) / 3 * 4;
constexpr std::uint32_t texture_count = 99;
constexpr std::uint64_t folder_bytes = texture_count * texture_bytes;
static_assert(folder_bytes >= 4 * card_bytes);
constexpr Size picture{320, 240};
/// These two turn a hang into a failure.
constexpr std::uint64_t patience = 60'000'000'000;
constexpr int most_frames_at_a_stop = 5000;

/// An RGBA8 DDS file. Each mip of each file has colours of its own, in rows that shift.
void write_texture(const std::filesystem::path& path, std::uint32_t number) {
    std::ofstream file(path, std::ios::binary);
    const auto write = [&](std::span<const std::uint32_t> words) {
        file.write(reinterpret_cast<const char*>(words.data()), static_cast<std::streamsize>(words.size_bytes()));
    };
    write(std::array<std::uint32_t, 19>{0x20534444, 124, 0x2100F, texture_side, texture_side, texture_side * 4, 0,
                                        texture_mips});
    write(std::array<std::uint32_t, 13>{32, 0x41, 0, 32, 0xFF, 0xFF00, 0xFF0000, 0xFF000000, 0x401008});
    for (std::uint32_t mip = 0; mip < texture_mips; ++mip) {
        const std::uint32_t side = texture_side >> mip;
        std::vector<std::uint32_t> texels(std::size_t{2} * side);
        for (std::uint32_t x = 0; x < texels.size(); ++x) {
            texels[x] = 0xFF000000 | (x * 3 % 256) << 16U | (mip * 25) << 8U | (number * 37 % 256);
        }
        for (std::uint32_t row = 0; row < side; ++row) write(std::span(texels).subspan(row, side));
    }
}

class GeneratedFolder {
public:
    GeneratedFolder() {
        std::filesystem::create_directory(path_);
        for (std::uint32_t number = 0; number < texture_count; ++number) {
            write_texture(files_.emplace_back(path_ / (std::to_string(number) + ".dds")), number);
        }
    }
    GeneratedFolder(const GeneratedFolder&) = delete;
    GeneratedFolder& operator=(const GeneratedFolder&) = delete;
    ~GeneratedFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }

    Options options(std::uint64_t budget) const {
        return {.subject = Subject::folder, .path = path_, .folder_files = files_, .budget = budget, .size = picture};
    }

private:
    std::filesystem::path path_ = testing::TempDir() + "ferry-browse-" + std::to_string(::getpid());
    std::vector<std::filesystem::path> files_;
};

/// The sheet starts as large as the picture. The path zooms in until every texture needs its largest mip, sweeps the
/// sheet from its top left corner, and ends over textures that were dropped long before.
std::vector<Input> fixed_path() {
    std::vector<Input> path{{}, {.scroll = 6}, {.scroll = 6}, {.drag = {1e6F, 1e6F}}};
    for (int row = 0; row < 7; ++row) {
        for (int column = 0; column < 7; ++column) path.push_back({.drag = {row % 2 == 0 ? -600 : 600, 0}});
        path.push_back({.drag = {0, -560}});
    }
    path.push_back({.drag = {3000, 2500}, .scroll = -1});
    return path;
}

Device open_card(const char* profile) {
    sim::activate(profile, {.validation = true});
    Device device = Device::create({.backend = "discrete-path"});
    device.set_stream_budget(0);
    return device;
}

std::vector<std::byte> picture_with_everything_loaded(const GeneratedFolder& folder) {
    const Device device = open_card("discrete-small-bar");
    Painter painter(device, folder.options(4 * folder_bytes));
    for (const Input& input : fixed_path()) {
        painter.steer(input);
        painter.finish_loading(picture);
    }
    painter.paint(picture);
    EXPECT_GE(painter.summary().scene.streaming.value_or(StreamingFigures{}).texture_bytes, folder_bytes);
    return painter.target().read();
}

/// The viewer on the small card. It checks the card's memory in every frame.
class Browser {
public:
    explicit Browser(const GeneratedFolder& folder) : painter_(device_, folder.options(small_budget)) {
        painter_.paint(picture);
        painter_.finish_loading(picture);
        painter_.paint(picture);
        device_.wait_idle();
        EXPECT_LT(figures().texture_bytes, 2 * mib);
        other_bytes_ = device_.heaps().front().live - figures().texture_bytes;
    }

    StreamingFigures figures() const { return painter_.summary().scene.streaming.value_or(StreamingFigures{}); }
    const Summary& summary() const { return painter_.summary(); }
    ferry_counters counters() const { return device_.counters(); }
    std::vector<std::byte> read() const { return painter_.target().read(); }

    /// Returns once the GPU has drawn the frame.
    void show(const Input& input) {
        painter_.steer(input);
        if (!device_.wait(paint(), patience)) throw std::runtime_error("a frame did not finish");
    }

    /// Leaves the last frame in flight, so that the next move drops textures that the GPU still uses.
    void show_until_arrived(const Input& input) {
        painter_.steer(input);
        ferry_fence previous = paint();
        for (int frame = 0; figures().arrived != figures().on_screen; ++frame) {
            if (frame == most_frames_at_a_stop) throw std::runtime_error("the textures on screen did not arrive");
            if (!device_.wait(previous, patience)) throw std::runtime_error("a frame did not finish");
            previous = paint();
        }
    }

private:
    ferry_fence paint() {
        const ferry_fence fence = painter_.paint(picture);
        const std::vector<ferry_heap_info> heaps = device_.heaps();
        EXPECT_LE(heaps.front().live, other_bytes_ + small_budget);
        for (const ferry_heap_info& heap : heaps) EXPECT_EQ(heap.spilled, 0U);
        EXPECT_LE(figures().peak_bytes, small_budget);
        return fence;
    }

    Device device_ = open_card(FERRY_SMALL_CARD);
    Painter painter_;
    std::uint64_t other_bytes_ = 0; ///< The targets and the font.
};

TEST(Browsing, StaysWithinTheBudgetAndEndsWithThePictureOfEverythingLoaded) {
    const GeneratedFolder folder;
    const std::vector<std::byte> expected = picture_with_everything_loaded(folder);
    EXPECT_GT(std::set(expected.begin(), expected.end()).size(), 100U);

    Browser browser(folder);
    for (const Input& input : fixed_path()) browser.show_until_arrived(input);
    EXPECT_GE(browser.counters().bytes_staged, folder_bytes);
    EXPECT_GT(browser.figures().peak_bytes, small_budget / 2);
    EXPECT_EQ(browser.figures().over_budget, 0U);
    EXPECT_TRUE(browser.summary().problems.empty());
    EXPECT_TRUE(browser.read() == expected);
    EXPECT_EQ(sim::Device::last().violations(), std::vector<std::string>());
}

// While the streams are paused, only a pull could upload anything.
TEST(Browsing, NoFramePullsAStream) {
    const GeneratedFolder folder;
    Browser browser(folder);
    browser.show({.toggle_streams = true});
    const std::uint64_t staged = browser.counters().bytes_staged;
    for (const Input& input : fixed_path()) browser.show(input);
    EXPECT_GT(browser.figures().queued_mips, 0U);
    EXPECT_EQ(browser.counters().bytes_staged, staged);

    browser.show_until_arrived({.toggle_streams = true});
    EXPECT_EQ(browser.figures().queued_mips, 0U);
}

TEST(Browsing, NoFrameWaitsForTheTransferQueue) {
    const GeneratedFolder folder;
    Browser browser(folder);
    const sim::Device gpu = sim::Device::last();
    const sim::Hold hold(gpu, sim::Queues::transfer);
    const std::uint64_t submits = gpu.counters().transfer_submits;
    browser.show({.scroll = 3});
    for (int frame = 0; gpu.counters().transfer_submits == submits; ++frame) {
        ASSERT_LT(frame, most_frames_at_a_stop);
        browser.show({});
    }
    for (const Input& input : fixed_path()) browser.show(input);
    EXPECT_GT(gpu.counters().pending_submits, 0U);
    EXPECT_LT(browser.figures().arrived, browser.figures().on_screen);

    hold.release();
    browser.show_until_arrived({});
}

} // namespace
} // namespace ferry::viewer
