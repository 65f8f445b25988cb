#include "render/binding_state.hpp"

namespace ferry::host {
namespace {

const char* type_name(ferry_texture_type type) {
    constexpr std::array kNames{"2D", "2D array", "cube", "cube array", "3D"};
    return kNames.at(type);
}

uint32_t index_size(ferry_index_type type) {
    return type == FERRY_INDEX_UINT16 ? 2 : 4;
}

void check_offset(const Buffer& buffer, uint64_t offset, uint64_t size) {
    about([&] { return buffer.label(); }, [&] { check_range(offset, std::max<uint64_t>(size, 1), buffer.size); });
}

template <typename Object>
const Object& require_bound(const Object* object, const char* what) {
    if (object == nullptr)
        fail(FERRY_ERROR_INVALID_STATE, "the shader needs a {} there, and none is bound; call ferry_cmd_bind", what);
    return *object;
}

} // namespace

ferry_plugin_binding use_buffer(ListStorage& storage, const Buffer& buffer, uint64_t offset, uint64_t size) {
    storage.use(buffer, Part::sized(offset, size));
    return {FERRY_INIT(ferry_plugin_binding), .buffer = buffer.native.get(), .offset = offset, .size = size};
}

void BindingState::set_pipeline(const Pipeline& pipeline) {
    if (std::exchange(pipeline_, &pipeline) != &pipeline) resolved_ = resolved_vertex_buffers_ = nullptr;
}

void BindingState::bind(const ferry_binding& desc, const Buffer* buffer, const Texture* texture,
                        const Sampler* sampler) {
    check_at_most(desc.set, FERRY_MAX_SETS - 1, "set");
    check_at_most(desc.binding, FERRY_MAX_BINDINGS - 1, "binding");
    if ((buffer != nullptr) == (texture != nullptr || sampler != nullptr))
        invalid("a binding is a buffer, or else a texture, a sampler or both");
    if (buffer != nullptr) check_offset(*buffer, desc.offset, desc.size);
    const Subresources named{desc.mip, desc.mips, desc.layer, desc.layers};
    if (texture != nullptr) {
        about([&] { return texture->label(); }, [&] { static_cast<void>(named.checked(texture->desc)); });
    } else if ((desc.mips | desc.layer | desc.layers) != 0) {
        invalid("mips and layers apply to a texture, and the binding has none");
    }
    slots_[desc.set][desc.binding] = {buffer, texture, sampler, desc.offset, desc.size, named};
    resolved_ = nullptr;
}

void BindingState::set_vertex_buffer(uint32_t slot, const Buffer& buffer, uint64_t offset, uint64_t size) {
    check_at_most(slot, FERRY_MAX_VERTEX_BUFFERS - 1, "slot");
    buffer.check_usage(FERRY_USAGE_VERTEX);
    check_offset(buffer, offset, size);
    vertex_buffers_[slot] = {.buffer = &buffer, .offset = offset, .size = or_default(size, buffer.size - offset)};
    resolved_vertex_buffers_ = nullptr;
}

void BindingState::set_index_buffer(const Buffer& buffer, uint64_t offset, uint64_t size, ferry_index_type type) {
    check_at_most(type, FERRY_INDEX_UINT32, "type");
    buffer.check_usage(FERRY_USAGE_INDEX);
    check_offset(buffer, offset, size);
    buffer.check_aligned(offset, index_size(type), "offset");
    index_buffer_ = {.buffer = &buffer, .offset = offset, .size = or_default(size, buffer.size - offset)};
    index_type_ = type;
    resolved_index_buffer_ = nullptr;
}

void BindingState::set_push_constants(const void* data, uint32_t size) {
    check_data(data);
    check_at_most(size, FERRY_MAX_PUSH_CONSTANTS, "size");
    const std::span copy = storage_.make_array<uint32_t>((size + 3) / 4);
    std::memcpy(copy.data(), data, size);
    push_constants_ = copy.data();
    push_constant_size_ = static_cast<uint32_t>(copy.size_bytes());
}

ferry_plugin_binding BindingState::resolve_buffer(const ShaderSlot& slot, const Bound& bound) const {
    const Buffer& buffer = require_bound(bound.buffer, "buffer");
    const bool uniform = slot.kind == FERRY_SLOT_UNIFORM_BUFFER;
    buffer.check_usage(uniform ? FERRY_USAGE_UNIFORM : FERRY_USAGE_STORAGE);
    if (slot.writes && buffer.origin != BufferOrigin::Created)
        invalid("{} is read-only to the GPU; declare the block readonly", buffer.label());
    const uint64_t most = uniform ? device_.info.max_uniform_range : device_.info.max_storage_range;
    const uint64_t size = or_default(bound.size, std::min(buffer.size - bound.offset, most));
    buffer.check_aligned(bound.offset, uniform ? device_.info.uniform_alignment : device_.info.storage_alignment,
                         "offset");
    check_at_most(size, most, "size");
    if (size < slot.least_size)
        invalid("the shader's block has {} bytes, and {} bytes of {} are bound", slot.least_size, size, buffer.label());
    return use_buffer(storage_, buffer, bound.offset, size);
}

Subresources BindingState::shown_part(const ShaderSlot& slot, const Bound& bound, const Pass* pass) const {
    constexpr uint32_t kFaces = 6;
    const Texture& texture = *bound.texture;
    Subresources shown = bound.named.checked(texture.desc);
    Subresources usual = Subresources::all(texture.desc);
    if (slot.kind == FERRY_SLOT_STORAGE_TEXTURE) {
        check_at_most(bound.named.mips, 1, "for a storage texture, mips");
        usual.mip = shown.mip;
        usual.mips = shown.mips = 1;
    }
    if (texture.desc.type == FERRY_TEXTURE_CUBE || texture.desc.type == FERRY_TEXTURE_CUBE_ARRAY) {
        check_multiple(shown.layer, kFaces, "for a cube, layer");
        check_multiple(shown.layers, kFaces, "for a cube, layers");
    }
    if (shown != usual)
        about([] { return "binding some mips or layers"; }, [this] { device_.require(FERRY_INTERFACE_PARTS); });
    const bool by_part = device_.has(FERRY_INTERFACE_PARTS);
    if (pass != nullptr && pass->draws_to(&texture, by_part ? shown : Subresources::all(texture.desc))) {
        invalid("{} is an attachment of this pass, so a shader cannot use it{}", texture.label(),
                by_part ? "; bind only its other mips or layers" : "");
    }
    return shown;
}

ferry_plugin_binding BindingState::resolve_texture(const ShaderSlot& slot, const Bound& bound, const Pass* pass) const {
    ferry_plugin_binding result{FERRY_INIT(ferry_plugin_binding)};
    const bool samples = slot.kind == FERRY_SLOT_SAMPLER || slot.kind == FERRY_SLOT_TEXTURE_AND_SAMPLER;
    if (samples) result.sampler = require_bound(bound.sampler, "sampler").native.get();
    if (slot.kind == FERRY_SLOT_SAMPLER) return result;

    const Texture& texture = require_bound(bound.texture, "texture");
    const FormatFacts& format = texture.known_format();
    const bool storage = slot.kind == FERRY_SLOT_STORAGE_TEXTURE;
    texture.check_usage(storage ? FERRY_USAGE_STORAGE : FERRY_USAGE_SAMPLED);
    if (texture.desc.type != slot.texture_type || (texture.desc.samples != 1) != slot.multisampled) {
        invalid("the shader needs a {}{} texture, and {} is {} with {} samples",
                slot.multisampled ? "multisampled " : "", type_name(slot.texture_type), texture.label(),
                type_name(texture.desc.type), texture.desc.samples);
    }
    if (format.read_as() != slot.channels ||
        (slot.image_format != 0 && slot.image_format != format.spirv_image_format)) {
        invalid("{} is {}, which is not the type or format that the shader declares", texture.label(), format.name);
    }
    const Subresources shown = shown_part(slot, bound, pass);
    if (samples && !slot.multisampled) {
        if (bound.sampler->compares && !format.is_depth())
            invalid("a comparing sampler needs a depth texture, and {} is {}", texture.label(), format.name);
        if (bound.sampler->filters && !bound.sampler->compares && device_.format(format.id).filterable == 0) {
            invalid("the adapter cannot filter {}; use a sampler with FERRY_FILTER_NEAREST for all three filters",
                    format.name);
        }
    }
    result.texture = texture.native.get();
    result.mip = shown.mip;
    if (device_.has(FERRY_INTERFACE_PARTS)) {
        result.mips = shown.mips;
        result.layer = shown.layer;
        result.layers = shown.layers;
    }
    storage_.use(texture, shown, slot.writes);
    return result;
}

void BindingState::resolve_slots(const Pass* pass) {
    const std::span bindings = storage_.make_array<ferry_plugin_binding>(pipeline_->slots.size());
    for (size_t index = 0; index < bindings.size(); ++index) {
        const ShaderSlot& slot = pipeline_->slots[index];
        const Bound& bound = slots_[slot.set][slot.binding];
        const bool buffer = slot.kind == FERRY_SLOT_UNIFORM_BUFFER || slot.kind == FERRY_SLOT_STORAGE_BUFFER;
        bindings[index] = about(
            [&] {
                return fmt::format("set {} binding {} of {}", slot.set, slot.binding,
                                   label_of(Kind::Pipeline, pipeline_->name));
            },
            [&] { return buffer ? resolve_buffer(slot, bound) : resolve_texture(slot, bound, pass); });
    }
    resolved_ = bindings.data();
}

void BindingState::resolve_vertex_buffers() {
    const std::span bindings = storage_.make_array<ferry_plugin_binding>(pipeline_->vertex_slots.size());
    for (size_t slot = 0; slot < bindings.size(); ++slot) {
        const Bound& bound = vertex_buffers_[slot];
        bindings[slot] = {FERRY_INIT(ferry_plugin_binding)};
        if (pipeline_->vertex_slots[slot].reach == 0) continue;
        if (bound.buffer == nullptr)
            fail(FERRY_ERROR_INVALID_STATE, "no vertex buffer is set in slot {}; call ferry_cmd_set_vertex_buffer",
                 slot);
        bound.buffer->check_aligned(bound.offset, pipeline_->vertex_slots[slot].alignment, "a vertex buffer's offset");
        bindings[slot] = use_buffer(storage_, *bound.buffer, bound.offset, bound.size);
    }
    resolved_vertex_buffers_ = bindings.data();
}

void BindingState::resolve(ferry_plugin_work& work, const Pass* pass) {
    if (pipeline_ == nullptr) fail(FERRY_ERROR_INVALID_STATE, "no pipeline is set; call ferry_cmd_set_pipeline");
    const auto label = [this] { return label_of(Kind::Pipeline, pipeline_->name); };
    if (pipeline_->draws != (pass != nullptr))
        fail(FERRY_ERROR_INVALID_STATE, "{} is not a {} pipeline", label(), pass != nullptr ? "graphics" : "compute");
    if (pass != nullptr && pass->layout != pipeline_->targets) {
        invalid("{} draws to {}, and the pass has {}", label(), pipeline_->targets.describe(), pass->layout.describe());
    }
    if (push_constant_size_ < pipeline_->push_constant_size) {
        fail(FERRY_ERROR_INVALID_STATE, "{} needs {} bytes of push constants, and {} are set", label(),
             pipeline_->push_constant_size, push_constant_size_);
    }
    if (resolved_ == nullptr) resolve_slots(pass);
    if (resolved_vertex_buffers_ == nullptr) resolve_vertex_buffers();
    work.pipeline = pipeline_->native.get();
    work.bindings = resolved_;
    work.push_constants = push_constants_;
    work.vertex_buffer_count = static_cast<uint32_t>(pipeline_->vertex_slots.size());
    work.vertex_buffers = resolved_vertex_buffers_;
}

void BindingState::resolve_indices(ferry_plugin_work& work) {
    const Bound& bound = index_buffer_;
    if (bound.buffer == nullptr)
        fail(FERRY_ERROR_INVALID_STATE, "no index buffer is set; call ferry_cmd_set_index_buffer");
    if (resolved_index_buffer_ == nullptr)
        resolved_index_buffer_ = storage_.keep(use_buffer(storage_, *bound.buffer, bound.offset, bound.size));
    work.index_buffer = resolved_index_buffer_;
    work.index_type = index_type_;
}

void BindingState::check_ranges(const ferry_plugin_work& work) const {
    const auto check_reach = [](const Bound& bound, uint64_t first, uint64_t count, uint64_t stride, uint64_t reach,
                                const char* what) {
        const uint64_t end = count != 0 ? (first + count - 1) * stride + reach : 0;
        if (end <= bound.size) return;
        const uint64_t limit = bound.offset + bound.size;
        invalid("{} {} from number {} reach byte {} of {}, past {} ({} bytes)", count, what, first, bound.offset + end,
                bound.buffer->label(), limit == bound.buffer->size ? "its end" : "the end of the range that is set",
                limit);
    };
    const bool indexed = work.index_buffer != nullptr;
    if (indexed)
        check_reach(index_buffer_, work.first, work.count, index_size(index_type_), index_size(index_type_), "indices");
    for (size_t index = 0; index < pipeline_->vertex_slots.size(); ++index) {
        const VertexSlot& slot = pipeline_->vertex_slots[index];
        if (slot.reach == 0) continue;
        if (slot.per_instance)
            check_reach(vertex_buffers_[index], work.first_instance, work.instance_count, slot.stride, slot.reach,
                        "instances");
        if (!slot.per_instance && !indexed)
            check_reach(vertex_buffers_[index], work.first, work.count, slot.stride, slot.reach, "vertices");
    }
}

} // namespace ferry::host
