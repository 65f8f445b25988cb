#include <fmt/core.h>

#include <cctype>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <memory>
#include <optional>

#include "command.hpp"
#include "files/text.hpp"
#include "upload/file_walk.hpp"
#include "viewer/texture_source.hpp"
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

/// Takes 512M, 1.5 GiB, 64mb and their like. Every unit is a power of 1024.
std::uint64_t parse_budget(std::string_view text) {
    const auto refuse = [&](std::string_view why) {
        return CLI::ValidationError("--budget", fmt::format("'{}' {}", printable(text), why));
    };
    double amount = 0;
    const char* end = text.data() + text.size();
    const auto [rest, error] = std::from_chars(text.data(), end, amount, std::chars_format::fixed);
    std::string unit;
    for (const char letter : std::string_view(rest, end)) {
        if (letter != ' ') unit += static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
    }
    const std::size_t prefix = unit.empty() ? std::string_view::npos : std::string_view("KMGT").find(unit.front());
    if (prefix != std::string_view::npos) {
        amount = std::ldexp(amount, 10 * static_cast<int>(prefix + 1));
        unit.erase(0, unit.ends_with("IB") && unit.size() == 3 ? 2 : 1);
    }
    if (error != std::errc() || !std::isfinite(amount) || amount < 0 || !(unit.empty() || unit == "B")) {
        throw refuse("is not a size such as 512M, 1.5G or 64MiB");
    }
    if (amount < static_cast<double>(viewer::least_texture_budget)) {
        throw refuse("is less than 64K, the least budget; a number without K, M or G counts bytes");
    }
    if (amount >= 0x1p62) throw refuse("is more than any adapter has");
    return static_cast<std::uint64_t>(amount);
}

viewer::Subject subject_of(const std::string& path) {
    if (path.empty()) return viewer::Subject::cubes;
    std::error_code unreadable; // The model's loader names the cause.
    if (std::filesystem::is_directory(path, unreadable)) return viewer::Subject::folder;
    return viewer::claims_to_be_texture(path) ? viewer::Subject::texture : viewer::Subject::model;
}

/// Returns what could not be read, which it has printed.
std::vector<std::string> list_folder(viewer::Options& options) {
    FileWalk walk = walk_files({options.path});
    options.folder_files = std::move(walk.files);
    std::vector<std::string> problems;
    for (const Problem& problem : walk.problems) {
        if (!problem.fails_the_run()) continue;
        complain(problems.emplace_back(fmt::format("{}: {}", problem.path.native(), problem.message)));
    }
    return problems;
}

Json streaming_json(const std::optional<viewer::StreamingFigures>& streaming) {
    if (!streaming) return nullptr;
    return {{"budget", streaming->budget},
            {"bytes", streaming->texture_bytes},
            {"peak_bytes", streaming->peak_bytes},
            {"queued_mips", streaming->queued_mips},
            {"over_budget", streaming->over_budget}};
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
            {"streaming", streaming_json(summary.scene.streaming)},
            {"problems", summary.problems}};
}

int run_view(const GlobalOptions& global, ViewOptions options) {
    const OpenDevice opened = open_device(global, options.request);
    options.viewer.simulated = opened.simulated;
    std::vector<std::string> unreadable;
    if (options.viewer.subject == viewer::Subject::folder) unreadable = list_folder(options.viewer);
    viewer::Summary summary = viewer::run(opened.device, options.viewer);
    summary.problems.insert(summary.problems.begin(), unreadable.begin(), unreadable.end());
    if (const auto& streaming = summary.scene.streaming; streaming && streaming->over_budget != 0) {
        complain(fmt::format("{} of {} textures on screen lacked mips to fit the budget of {}; --budget sets another",
                             streaming->over_budget, streaming->on_screen, byte_size(streaming->budget)));
    }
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
    CLI::App& parser =
        *app.add_subcommand("view", "Show a texture, a folder of textures, a glTF 2.0 model, or 10,000 cubes");
    parser.add_option("PATH", viewer.path, "A KTX2, KTX, DDS, glTF or GLB file, or a folder")
        ->type_name("")
        ->check(not_empty);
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
    parser
        .add_option_function<std::string>(
            "--budget", [&viewer](const std::string& text) { viewer.budget = parse_budget(text); },
            "Memory for a texture or a folder, such as 256M (default half of what is free)")
        ->type_name("SIZE");
    parser.add_flag("--hud", viewer.hud, "Start with the HUD on");
    parser.add_flag("--no-vsync", viewer.no_vsync, "Do not wait for the display");
    parser.add_flag("--json", options->json, "Print the last frame's figures as JSON");
    parser.footer(
        "In the window: drag or use the arrows to move, scroll or use + and - to zoom, Home to see all textures,\n"
        "Space to pause the streams, U for the HUD, V for vsync, Escape to quit.");
    parser.callback([&viewer] {
        viewer.subject = subject_of(viewer.path);
        // A path that is missing is better named as missing.
        std::error_code error;
        const bool is_model = viewer.subject == viewer::Subject::model && std::filesystem::exists(viewer.path, error);
        if (viewer.budget && (is_model || viewer.subject == viewer::Subject::cubes)) {
            throw CLI::ValidationError("--budget", "it needs a KTX2, KTX or DDS file, or a folder of them");
        }
    });
    return {&parser, [options](const GlobalOptions& global) { return run_view(global, *options); }};
}

} // namespace ferry::cli
