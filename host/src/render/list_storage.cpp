#include "render/list_storage.hpp"

#include "device/device.hpp"

namespace ferry::host {

void* ListStorage::allocate(size_t size) {
    size = (size + kAlignment - 1) / kAlignment * kAlignment;
    if (chunks_in_use_ == 0 || used_ + size > sizeof(Chunk)) {
        if (chunks_in_use_ == chunks_.size()) chunks_.push_back(std::make_unique<Chunk>());
        ++chunks_in_use_;
        used_ = 0;
    }
    return reinterpret_cast<std::byte*>(chunks_[chunks_in_use_ - 1].get()) + std::exchange(used_, used_ + size);
}

const char* ListStorage::keep_text(std::string_view text) {
    const std::span<char> copy = make_array<char>(text.size() + 1);
    text.copy(copy.data(), text.size());
    return copy.data();
}

void ListStorage::use(const Resource& resource, Part part) {
    const std::pair made{&resource, part};
    if (part.size() != 0 && (used_parts_.empty() || used_parts_.back() != made)) used_parts_.push_back(made);
}

void ListStorage::use(const Texture& texture, const Subresources& subresources, bool writes) {
    subresources.for_each_part(texture.desc, [&](Part part) {
        use(texture, part);
        if (writes) filled_parts_.emplace_back(&texture, part);
    });
}

void ListStorage::note_arrivals(ferry_plugin_fence fence) const {
    for (const auto& [texture, part] : filled_parts_) texture->arrivals.fill(part, fence);
}

void ListStorage::prepare_resources(Device& device) const {
    for (const Pin<Buffer>& buffer : buffers_) {
        if (buffer->origin == BufferOrigin::Arena && buffer.retired()) {
            fail(FERRY_ERROR_INVALID_HANDLE,
                 "it uses an arena allocation from an earlier frame; submit before ferry_arena_end");
        }
        buffer->check_unmapped();
    }
    for (const auto& [resource, part] : used_parts_) device.prepare(*resource, part);
}

void ListStorage::clear() {
    chunks_in_use_ = 0;
    used_parts_.clear();
    filled_parts_.clear();
    buffers_.clear();
    textures_.clear();
    samplers_.clear();
    pipelines_.clear();
}

} // namespace ferry::host
