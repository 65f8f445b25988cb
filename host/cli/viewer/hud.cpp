#include "viewer/hud.hpp"

#include <fmt/core.h>
#include <imgui.h>

#include <algorithm>
#include <numeric>
#include <string>

#include "files/text.hpp"

namespace ferry::viewer {
namespace {

constexpr float panel_width = 296;
constexpr float value_column = 112;
constexpr std::size_t graph_frames = 120;
constexpr ImU32 accent_color = IM_COL32(255, 196, 110, 255);
constexpr ImU32 label_color = IM_COL32(140, 160, 188, 255);
constexpr ImU32 gauge_color = IM_COL32(70, 200, 210, 255);

ImGuiContext* create_context() {
    ImGuiContext* context = ImGui::CreateContext();
    ImGui::GetIO().IniFilename = nullptr;
    ImGuiStyle& style = ImGui::GetStyle();
    style.WindowRounding = 8;
    style.WindowBorderSize = 0;
    style.WindowPadding = {14, 12};
    style.FrameRounding = 2;
    style.ItemSpacing = {8, 3};
    style.Colors[ImGuiCol_WindowBg] = ImColor(10, 14, 26, 250);
    style.Colors[ImGuiCol_Text] = ImColor(234, 240, 248);
    style.Colors[ImGuiCol_FrameBg] = ImColor(32, 42, 64);
    style.Colors[ImGuiCol_Separator] = ImColor(50, 64, 92);
    style.Colors[ImGuiCol_PlotHistogram] = ImColor(gauge_color);
    style.Colors[ImGuiCol_PlotLines] = ImColor(gauge_color);
    return context;
}

void colored_text(ImU32 color, const char* text) {
    ImGui::PushStyleColor(ImGuiCol_Text, color);
    ImGui::TextUnformatted(text);
    ImGui::PopStyleColor();
}

void heading(const char* title) {
    ImGui::Dummy({0, 5});
    colored_text(accent_color, title);
    ImGui::Separator();
}

void row(const char* label, const std::string& value) {
    colored_text(label_color, label);
    ImGui::SameLine(value_column);
    ImGui::TextWrapped("%s", value.c_str());
}

void gauge(std::uint64_t used, std::uint64_t room) {
    ImGui::ProgressBar(room == 0 ? 0 : static_cast<float>(used) / static_cast<float>(room), {-1, 5}, "");
}

std::string grouped(std::uint64_t number) {
    std::string digits = std::to_string(number);
    for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
    return digits;
}

std::string architecture(const ferry_adapter_info& adapter) {
    std::string text = adapter.cache_coherent_uma != 0 ? "cache-coherent UMA" : adapter.uma != 0 ? "UMA" : "discrete";
    if (adapter.resizable_bar != 0) text += ", resizable BAR";
    if (adapter.tile_based_renderer != 0) text += ", tile-based";
    return text;
}

void arena_section(const ferry_arena_metrics& arena, const SceneFigures& scene) {
    heading("Frame arena");
    row("Calls", grouped(arena.calls));
    row("Bytes", grouped(arena.bytes));
    row("Peak offset", grouped(arena.peak_offset));
    const std::uint64_t percent = arena.peak_offset * 100 / std::max<std::uint64_t>(arena.capacity, 1);
    row("Capacity", fmt::format("{}, {}% used", cli::byte_size(arena.capacity), percent));
    gauge(arena.peak_offset, arena.capacity);
    row("Last", fmt::format("{}\n{} B at {}", arena.last_tag, grouped(arena.last_size), grouped(arena.last_offset)));
    row("Route", scene.copied_bytes == 0 ? "bound in place" : "copied to video memory");
}

void upload_section(const ferry_counters& counters, const SceneFigures& scene) {
    heading("Uploads");
    row("Staging",
        fmt::format("{} of {}", cli::byte_size(counters.staging_in_use), cli::byte_size(counters.staging_bytes)));
    gauge(counters.staging_in_use, counters.staging_bytes);
    row("Staged", cli::byte_size(counters.bytes_staged));
    row("In place", cli::byte_size(counters.bytes_in_place + counters.bytes_imported));
    row("Textures", fmt::format("{} of {} streamed", scene.textures.arrived, scene.textures.total));
}

void memory_section(const std::vector<ferry_heap_info>& heaps) {
    heading("Memory");
    for (const ferry_heap_info& heap : heaps) {
        if (heap.live + heap.idle == 0) continue;
        row(fmt::format("{} {}", heap.device_local != 0 ? "Video" : "System", heap.index).c_str(),
            fmt::format("{} live\n{} idle\n{} spilled", cli::byte_size(heap.live), cli::byte_size(heap.idle),
                        cli::byte_size(heap.spilled)));
        gauge(heap.usage, heap.budget);
    }
}

void time_section(const std::vector<float>& milliseconds) {
    heading("Frame time");
    const auto count = static_cast<int>(milliseconds.size());
    const float worst = count == 0 ? 0 : *std::max_element(milliseconds.begin(), milliseconds.end());
    const float sum = std::accumulate(milliseconds.begin(), milliseconds.end(), 0.0F);
    row("Mean, worst",
        count == 0 ? "not measured yet" : fmt::format("{:.1f} ms, {:.1f} ms", sum / static_cast<float>(count), worst));
    ImGui::PlotLines("##frames", milliseconds.data(), count, 0, nullptr, 0, worst * 1.2F,
                     {ImGui::GetContentRegionAvail().x, 44});
}

} // namespace

Hud::Hud(const Device& device, bool simulated)
    : device_(device),
      adapter_(device.adapter()),
      simulated_(simulated),
      context_(create_context(), ImGui::DestroyContext),
      renderer_(device, *ImGui::GetIO().Fonts) {}

void Hud::record_frame_time(float seconds) {
    if (milliseconds_.size() == graph_frames) milliseconds_.erase(milliseconds_.begin());
    milliseconds_.push_back(seconds * 1000);
}

void Hud::draw(const Commands& commands, Size size, const ferry_arena_metrics& arena, const SceneFigures& scene) {
    // Dear ImGui hides a new window for one frame while it measures it.
    if (!std::exchange(measured_, true)) lay_out(size, arena, scene);
    lay_out(size, arena, scene);
    renderer_.draw(commands, *ImGui::GetDrawData());
}

void Hud::lay_out(Size size, const ferry_arena_metrics& arena, const SceneFigures& scene) const {
    ImGui::GetIO().DisplaySize = {static_cast<float>(size.width), static_cast<float>(size.height)};
    ImGui::NewFrame();
    ImGui::SetNextWindowPos({16, 16});
    ImGui::SetNextWindowSize({panel_width, 0});
    ImGui::Begin("Ferry", nullptr, ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoInputs);
    colored_text(accent_color, "Ferry");
    ImGui::Separator();
    row("Backend", adapter_.backend);
    const char* caveat = simulated_ ? ", simulated" : adapter_.type == FERRY_ADAPTER_CPU ? ", software" : "";
    row("Adapter", std::string(adapter_.name) + caveat);
    row("Architecture", architecture(adapter_));
    arena_section(arena, scene);
    upload_section(device_.counters(), scene);
    if ((device_.info().interfaces & FERRY_INTERFACE_MEMORY) != 0) memory_section(device_.heaps());
    time_section(milliseconds_);
    ImGui::End();
    ImGui::Render();
}

} // namespace ferry::viewer
