#pragma once

#include <ferry/arena.h>

#include <map>
#include <shared_mutex>

#include "upload/arena_page.hpp"

namespace ferry::host {

/// A bump allocator with one region for each frame in flight.
///
/// A region is one page. A frame that overflows gets more pages, and while frames stay that heavy, each region is
/// remade as one larger page when its turn comes. After many light frames, or when memory is short, the regions are
/// remade smaller in the same way. Every frame has buffer handles of its own, which is what makes an earlier frame's
/// allocation stale.
class FrameArena {
public:
    FrameArena(BackendDevice& device, HandleTable<Buffer>& buffers, const ferry_arena_desc& desc);

    [[nodiscard]] std::string label() const { return label_of(Kind::Arena, name_); }

    void set_flags(uint32_t flags);
    /// Returns whether the region came free in time.
    bool begin(uint64_t timeout_ns);
    ferry_allocation allocate(uint64_t size, uint32_t alignment, std::string_view tag);
    /// `metrics` is filled in even if the frame ends with an error.
    void end(ferry_arena_metrics* metrics);
    std::vector<ferry_arena_tag> tags();
    /// Frees what has grown, but for an open frame. Returns whether there was any.
    bool trim();
    /// Makes the open frame's handles stale. Call it before the arena is destroyed on a device that lives on.
    void abandon();

private:
    enum class State : uint8_t { Closed, Waiting, Open, Abandoned };
    using Pages = std::vector<std::shared_ptr<ArenaPage>>;
    struct Total {
        uint64_t calls = 0;
        uint64_t bytes = 0;
    };
    using Totals = std::map<std::string, Total>;

    [[nodiscard]] bool has(uint32_t flag) const { return has_any(flags_.load(std::memory_order_relaxed), flag); }
    Pages& region() { return regions_[frames_ended_ % regions_.size()]; }
    void check_open() const;
    bool await_region(uint64_t timeout_ns);
    void fit_region();
    void open_region();
    void note_use(uint64_t bytes);
    void open_page(const std::shared_ptr<ArenaPage>& page);
    void close_handles();
    void grow(const ArenaPage* full, bool leads, uint64_t page_size, uint64_t size, std::string_view tag);
    void record(const ArenaPage& page, uint64_t offset, uint64_t size, std::string_view tag);
    void note_change(std::optional<uint64_t> offset, const char* what);

    BackendDevice& device_;
    HandleTable<Buffer>& buffers_;
    const std::string name_;
    std::atomic<uint32_t> flags_; ///< They change only between frames.
    const uint64_t least_alignment_;
    const uint64_t default_alignment_;

    /// Allocations share this lock, and so do not block each other. Nothing holds it across a flush, a driver
    /// allocation or a wait for the GPU.
    std::shared_mutex mutex_;
    State state_ = State::Closed;
    const uint64_t least_capacity_;
    uint64_t capacity_ = least_capacity_;
    uint32_t light_frames_ = 0; ///< How many in a row have used little of `capacity_`.
    uint64_t heaviest_light_use_ = 0;
    uint64_t memory_warnings_ = 0;
    std::vector<Pages> regions_;
    uint64_t frames_ended_ = 0;
    uint32_t growths_ = 0;
    std::atomic<bool> growing_{false}; ///< A thread is making a page of the full size.
    std::atomic<uint64_t> calls_{0};
    std::atomic<uint64_t> bytes_{0};

    std::mutex notes_mutex_; ///< Guards the rest against other allocations.
    ferry_arena_metrics last_{};
    Totals totals_;
    Totals ended_totals_;
    std::string change_;
};

} // namespace ferry::host
