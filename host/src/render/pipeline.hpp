// The host's records of shaders, samplers and pipelines.
#pragma once

#include "render/spirv.hpp"
#include "upload/resources.hpp"

namespace ferry::host {

class Device;

/// Lives in the host alone: a plugin sees shaders only as part of a pipeline.
struct Shader {
    explicit Shader(std::string given) : name(std::move(given)) {}

    std::string name;
    std::string entry;
    std::vector<uint32_t> words;
    ShaderInterface interface;
};

struct Sampler {
    explicit Sampler(std::string given) : name(std::move(given)) {}

    std::string name;
    PluginObject<ferry_plugin_sampler> native;
    bool filters = false;
    bool compares = false;
};

/// The formats that a pipeline draws to, which must be the pass's.
struct TargetLayout {
    std::array<ferry_format, FERRY_MAX_COLOR_TARGETS> colors{};
    ferry_format depth = FERRY_FORMAT_NONE;
    uint32_t samples = 1;

    bool operator==(const TargetLayout&) const = default;
    [[nodiscard]] std::string describe() const;
};

struct VertexSlot {
    uint32_t stride = 0;
    uint32_t reach = 0; ///< The end of its last attribute; zero if none uses the slot.
    uint32_t alignment = 1;
    bool per_instance = false;
};

struct Pipeline {
    explicit Pipeline(std::string given) : name(std::move(given)) {}

    std::string name;
    PluginObject<ferry_plugin_pipeline> native;
    bool draws = false;
    std::vector<ShaderSlot> slots; ///< Sorted by set, then binding.
    uint32_t push_constant_size = 0;
    std::vector<VertexSlot> vertex_slots;
    TargetLayout targets;
};

void build(Shader& shader, const ferry_shader_desc& desc);
void build(const BackendDevice& device, Sampler& sampler, ferry_sampler_desc desc);
void build(Device& device, Pipeline& pipeline, const ferry_compute_pipeline_desc& desc);
void build(Device& device, Pipeline& pipeline, const ferry_graphics_pipeline_desc& desc);

} // namespace ferry::host
