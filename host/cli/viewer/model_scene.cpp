// Draws a model as its parts arrive.

#include <algorithm>
#include <array>
#include <iterator>
#include <map>
#include <tuple>

#include "model.frag.h"
#include "model.vert.h"
#include "viewer/model_loader.hpp"
#include "viewer/render_target.hpp"
#include "viewer/scene.hpp"

namespace ferry::viewer {
namespace {

/// The block `Draw` of shaders/draw.glsl.
struct DrawConstants {
    glm::mat4 model_view;
    glm::vec4 base_color;
    glm::vec3 u_row;
    std::uint32_t decode_srgb;
    glm::vec4 v_row;
    float alpha_cutoff;
    std::uint32_t blended;
    std::uint32_t unlit;
    std::uint32_t has_faces;
};

/// Makes a row of a texture transform give one minus its coordinate.
glm::vec3 flipped_if(bool flip, const glm::vec3& row) {
    return flip ? glm::vec3(0, 0, 1) - row : row;
}

class ModelScene final : public Scene {
public:
    ModelScene(const Device& device, const std::string& path)
        : device_(device),
          loader_(device, path),
          vertex_shader_(create_shader(device, model_vert, "model.vert")),
          fragment_shader_(create_shader(device, model_frag, "model.frag")),
          stand_in_(create_stand_in(device)) {}

    OrbitCamera::Pose first_pose() const override { return {.yaw = glm::radians(30.0F), .pitch = glm::radians(20.0F)}; }
    void finish_loading() override {
        // Only the end of its streams shows that a texture file is sound, and needs no other source in its place.
        do {
            loader_.wait();
            receive();
            device_.set_stream_budget(UINT64_MAX); // Until the next frame sets its own.
            for (const ModelTexture& texture : textures_) texture.wait();
        } while (replace_failed_textures());
    }
    std::vector<std::string> take_problems() override { return std::exchange(problems_, {}); }

    void prepare(const Frame& frame) override {
        receive();
        if (!loader_.is_busy()) replace_failed_textures(); // It would wait for the loader.
        for (ModelTexture& texture : textures_) texture.prepare(frame.commands);
    }

    SceneFigures draw(const Frame& frame) override {
        SceneFigures figures{.textures = {.total = static_cast<std::uint32_t>(textures_.size())}};
        for (const ModelTexture& texture : textures_) figures.textures.arrived += texture.ready() ? 1U : 0U;

        std::vector<std::pair<float, const Instance*>> translucent;
        for (const Instance& instance : layout_.instances) {
            const Primitive& primitive = layout_.primitives[instance.primitive];
            if (std::max(primitive.vertices, primitive.indices) >= buffers_.size()) continue;
            ++figures.draws;
            if (primitive.material.alpha == Material::Alpha::blend) {
                const glm::vec4 center = frame.constants.view * instance.transform * glm::vec4(primitive.center, 1);
                translucent.emplace_back(std::isnan(center.z) ? 0 : center.z, &instance);
            } else {
                draw_instance(frame, instance);
            }
        }
        std::sort(translucent.begin(), translucent.end()); // The farthest has the lowest z.
        for (const auto& sorted : translucent) draw_instance(frame, *sorted.second);
        return figures;
    }

private:
    void receive() {
        ModelLoader::Delivery delivery = loader_.take();
        if (delivery.layout) {
            layout_ = std::move(*delivery.layout);
            textures_.resize(layout_.texture_count);
        }
        std::move(delivery.buffers.begin(), delivery.buffers.end(), std::back_inserter(buffers_));
        std::move(delivery.problems.begin(), delivery.problems.end(), std::back_inserter(problems_));
        for (auto& [index, texture] : delivery.textures) textures_[index] = std::move(texture);
    }

    /// False if none has failed.
    bool replace_failed_textures() {
        bool replaced = false;
        for (std::size_t i = 0; i < textures_.size(); ++i) {
            if (const auto reason = textures_[i].failure()) {
                textures_[i] = {};
                loader_.fall_back(i, *reason);
                replaced = true;
            }
        }
        return replaced;
    }

