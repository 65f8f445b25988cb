#include "viewer/viewer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <optional>

#include "files/image.hpp"
#include "files/text.hpp"
#include "viewer/hud.hpp"
#include "viewer/render_target.hpp"
#include "viewer/scene.hpp"
#include "viewer/window.hpp"

namespace ferry::viewer {
namespace {

constexpr std::uint64_t stream_bytes_per_frame = std::uint64_t{1} << 20U;
constexpr float fixed_step = 1.0F / 60;

class Stopwatch {
public:
    /// The seconds since the last lap.
    float lap() {
        const auto now = std::chrono::steady_clock::now();
        return std::chrono::duration<float>(now - std::exchange(last_, now)).count();
    }

private:
    std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

/// Draws one scene, frame after frame, into a picture.
class Painter {
public:
    Painter(const Device& device, const Options& options)
        : device_(device),
          scene_(options.model.empty() ? create_cube_scene(device) : create_model_scene(device, options.model)),
          camera_(scene_->first_pose()),
          arena_(Arena::create(device, {.name = "scene"})),
          hud_(device, options.simulated) {
        summary_.hud = options.hud;
    }

    const Summary& summary() const { return summary_; }
    const RenderTarget& target() const { return target_; }

    void steer(const Input& input) {
        camera_.drag(input.drag);
        camera_.zoom(input.scroll);
        if (input.toggle_hud) summary_.hud = !summary_.hud;
    }

    void advance(float seconds) {
        seconds_ += seconds;
        camera_.advance(seconds);
    }

    void finish_loading() {
        scene_->finish_loading();
        device_.wait_idle();
    }

    void paint(Size size) {
        if (size != target_.size()) target_ = RenderTarget(device_, size);
        device_.set_stream_budget(stream_bytes_per_frame);
        arena_.begin();
        const float frame_time = stopwatch_.lap();
        if (summary_.frames > 0) hud_.record_frame_time(frame_time);

        Commands commands = Commands::begin(device_, "frame");
        const FrameConstants constants = camera_.constants(size);
        const ferry_allocation uniforms = arena_.push(std::as_bytes(std::span(&constants, 1)), "constants");
        commands.bind({.buffer = uniforms.buffer, .offset = uniforms.offset, .size = uniforms.size});
        const Frame frame{commands, arena_, constants, seconds_};
        scene_->prepare(frame);
        target_.begin_pass(commands);
        summary_.scene = scene_->draw(frame);
        if (summary_.hud) hud_.draw(commands, size, summary_.arena, summary_.scene);
        commands.end_pass();
        commands.submit();
        hud_.end_frame();
        summary_.arena = arena_.end();

        summary_.size = size;
        ++summary_.frames;
        for (std::string& problem : scene_->take_problems()) {
            cli::complain(problem);
            summary_.problems.push_back(std::move(problem));
        }
    }

private:
    const Device& device_;
    std::unique_ptr<Scene> scene_;
    OrbitCamera camera_;
    Arena arena_;
    Hud hud_;
    RenderTarget target_;
    Stopwatch stopwatch_;
    double seconds_ = 0;
    Summary summary_;
};

/// The picture depends on the options alone: time moves in fixed steps, and the last frame waits for everything.
Summary draw_to_file(const Device& device, const Options& options) {
    Painter painter(device, options);
    for (std::uint32_t frame = 1; frame < options.frames; ++frame) {
        painter.paint(options.size);
        painter.advance(fixed_step);
    }
    painter.finish_loading();
    // The HUD shows the arena's last ended frame, so it needs one.
    if (options.hud && painter.summary().frames == 0) painter.paint(options.size);
    painter.paint(options.size);
    cli::write_png(options.output, options.size.width, options.size.height, painter.target().read());
    Summary summary = painter.summary();
    summary.frames = std::max(options.frames, 1U);
    return summary;
}

Summary show_in_window(const Device& device, const Options& options) {
    const std::string name = std::filesystem::path(options.model).filename();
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
