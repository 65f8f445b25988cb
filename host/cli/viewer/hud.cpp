#include "viewer/hud.hpp"

#include <fmt/core.h>
#include <imgui.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <string_view>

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

void streaming_section(const StreamingFigures& streaming, std::uint64_t uploaded_bytes) {
    heading("Streaming");
    row("Queue", fmt::format("{} mips, {}", grouped(streaming.queued_mips), cli::byte_size(streaming.queued_bytes)));
    row("This frame", cli::byte_size(uploaded_bytes));
    row("Held", fmt::format("{} of {}", cli::byte_size(streaming.texture_bytes), cli::byte_size(streaming.budget)));
    gauge(streaming.texture_bytes + streaming.retiring_bytes, streaming.budget);
    row("Retiring", cli::byte_size(streaming.retiring_bytes));
    row("No room for", fmt::format("{} of {} on screen", streaming.over_budget, streaming.on_screen));
}

void upload_section(const ferry_counters& counters, const SceneFigures& scene) {
    heading(scene.streams_paused ? "Uploads, paused" : "Uploads");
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

/// Writes as many whole lines as fit. Text keeps its size, so it appears as the user zooms in.
void write_caption(const Caption& caption) {
    constexpr float inset = 2;
    constexpr std::ptrdiff_t most_vertices = 48'000; // A list has 16-bit indices.
    ImDrawList& list = *ImGui::GetBackgroundDrawList();
    const glm::vec2 corner = glm::vec2(caption.place.corner) + inset;
    const glm::vec2 room = glm::vec2(caption.place.size) - inset;
    const float line_height = ImGui::GetFontSize();
    const float bottom = corner.y + std::floor(room.y / line_height) * line_height;
    if (bottom <= corner.y || list.VtxBuffer.Size > most_vertices) return;

    std::string text;
    for (std::string_view rest = caption.text; !rest.empty();) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        text += cli::printable(line) + '\n';
        rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    }
    const ImVec4 clip{corner.x, corner.y, corner.x + room.x, bottom};
    list.AddText(nullptr, 0, {corner.x, corner.y}, label_color, text.c_str(), nullptr, caption.wraps ? room.x : 0,
                 &clip);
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

void Hud::draw(const Commands& commands, const Summary& summary, std::span<const Caption> captions) {
    if (!summary.hud && captions.empty()) return;
    // Dear ImGui hides a new window for one frame while it measures it.
    if (summary.hud && !std::exchange(measured_, true)) lay_out(summary, {});
    lay_out(summary, captions);
    renderer_.draw(commands, *ImGui::GetDrawData());
}

void Hud::lay_out(const Summary& summary, std::span<const Caption> captions) const {
    ImGui::GetIO().DisplaySize = {static_cast<float>(summary.size.width), static_cast<float>(summary.size.height)};
    ImGui::NewFrame();
    std::for_each(captions.begin(), captions.end(), write_caption);
    if (summary.hud) lay_out_panel(summary.arena, summary.scene);
    ImGui::Render();
}

void Hud::lay_out_panel(const ferry_arena_metrics& arena, const SceneFigures& scene) const {
    ImGui::SetNextWindowPos({16, 16});
    ImGui::SetNextWindowSize({panel_width, 0});
    ImGui::Begin("Ferry", nullptr, ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoInputs);
    colored_text(accent_color, "Ferry");
    ImGui::Separator();
    row("Backend", adapter_.backend);
    const char* caveat = simulated_ ? ", simulated" : adapter_.type == FERRY_ADAPTER_CPU ? ", software" : "";
    row("Adapter", std::string(adapter_.name) + caveat);
    row("Architecture", architecture(adapter_));
    if (scene.streaming) {
        streaming_section(*scene.streaming, scene.uploaded_bytes);
    } else {
        arena_section(arena, scene);
    }
    upload_section(device_.counters(), scene);
    if ((device_.info().interfaces & FERRY_INTERFACE_MEMORY) != 0) memory_section(device_.heaps());
    time_section(milliseconds_);
    ImGui::End();
}

} // namespace ferry::viewer
