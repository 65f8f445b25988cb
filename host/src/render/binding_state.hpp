#pragma once

#include "render/pass.hpp"

namespace ferry::host {

/// What a command list has bound, and whether that suits its pipeline. The objects are pinned by the list's storage.
class BindingState {
public:
    BindingState(const BackendDevice& device, ListStorage& storage) : device_(device), storage_(storage) {}

    void set_pipeline(const Pipeline& pipeline);
    void bind(const ferry_binding& desc, const Buffer* buffer, const Texture* texture, const Sampler* sampler);
    /// In these two, a `size` of zero is the rest of the buffer.
    void set_vertex_buffer(uint32_t slot, const Buffer& buffer, uint64_t offset, uint64_t size);
    void set_index_buffer(const Buffer& buffer, uint64_t offset, uint64_t size, ferry_index_type type);
    void set_push_constants(const void* data, uint32_t size);
    /// A new pass may have as a target what is bound as a texture.
    void recheck() { resolved_ = nullptr; }

    /// Fills in the pipeline, bindings, push constants and vertex buffers. `pass` is null for a dispatch.
    void resolve(ferry_plugin_work& work, const Pass* pass);
    void resolve_indices(ferry_plugin_work& work);
    /// For a draw whose counts are known.
    void check_ranges(const ferry_plugin_work& work) const;

private:
    struct Bound {
        const Buffer* buffer = nullptr;
        const Texture* texture = nullptr;
        const Sampler* sampler = nullptr;
        uint64_t offset = 0;
        uint64_t size = 0;
        Subresources named{0, 0, 0, 0}; ///< As given, so a count may be zero.
    };

    [[nodiscard]] ferry_plugin_binding resolve_buffer(const ShaderSlot& slot, const Bound& bound) const;
    [[nodiscard]] ferry_plugin_binding resolve_texture(const ShaderSlot& slot, const Bound& bound,
                                                       const Pass* pass) const;
    [[nodiscard]] Subresources shown_part(const ShaderSlot& slot, const Bound& bound, const Pass* pass) const;
    void resolve_slots(const Pass* pass);
    void resolve_vertex_buffers();

    const BackendDevice& device_;
    ListStorage& storage_;
    const Pipeline* pipeline_ = nullptr;
    std::array<std::array<Bound, FERRY_MAX_BINDINGS>, FERRY_MAX_SETS> slots_{};
    std::array<Bound, FERRY_MAX_VERTEX_BUFFERS> vertex_buffers_{};
    Bound index_buffer_;
    ferry_index_type index_type_ = FERRY_INDEX_UINT16;
    const void* push_constants_ = nullptr;
    uint32_t push_constant_size_ = 0;
    // Null when they must be worked out again.
    const ferry_plugin_binding* resolved_ = nullptr;
    const ferry_plugin_binding* resolved_vertex_buffers_ = nullptr;
    const ferry_plugin_binding* resolved_index_buffer_ = nullptr;
};

/// The buffer from `offset` on, for `size` bytes, which the list is noted as using.
ferry_plugin_binding use_buffer(ListStorage& storage, const Buffer& buffer, uint64_t offset, uint64_t size);

} // namespace ferry::host