    void draw_instance(const Frame& frame, const Instance& instance) {
        const Primitive& primitive = layout_.primitives[instance.primitive];
        const Material& material = primitive.material;
        const bool blended = material.alpha == Material::Alpha::blend;
        const TextureReading reading = material.texture ? textures_[*material.texture].reading() : TextureReading();
        const Commands& commands = frame.commands;
        commands.set_pipeline(pipeline(primitive.topology, blended, material.double_sided, instance.mirrored));
        commands.bind(
            {.set = 1,
             .texture = material.texture ? textures_[*material.texture].or_else(stand_in_) : stand_in_.handle(),
             .sampler = sampler(material.sampler)});
        commands.push_constants(DrawConstants{.model_view = frame.constants.view * instance.transform,
                                              .base_color = material.base_color,
                                              .u_row = flipped_if(reading.flip_u, material.u_row),
                                              .decode_srgb = reading.decode_srgb,
                                              .v_row = {flipped_if(reading.flip_v, material.v_row), 0},
                                              .alpha_cutoff = material.alpha_cutoff,
                                              .blended = blended,
                                              .unlit = material.unlit,
                                              .has_faces = primitive.topology == FERRY_TOPOLOGY_TRIANGLES ||
                                                           primitive.topology == FERRY_TOPOLOGY_TRIANGLE_STRIP});
        commands.set_vertex_buffer(0, buffers_[primitive.vertices]);
        commands.set_index_buffer(buffers_[primitive.indices], 0, FERRY_INDEX_UINT32);
        commands.draw_indexed(primitive.index_count);
    }

    const Pipeline& pipeline(ferry_topology topology, bool blended, bool double_sided, bool mirrored) {
        Pipeline& cached = pipelines_[{topology, blended, double_sided, mirrored}];
        if (cached) return cached;
        const std::array<ferry_attribute, 4> attributes{{
            {.location = 0, .format = FERRY_FORMAT_RGB32_FLOAT, .offset = offsetof(Vertex, position)},
            {.location = 1, .format = FERRY_FORMAT_RGB32_FLOAT, .offset = offsetof(Vertex, normal)},
            {.location = 2, .format = FERRY_FORMAT_RG32_FLOAT, .offset = offsetof(Vertex, uv)},
            {.location = 3, .format = FERRY_FORMAT_RGBA32_FLOAT, .offset = offsetof(Vertex, color)},
        }};
        cached = create_pipeline(device_, blended ? Layer::translucent : Layer::solid,
                                 {.topology = topology,
                                  .vertex_shader = vertex_shader_,
                                  .fragment_shader = fragment_shader_,
                                  .attribute_count = attributes.size(),
                                  .attributes = attributes.data(),
                                  .cull = double_sided ? FERRY_CULL_NONE : FERRY_CULL_BACK,
                                  .clockwise = mirrored,
                                  .name = "model"});
        return cached;
    }

    const Sampler& sampler(const ferry_sampler_desc& desc) {
        Sampler& cached = samplers_[{desc.min_filter, desc.mag_filter, desc.wrap_u, desc.wrap_v, desc.mips}];
        if (!cached) cached = Sampler::create(device_, desc);
        return cached;
    }

    const Device& device_;
    ModelLoader loader_;
    Shader vertex_shader_;
    Shader fragment_shader_;
    Texture stand_in_;
    std::map<std::tuple<ferry_topology, bool, bool, bool>, Pipeline> pipelines_;
    std::map<std::array<std::uint32_t, 5>, Sampler> samplers_;
    Layout layout_;
    std::vector<Buffer> buffers_; ///< By block.
    std::vector<ModelTexture> textures_;
    std::vector<std::string> problems_;
};

} // namespace

std::unique_ptr<Scene> create_model_scene(const Device& device, const std::string& path) {
    return std::make_unique<ModelScene>(device, path);
}

} // namespace ferry::viewer
