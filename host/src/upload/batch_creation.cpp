#include "base/parallel.hpp"
#include "upload/creation.hpp"

namespace ferry::host {
namespace {

constexpr uint32_t kLargestBatch = 1U << 24U;

/// Items are numbered through the textures and then the buffers, so that the GPU gets its larger share of work first.
class Batch {
public:
    Batch(Device& device, const ferry_batch_desc& desc)
        : device_(device),
          buffer_descs_(desc.buffer_descs, desc.buffer_count, kLargestBatch, "buffer_descs"),
          texture_descs_(desc.texture_descs, desc.texture_count, kLargestBatch, "texture_descs"),
          buffers_(outputs(desc.buffers, desc.buffer_count, "buffers")),
          textures_(outputs(desc.textures, desc.texture_count, "textures")) {}

    ferry_plugin_fence run() {
        parallel_for(textures_.size() + buffers_.size(),
                     [this](uint64_t begin, uint64_t end) { create_range(begin, end); });
        try {
            if (failure_) throw Error(*failure_);
            return device_.join(fences_);
        } catch (...) {
            undo();
            throw;
        }
    }

private:
    template <typename Handle>
    static std::span<Handle> outputs(Handle* handles, uint32_t count, const char* what) {
        if (handles == nullptr && count != 0) invalid("the output {} is NULL", what);
        std::fill_n(handles, count, Handle{});
        return {handles, count};
    }

    template <typename Desc, typename Handle>
    ferry_plugin_fence create_item(const DescArray<Desc>& descs, std::span<Handle> handles, size_t index,
                                   const char* what) {
        return about([&] { return fmt::format("batch item {}[{}]", what, index); },
                     [&] {
                         const Desc desc = descs[index];
                         const ferry_plugin_fence fence = create_resource(device_, desc, handles[index]);
                         if (has_any(desc.flags, FERRY_BORROW)) borrowed_ = true;
                         return fence;
                     });
    }

    void create_range(uint64_t begin, uint64_t end) noexcept {
        uint64_t item = begin;
        try {
            // Neighbours mostly share a fence.
            for (ferry_plugin_fence last = 0; item < end && item < failed_item_.load(std::memory_order_relaxed);
                 ++item) {
                const ferry_plugin_fence fence =
                    item < textures_.size()
                        ? create_item(texture_descs_, textures_, item, "texture_descs")
                        : create_item(buffer_descs_, buffers_, item - textures_.size(), "buffer_descs");
                if (fence == 0 || fence == std::exchange(last, fence)) continue;
                const std::lock_guard lock(mutex_);
                fences_.push_back(fence);
            }
        } catch (...) {
            // Earlier items still run, so the same bad batch always names the same item.
            const std::lock_guard lock(mutex_);
            if (item > failed_item_) return;
            failed_item_ = item;
            failure_ = current_error();
        }
    }

    void undo() {
        for (ferry_buffer& buffer : buffers_) device_.buffers.destroy(std::exchange(buffer.id, 0));
        for (ferry_texture& texture : textures_) device_.textures.destroy(std::exchange(texture.id, 0));
        if (borrowed_) wait_for_borrowed_memory(device_);
    }

    Device& device_;
    DescArray<ferry_buffer_desc> buffer_descs_;
    DescArray<ferry_texture_desc> texture_descs_;
    std::span<ferry_buffer> buffers_;
    std::span<ferry_texture> textures_;
    std::atomic<uint64_t> failed_item_{UINT64_MAX};
    std::atomic<bool> borrowed_{false};
    std::mutex mutex_;
    std::vector<ferry_plugin_fence> fences_;
    std::optional<Error> failure_;
};

} // namespace

ferry_plugin_fence create_batch(Device& device, const ferry_batch_desc& desc) {
    return Batch(device, desc).run();
}

} // namespace ferry::host
