#include "render/pipeline.hpp"

#include "device/device.hpp"
#include "render/graphics_state.hpp"

namespace ferry::host {
namespace {

Pin<Shader> pin_shader(Device& device, ferry_shader handle, uint32_t stage, const char* what) {
    Pin<Shader> shader = device.shaders.pin(handle.id);
    if (shader->interface.stage != stage) invalid("{} is not a {} shader", label_of(Kind::Shader, shader->name), what);
    return shader;
}

void merge_slot(std::vector<ShaderSlot>& slots, const ShaderSlot& slot) {
    const auto before = [](const ShaderSlot& left, const ShaderSlot& right) {
        return std::tie(left.set, left.binding) < std::tie(right.set, right.binding);
    };
    const auto place = std::lower_bound(slots.begin(), slots.end(), slot, before);
    if (place == slots.end() || before(slot, *place)) {
        slots.insert(place, slot);
        return;
    }
    const auto shape = [](const ShaderSlot& of) {
        return std::tie(of.kind, of.texture_type, of.channels, of.multisampled, of.image_format);
    };
    if (shape(*place) != shape(slot))
        invalid("set {} binding {} is declared twice, with different types", slot.set, slot.binding);
    place->stages |= slot.stages;
    place->writes |= slot.writes;
    place->least_size = std::max(place->least_size, slot.least_size);
}

void create_in_plugin(const BackendDevice& device, Pipeline& pipeline, std::initializer_list<const Shader*> given,
                      const ferry_graphics_pipeline_desc* graphics) {
    std::vector<ferry_plugin_shader> shaders;
    for (const Shader* shader : given) {
        if (shader == nullptr) continue;
        const ShaderInterface& needs = shader->interface;
        for (const ShaderSlot& slot : needs.slots) merge_slot(pipeline.slots, slot);
        pipeline.push_constant_size = std::max(pipeline.push_constant_size, needs.push_constant_size);
        shaders.push_back({FERRY_INIT(ferry_plugin_shader), .stage = needs.stage, .words = shader->words.data(),
                           .word_count = static_cast<uint32_t>(shader->words.size()),
                           .capability_count = static_cast<uint32_t>(needs.capabilities.size()),
                           .capabilities = needs.capabilities.data(), .entry = shader->entry.c_str(),
                           .name = shader->name.c_str(),
                           .local_size = {needs.local_size[0], needs.local_size[1], needs.local_size[2]}});
    }
    std::vector<ferry_plugin_slot> slots;
    for (const ShaderSlot& slot : pipeline.slots) {
        slots.push_back({FERRY_INIT(ferry_plugin_slot), .set = slot.set, .binding = slot.binding, .kind = slot.kind,
                         .stages = slot.stages, .writes = slot.writes});
    }
    const ferry_plugin_pipeline_desc desc{FERRY_INIT(ferry_plugin_pipeline_desc),
                                          .shader_count = static_cast<uint32_t>(shaders.size()),
                                          .shaders = shaders.data(),
                                          .slots = slots.data(),
                                          .slot_count = static_cast<uint32_t>(slots.size()),
                                          .push_constant_size = pipeline.push_constant_size,
                                          .graphics = graphics,
                                          .name = pipeline.name.c_str()};
    ferry_plugin_pipeline* made = nullptr;
    check(device.tables.render.pipeline_create(device.native(), &desc, &made));
    pipeline.native = {made, {device.native(), device.tables.render.pipeline_destroy}};
    pipeline.draws = graphics != nullptr;
}

} // namespace

std::string TargetLayout::describe() const {
    std::string text;
    for (const ferry_format format : colors) {
        if (format != FERRY_FORMAT_NONE) text += fmt::format("{}, ", facts_of(format).name);
    }
    return fmt::format("[{}{}, samples {}]", text, depth != FERRY_FORMAT_NONE ? facts_of(depth).name : "no depth",
                       samples);
}

void build(Shader& shader, const ferry_shader_desc& desc) {
    if (desc.code == nullptr) invalid("code is NULL");
    check_at_most(desc.size, 64 * kMiB, "size");
    if (desc.size == 0 || desc.size % sizeof(uint32_t) != 0) {
        fail(FERRY_ERROR_BAD_DATA, "the code is not SPIR-V: its {} bytes are not a whole number of words", desc.size);
    }
    shader.entry = desc.entry != nullptr ? checked_name(desc.entry, "entry") : "main";
    shader.words.resize(desc.size / sizeof(uint32_t));
    std::memcpy(shader.words.data(), desc.code, desc.size);
    shader.interface = reflect_spirv(shader.words, shader.entry);
}

void build(const BackendDevice& device, Sampler& sampler, ferry_sampler_desc desc) {
    check_at_most(std::max({desc.min_filter, desc.mag_filter, desc.mip_filter}), FERRY_FILTER_NEAREST, "a filter");
    check_at_most(std::max({desc.wrap_u, desc.wrap_v, desc.wrap_w}), FERRY_WRAP_CLAMP, "a wrap mode");
    check_at_most(desc.compare, FERRY_COMPARE_ALWAYS, "compare");
    check_at_most(desc.anisotropy, 16, "anisotropy");
    check_at_most(desc.first_mip, 31, "first_mip");
    check_at_most(desc.mips, 32, "mips");
    desc.name = sampler.name.c_str();
    ferry_plugin_sampler* made = nullptr;
    check(device.tables.render.sampler_create(device.native(), &desc, &made));
    sampler.native = {made, {device.native(), device.tables.render.sampler_destroy}};
    sampler.filters = std::min({desc.min_filter, desc.mag_filter, desc.mip_filter}) == FERRY_FILTER_LINEAR;
    sampler.compares = desc.compare != FERRY_COMPARE_NONE;
}

void build(Device& device, Pipeline& pipeline, const ferry_compute_pipeline_desc& desc) {
    const Pin<Shader> shader = pin_shader(device, desc.shader, FERRY_STAGE_COMPUTE, "compute");
    create_in_plugin(device, pipeline, {shader.get()}, nullptr);
}

void build(Device& device, Pipeline& pipeline, const ferry_graphics_pipeline_desc& desc) {
    const Pin<Shader> vertex = pin_shader(device, desc.vertex_shader, FERRY_STAGE_VERTEX, "vertex");
    Pin<Shader> fragment;
    if (desc.fragment_shader.id != 0) {
        fragment = pin_shader(device, desc.fragment_shader, FERRY_STAGE_FRAGMENT, "fragment");
        for (const auto& [location, channels] : fragment->interface.inputs) {
            if (!vertex->interface.outputs.contains(location))
                invalid("the fragment shader reads location {}, which the vertex shader does not write", location);
        }
    }
    const GraphicsState state(device, desc, *vertex, pipeline);
    create_in_plugin(device, pipeline, {vertex.get(), fragment.get()}, &state.desc);
}

} // namespace ferry::host
