// The `present` interface, on a window whose pixels are read back from the display.
#include "checks/catalogue.hpp"
#include "harness/texture.hpp"
#include "harness/window.hpp"

namespace ferry::conformance {
namespace {

using Quarters = std::array<Color, 4>;

constexpr Color gray{100, 100, 100, 255};

class Screen {
public:
    Screen(const Gpu& gpu, const TestWindow& window)
        : gpu_(gpu), window_(window), texture_(gpu, {.width = canvas_side, .height = canvas_side}, 0) {
        const ferry_swapchain_desc desc = window.swapchain_desc();
        EXPECT_OK(ferry_swapchain_create(gpu, &desc, &swapchain));
    }

    void write(const Quarters& colors) const {
        const auto picture = [&](std::uint32_t x, std::uint32_t y) {
            return colors.at(y * 2 / canvas_side * 2 + x * 2 / canvas_side);
        };
        const Bytes texels = texels_of(picture, canvas_side);
        EXPECT_OK(ferry_texture_write(gpu_, texture_.handle(), nullptr, texels.data(), texels.size(), 0, nullptr));
    }

    ferry_fence present() const {
        ferry_fence fence{};
        EXPECT_OK(ferry_present(gpu_, swapchain, texture_.handle(), &fence));
        return fence;
    }

    bool shows(const Quarters& colors) const {
        const std::uint32_t side = window_.swapchain_desc().width;
        for (std::uint32_t quarter = 0; quarter < colors.size(); ++quarter) {
            if (window_.pixel(side / 4 + quarter % 2 * side / 2, side / 4 + quarter / 2 * side / 2) !=
                colors.at(quarter))
                return false;
        }
        return true;
    }

    /// Presents again and again, since a window may refuse an image just after it has changed.
    void expect_to_show(const Quarters& colors, const std::string& expected) const {
        write(colors);
        const auto presented = [&] {
            gpu_.wait(present());
            return shows(colors);
        };
        expect_eventually(gpu_.subject(), presented, expected);
    }

    ferry_swapchain swapchain{};

private:
    const Gpu& gpu_;
    const TestWindow& window_;
    MirroredTexture texture_;
};

void the_window_shows_the_texture(Trial& trial) {
    const TestWindow window(64);
    const Gpu gpu(trial);
    const Screen screen(gpu, window);
    screen.expect_to_show({red, green, blue, gray}, "the window shows the texture, upright and scaled");

    const Quarters presented{gray, blue, green, red};
    screen.write(presented);
    screen.present();
    screen.write({black, black, black, black});
    gpu.finish();
    expect_eventually(
        trial.subject, [&] { return screen.shows(presented); },
        "the window shows the write before the present, and not the one after it");
    EXPECT_OK(ferry_swapchain_destroy(gpu, screen.swapchain));
}

void the_window_can_change(Trial& trial) {
    TestWindow window(32);
    const Gpu gpu(trial);
    const Screen screen(gpu, window);
    screen.expect_to_show({red, green, blue, gray}, "the window shows the texture");
    EXPECT_OK(ferry_swapchain_configure(gpu, screen.swapchain, 0, 0, 0));
    gpu.wait(screen.present());
    window.resize(96);
    EXPECT_OK(ferry_swapchain_configure(gpu, screen.swapchain, 96, 96, 1));
    screen.expect_to_show({green, gray, red, blue}, "the window is filled after it was minimised and has grown");
    screen.present(); // The device goes with its swapchain, and with a present in flight.
}

} // namespace

Checks present_checks() {
    return {
        {"present/picture", "R4", "a window shows the texture as it was at the present", the_window_shows_the_texture,
         needs_present},
        {"present/resize", "R4", "a window can be minimised and resized", the_window_can_change, needs_present},
    };
}

} // namespace ferry::conformance
