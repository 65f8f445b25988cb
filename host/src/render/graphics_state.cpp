#include "render/graphics_state.hpp"

#include <cmath>

namespace ferry::host {
namespace {

// What every Vulkan device allows.
constexpr uint32_t kLargestStride = 2048;
constexpr uint32_t kLargestAttributeOffset = 2047;

/// The size of one channel, or of the whole of a packed format.
uint32_t attribute_alignment(const FormatFacts& format) {
    const std::string_view name = format.name;
    if (name.find("8_") != std::string_view::npos) return 1;
    return name.find("16_") != std::string_view::npos ? 2 : 4;
}

void check_target(const BackendDevice& device, ferry_format format, uint32_t samples, bool depth) {
    const ferry_format_info& allowed = device.format(format);
    if (facts_of(format).is_depth() != depth)
        invalid("{} is not a {} format", allowed.name, depth ? "depth" : "colour");
    if (!has_any(allowed.usage, FERRY_USAGE_TARGET) || !has_any(allowed.sample_counts, samples)) {
        fail(FERRY_ERROR_UNSUPPORTED, "the adapter has no {} target with {} samples", allowed.name, samples);
    }
}

ferry_stencil_desc read_stencil(const ferry_stencil_desc* given) {
    constexpr uint32_t kAllBits = 0xFF;
    ferry_stencil_desc stencil = read_desc(given, "stencil");
    check_at_most(stencil.compare, FERRY_COMPARE_ALWAYS, "the stencil's compare");
    check_at_most(std::max({stencil.on_pass, stencil.on_fail, stencil.on_depth_fail}), FERRY_STENCIL_DECREMENT_WRAP,
                  "a stencil operation");
    stencil.read_mask = or_default(stencil.read_mask, kAllBits);
    stencil.write_mask = or_default(stencil.write_mask, kAllBits);
    return stencil;
}

} // namespace

GraphicsState::GraphicsState(const BackendDevice& device, const ferry_graphics_pipeline_desc& given,
                             const Shader& vertex_shader, Pipeline& pipeline)
    : desc(given) {
    check_at_most(desc.topology, FERRY_TOPOLOGY_POINTS, "topology");
    check_at_most(desc.cull, FERRY_CULL_BACK, "cull");
    desc.samples = or_default(desc.samples, 1);
    if (!std::has_single_bit(desc.samples)) invalid("samples is {}; it must be a power of two", desc.samples);
    desc.name = pipeline.name.c_str();
    read_vertex_input(device, vertex_shader, pipeline.vertex_slots);
    read_targets(device, pipeline.targets);
    read_depth_stencil();
}

void GraphicsState::read_vertex_input(const BackendDevice& device, const Shader& vertex_shader,
                                      std::vector<VertexSlot>& slots) {
    const DescArray layouts(desc.layouts, desc.layout_count, FERRY_MAX_VERTEX_BUFFERS, "layouts");
    const DescArray attributes(desc.attributes, desc.attribute_count, FERRY_MAX_ATTRIBUTES, "attributes");
    std::map<uint32_t, const FormatFacts*> fed;
    for (uint32_t index = 0; index < attributes.size(); ++index) {
        const ferry_attribute& attribute = attributes_.emplace_back(attributes[index]);
        about([index] { return fmt::format("attributes[{}]", index); },
              [&] {
                  check_at_most(attribute.location, FERRY_MAX_ATTRIBUTES - 1, "location");
                  check_at_most(attribute.slot, FERRY_MAX_VERTEX_BUFFERS - 1, "slot");
                  check_at_most(attribute.offset, kLargestAttributeOffset, "offset");
                  const FormatFacts& format = facts_of(attribute.format);
                  if (!has_any(device.format(format.id).usage, FERRY_USAGE_VERTEX))
                      fail(FERRY_ERROR_UNSUPPORTED, "the adapter has no {} attributes", format.name);
                  if (!fed.emplace(attribute.location, &format).second)
                      invalid("location {} is given twice", attribute.location);
                  check_multiple(attribute.offset, attribute_alignment(format), "offset");
                  slots.resize(std::max<size_t>(slots.size(), attribute.slot + 1));
                  VertexSlot& slot = slots[attribute.slot];
                  slot.reach = std::max(slot.reach, attribute.offset + format.block_bytes);
                  slot.alignment = std::max(slot.alignment, attribute_alignment(format));
              });
    }
    for (uint32_t index = 0; index < slots.size(); ++index) {
        VertexSlot& slot = slots[index];
        ferry_vertex_layout& layout = layouts_.emplace_back(
            index < layouts.size() ? layouts[index] : ferry_vertex_layout{FERRY_INIT(ferry_vertex_layout)});
        slot.stride = layout.stride = or_default(layout.stride, slot.reach);
        slot.per_instance = layout.per_instance != 0;
        check_at_most(slot.stride, kLargestStride, "a vertex stride");
        check_multiple(slot.stride, slot.alignment, "a vertex stride");
        if (slot.stride < slot.reach)
            invalid("the stride of slot {} is {}, and its attributes reach byte {}", index, slot.stride, slot.reach);
    }
    for (const auto& [location, channels] : vertex_shader.interface.inputs) {
        const auto found = fed.find(location);
        if (found == fed.end()) invalid("the vertex shader reads location {}, and no attribute has it", location);
        if (found->second->channels != channels)
            invalid("the vertex shader reads location {} as another type than {}", location, found->second->name);
    }
    desc.layouts = layouts_.data();
    desc.layout_count = static_cast<uint32_t>(layouts_.size());
    desc.attributes = attributes_.data();
}

void GraphicsState::read_targets(const BackendDevice& device, TargetLayout& targets) {
    const DescArray colors(desc.colors, desc.color_count,
                           std::min<uint32_t>(FERRY_MAX_COLOR_TARGETS, device.info.max_color_targets), "colors");
    for (uint32_t index = 0; index < colors.size(); ++index) {
        ferry_color_target& color = colors_.emplace_back(colors[index]);
        targets.colors[index] = color.format = or_default(color.format, FERRY_FORMAT_RGBA8_UNORM);
        check_target(device, color.format, desc.samples, false);
        const uint32_t factor = std::max({color.src_color, color.dst_color, color.src_alpha, color.dst_alpha});
        const uint32_t operation = std::max(color.color_op, color.alpha_op);
        check_at_most(factor, FERRY_BLEND_ONE_MINUS_DST_ALPHA, "a blend factor");
        check_at_most(operation, FERRY_BLEND_OP_MAX, "a blend operation");
        check_flags(color.masked_channels, 0xF, "masked_channels");
        if ((factor != 0 || operation != 0) && device.format(color.format).blendable == 0) {
            fail(FERRY_ERROR_UNSUPPORTED, "the adapter cannot blend {}", facts_of(color.format).name);
        }
    }
    if (desc.depth_format != FERRY_FORMAT_NONE) check_target(device, desc.depth_format, desc.samples, true);
    if (colors_.empty() && desc.depth_format == FERRY_FORMAT_NONE)
        invalid("it has no colour target and no depth_format");
    targets.depth = desc.depth_format;
    targets.samples = desc.samples;
    desc.colors = colors_.data();
}

void GraphicsState::read_depth_stencil() {
    check_at_most(desc.depth_compare, FERRY_COMPARE_ALWAYS, "depth_compare");
    if (!std::isfinite(desc.depth_bias) || !std::isfinite(desc.depth_bias_slope))
        invalid("the depth bias is not a finite number");
    const bool has_depth = desc.depth_format != FERRY_FORMAT_NONE;
    if (!has_depth && (desc.depth_compare != FERRY_COMPARE_NONE || desc.depth_write != 0))
        invalid("depth_compare and depth_write need a depth_format");
    if (desc.stencil == nullptr && desc.stencil_back != nullptr) invalid("stencil_back needs stencil too");
    if (desc.stencil == nullptr) return;
    if (!has_depth || facts_of(desc.depth_format).channels != Channels::DepthStencil)
        invalid("a stencil test needs a depth_format with stencil");
    stencils_ = {read_stencil(desc.stencil),
                 read_stencil(desc.stencil_back != nullptr ? desc.stencil_back : desc.stencil)};
    desc.stencil = &stencils_.front();
    desc.stencil_back = &stencils_.back();
}

} // namespace ferry::host
