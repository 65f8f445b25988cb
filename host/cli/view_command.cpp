#include <fmt/core.h>

#include <charconv>
#include <memory>
#include <optional>

#include "command.hpp"
#include "files/text.hpp"
#include "viewer/viewer.hpp"

namespace ferry::cli {
namespace {

struct ViewOptions {
    viewer::Options viewer;
    DeviceRequest request;
    bool json = false;
};

viewer::Size parse_size(std::string_view text) {
    constexpr std::uint32_t longest_side = 8192;
    const auto side = [&](std::string_view digits) {
        std::uint32_t value = 0;
        const char* end = digits.data() + digits.size();
        if (std::from_chars(digits.data(), end, value).ptr == end && value >= 1 && value <= longest_side) return value;
        throw CLI::ValidationError(
            "--size", fmt::format("'{}' is not WxH with sides from 1 to {}, such as 1280x720", text, longest_side));
    };
    const std::size_t cross = text.find_first_of("xX");
    return {side(text.substr(0, cross)), side(cross == std::string_view::npos ? "" : text.substr(cross + 1))};
}

Json view_json(const OpenDevice& opened, const viewer::Summary& summary) {
    const ferry_adapter_info adapter = opened.device.adapter();
    return {{"backend", adapter.backend},
            {"adapter", adapter.name},
            {"simulated", opened.simulated},
            {"frames", summary.frames},
            {"width", summary.size.width},
            {"height", summary.size.height},
            {"hud", summary.hud},
            {"arena",
             {{"calls", summary.arena.calls},
              {"bytes", summary.arena.bytes},
              {"peak_offset", summary.arena.peak_offset},
              {"capacity", summary.arena.capacity},
              {"growths", summary.arena.growths},
              {"last_tag", summary.arena.last_tag}}},
            {"copied_bytes", summary.scene.copied_bytes},
            {"draws", summary.scene.draws},
            {"textures", summary.scene.textures.total},
            {"textures_streamed", summary.scene.textures.arrived},
            {"problems", summary.problems}};
}

int run_view(const GlobalOptions& global, ViewOptions options) {
    const OpenDevice opened = open_device(global, options.request);
    options.viewer.simulated = opened.simulated;
    const viewer::Summary summary = viewer::run(opened.device, options.viewer);
    if (options.json) {
        print_json(view_json(opened, summary));
    } else if (!options.viewer.output.empty()) {
        fmt::print("Wrote {} ({}x{}, drawn by {})\n", printable(options.viewer.output), summary.size.width,
                   summary.size.height, printable(opened.device.adapter().backend));
    }
    return summary.problems.empty() ? exit_success : exit_failure;
}

} // namespace

Command add_view_command(CLI::App& app) {
    const auto options = std::make_shared<ViewOptions>();
    viewer::Options& viewer = options->viewer;
    const CLI::Validator not_empty([](const std::string& path) { return path.empty() ? "the path is empty" : ""; }, "");
    CLI::App& parser = *app.add_subcommand("view", "Show a glTF 2.0 model, or 10,000 cubes");
    parser.add_option("MODEL", viewer.model, "A .gltf or .glb file")->type_name("")->check(not_empty);
    add_device_options(parser, options->request);
    parser.add_option("-o,--output", viewer.output, "Open no window, and write the last frame as a PNG")
        ->type_name("FILE.png")
        ->check(not_empty);
    parser.add_option("--frames", viewer.frames, "Stop after this many frames (default 1 with --output)")
        ->type_name("N")
        ->check(CLI::Range(1, INT32_MAX).description(""));
    parser
        .add_option_function<std::string>(
            "--size", [&viewer](const std::string& text) { viewer.size = parse_size(text); },
            "In pixels (default 1280x720)")
        ->type_name("WxH");
    parser.add_flag("--hud", viewer.hud, "Start with the HUD on");
    parser.add_flag("--no-vsync", viewer.no_vsync, "Do not wait for the display");
    parser.add_flag("--json", options->json, "Print the last frame's figures as JSON");
    parser.footer("In the window: drag to orbit, scroll to zoom, U for the HUD, V for vsync, Escape to quit.");
    return {&parser, [options](const GlobalOptions& global) { return run_view(global, *options); }};
}

} // namespace ferry::cli
