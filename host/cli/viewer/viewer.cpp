#include "viewer/viewer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "files/image.hpp"
#include "files/text.hpp"
#include "viewer/painter.hpp"
#include "viewer/stopwatch.hpp"
#include "viewer/window.hpp"

namespace ferry::viewer {
namespace {

constexpr float fixed_step = 1.0F / 60;

/// The picture depends on the options alone: time moves in fixed steps, and the last frame waits for everything.
Summary draw_to_file(const Device& device, const Options& options) {
    Painter painter(device, options);
    for (std::uint32_t frame = 1; frame < options.frames; ++frame) {
        painter.paint(options.size);
        painter.advance(fixed_step);
    }
    painter.finish_loading(options.size);
    // The HUD shows the arena's last ended frame, so it needs one.
    if (options.hud && painter.summary().frames == 0) painter.paint(options.size);
    painter.paint(options.size);
    cli::write_png(options.output, options.size.width, options.size.height, painter.target().read());
    Summary summary = painter.summary();
    summary.frames = std::max(options.frames, 1U);
    return summary;
}

Summary show_in_window(const Device& device, const Options& options) {
    const std::string name = std::filesystem::path(options.path).filename();
    Window window(options.size, name.empty() ? "Ferry" : cli::printable(name) + " - Ferry");
    ferry_swapchain_desc desc = window.swapchain_desc();
    bool no_vsync = options.no_vsync;
    desc.no_vsync = no_vsync ? 1 : 0;
    const Swapchain swapchain = Swapchain::create(device, desc);
    Size configured{desc.width, desc.height};

    Painter painter(device, options);
    const std::uint32_t longest_side = device.info().max_texture_size_2d;
    Stopwatch stopwatch;
    while (options.frames == 0 || painter.summary().frames < options.frames) {
        const Input input = window.poll();
        if (input.quit) break;
        painter.steer(input);
        const Size size = window.size();
        if (input.toggle_vsync) no_vsync = !no_vsync;
        if (std::exchange(configured, size) != size || input.toggle_vsync) {
            swapchain.configure(size.width, size.height, no_vsync);
        }
        const float seconds = stopwatch.lap();
        if (size.empty()) continue;
        painter.advance(seconds);
        painter.paint({std::min(size.width, longest_side), std::min(size.height, longest_side)});
        swapchain.present(painter.target().picture());
    }
    return painter.summary();
}

void require_interface(const Device& device, std::uint32_t interface, const char* name, const char* remedy) {
    if ((device.info().interfaces & interface) != 0) return;
    const ferry_adapter_info adapter = device.adapter();
    throw std::runtime_error(
        fmt::format("backend {} has no {} interface on {}; {}", adapter.backend, name, adapter.name, remedy));
}

} // namespace

Summary run(const Device& device, const Options& options) {
    require_interface(device, FERRY_INTERFACE_RENDER, "render", "pick another with --backend");
    // Streams wait for the first frame's budget.
    device.set_stream_budget(0);
    if (!options.output.empty()) return draw_to_file(device, options);
    require_interface(device, FERRY_INTERFACE_PRESENT, "present", "add --output FILE.png to draw into a file");
    return show_in_window(device, options);
}

} // namespace ferry::viewer
