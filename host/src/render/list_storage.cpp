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

void ListStorage::prepare_resources(Device& device) const {
    for (const Pin<Buffer>& buffer : buffers_) {
        if (buffer->origin == BufferOrigin::Arena && buffer.retired()) {
            fail(FERRY_ERROR_INVALID_HANDLE,
                 "it uses an arena allocation from an earlier frame; submit before ferry_arena_end");
        }
        device.prepare(*buffer);
    }
    for (const Pin<Texture>& texture : textures_) device.prepare(*texture);
}

void ListStorage::clear() {
    chunks_in_use_ = 0;
    buffers_.clear();
    textures_.clear();
    samplers_.clear();
    pipelines_.clear();
}

} // namespace ferry::host
