#pragma once

#include "render/pipeline.hpp"

namespace ferry::host {

/// A graphics pipeline's fixed-function state, checked and with every default filled in.
class GraphicsState {
public:
    /// Also notes in `pipeline` what draws must be checked against.
    GraphicsState(const BackendDevice& device, const ferry_graphics_pipeline_desc& given, const Shader& vertex_shader,
                  Pipeline& pipeline);
    GraphicsState(const GraphicsState&) = delete;
    GraphicsState& operator=(const GraphicsState&) = delete;

    /// Points into this object.
    ferry_graphics_pipeline_desc desc;

private:
    void read_vertex_input(const BackendDevice& device, const Shader& vertex_shader, std::vector<VertexSlot>& slots);
    void read_targets(const BackendDevice& device, TargetLayout& targets);
    void read_depth_stencil();

    std::vector<ferry_vertex_layout> layouts_;
    std::vector<ferry_attribute> attributes_;
    std::vector<ferry_color_target> colors_;
    std::array<ferry_stencil_desc, 2> stencils_{};
};

} // namespace ferry::host
