#pragma once

#include "upload/resources.hpp"

namespace ferry::host {

/// One upload buffer of a frame arena.
class ArenaPage {
public:
    ArenaPage(const BackendDevice& device, const std::string& name, uint64_t bytes);

    const uint64_t capacity;
    ferry_buffer handle{}; ///< For the frame that is open.

    [[nodiscard]] ferry_plugin_buffer* native() const { return native_.get(); }
    [[nodiscard]] std::byte* data() const { return data_; }
    [[nodiscard]] uint64_t used() const { return used_.load(std::memory_order_relaxed); }

    /// Waits for the GPU's work on the page, and returns whether that ended in time.
    bool map(uint64_t timeout_ns);
    void unmap();
    void reset() {
        used_ = 0;
        seal_.clear();
    }
    /// Safe from many threads. Nothing if there is no room.
    std::optional<uint64_t> allocate(uint64_t size, uint64_t alignment);

    // The debug mode. Each check returns the offset of a change, as exactly as it can tell.
    void poison();
    [[nodiscard]] std::optional<uint64_t> broken_poison(uint64_t begin, uint64_t end) const;
    void seal();
    [[nodiscard]] std::optional<uint64_t> broken_seal() const;

private:
    [[nodiscard]] std::vector<size_t> digests() const;

    const BackendDevice& device_;
    PluginBuffer native_;
    std::byte* data_ = nullptr;
    bool mapped_ = false;
    std::atomic<uint64_t> used_{0};
    std::vector<size_t> seal_;
};

} // namespace ferry::host
