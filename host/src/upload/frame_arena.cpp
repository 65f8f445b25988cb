#include "upload/frame_arena.hpp"

#include "base/text.hpp"

namespace ferry::host {
namespace {

constexpr uint32_t kArenaFlags = FERRY_ARENA_FIXED | FERRY_ARENA_DIAGNOSTIC | FERRY_ARENA_POISON;
constexpr uint32_t kMostFrames = 16;
constexpr uint32_t kPointerAlignment = 16;
constexpr uint32_t kLightFramesToShrink = 64;
constexpr uint64_t kStopgapPage = 256 * kKiB;

uint32_t checked_alignment(uint32_t alignment) {
    if (!std::has_single_bit(alignment)) invalid("alignment {} is not a power of two", alignment);
    check_at_most(alignment, 64 * kKiB, "alignment");
    return alignment;
}

} // namespace

FrameArena::FrameArena(BackendDevice& device, HandleTable<Buffer>& buffers, const ferry_arena_desc& desc)
    : device_(device),
      buffers_(buffers),
      name_(device.name_for(Kind::Arena, desc.name)),
      flags_(desc.flags),
      least_alignment_(std::max({kPointerAlignment, device.info.uniform_alignment, device.info.storage_alignment})),
      default_alignment_(checked_alignment(or_default(desc.alignment, 256))),
      least_capacity_(or_default(desc.capacity, kMiB)) {
    about([this] { return "create " + label(); },
          [&] {
              check_flags(flags_, kArenaFlags, "flags");
              check_at_most(desc.frames, kMostFrames, "frames");
              check_at_most(capacity_, device.info.max_buffer_size, "capacity");
              regions_.resize(or_default(desc.frames, 3));
              for (Pages& pages : regions_) pages.push_back(std::make_shared<ArenaPage>(device, name_, capacity_));
          });
}

void FrameArena::check_open() const {
    if (state_ != State::Open) fail(FERRY_ERROR_INVALID_STATE, "no frame is open; call ferry_arena_begin first");
}

void FrameArena::set_flags(uint32_t flags) {
    check_flags(flags, kArenaFlags, "flags");
    const std::unique_lock lock(mutex_);
    if (state_ != State::Closed) fail(FERRY_ERROR_INVALID_STATE, "a frame is open; call ferry_arena_end first");
    flags_ = flags;
}

bool FrameArena::await_region(uint64_t timeout_ns) {
    // Frame start is also when finished work is recycled.
    const Deadline deadline(timeout_ns);
    device_.flush(nullptr, timeout_ns);
    return std::all_of(region().begin(), region().end(),
                       [&deadline](const auto& page) { return page->map(deadline.left()); });
}

bool FrameArena::begin(uint64_t timeout_ns) {
    std::unique_lock lock(mutex_);
    if (state_ != State::Closed)
        fail(FERRY_ERROR_INVALID_STATE, "a frame has begun already; call ferry_arena_end first");
    state_ = State::Waiting;
    lock.unlock();
    bool free = false;
    std::optional<Error> failure;
    try {
        free = await_region(timeout_ns);
        if (free) fit_region();
    } catch (...) {
        failure = current_error();
    }
    lock.lock();
    if (state_ == State::Abandoned) fail(FERRY_ERROR_INVALID_HANDLE, "it was destroyed meanwhile");
    state_ = State::Closed;
    if (failure) throw Error(*failure);
    if (free) open_region();
    return free;
}

// Runs without the lock: while the state is Waiting, no other call touches the regions or the capacity.
void FrameArena::fit_region() {
    Pages& pages = region();
    if (has(FERRY_ARENA_POISON)) {
        for (const auto& page : pages) note_change(page->broken_seal(), "was written after its frame had ended");
    }
    if (pages.empty()) pages.push_back(std::make_shared<ArenaPage>(device_, name_, capacity_));
    std::shared_ptr<ArenaPage> only = pages.front();
    // One heavy frame is no reason to enlarge every region.
    const bool suits =
        only->capacity == capacity_ || (only->capacity < capacity_ && last_.peak_offset <= only->capacity);
    if (pages.size() == 1 && suits) return;
    try {
        if (!suits) only = std::make_shared<ArenaPage>(device_, name_, capacity_);
    } catch (const Error& error) {
        // One huge frame must not stop all later ones, which the old page may well hold.
        if (error.code() != FERRY_ERROR_OUT_OF_MEMORY) throw;
        capacity_ = only->capacity;
    }
    for (const auto& page : pages) page->unmap();
    pages = {only};
}

void FrameArena::note_use(uint64_t bytes) {
    if (capacity_ == least_capacity_ || bytes > capacity_ / 4) {
        light_frames_ = 0;
        heaviest_light_use_ = 0;
        return;
    }
    heaviest_light_use_ = std::max(heaviest_light_use_, bytes);
    const uint64_t warnings = device_.memory_warnings();
    const bool memory_is_short = std::exchange(memory_warnings_, warnings) != warnings;
    if (++light_frames_ < kLightFramesToShrink && !memory_is_short) return;
    capacity_ = std::max(least_capacity_, 2 * std::exchange(heaviest_light_use_, 0));
    light_frames_ = 0;
}

void FrameArena::open_region() {
    open_page(region().front());
    calls_ = bytes_ = 0;
    last_.last_size = last_.last_offset = 0;
    last_.last_tag[0] = '\0';
    state_ = State::Open;
}

void FrameArena::open_page(const std::shared_ptr<ArenaPage>& page) {
    page->map(FERRY_FOREVER);
    page->reset();
    if (has(FERRY_ARENA_POISON)) page->poison();
    // The name is short enough to need no heap memory, which keeps a frame free of allocations.
    page->handle.id = buffers_.make(
        [&page](Buffer& buffer) {
            buffer.arena_page = page;
            buffer.native = PluginBuffer(page->native());
            buffer.usage = kBufferUsages;
            buffer.size = page->capacity;
            buffer.origin = BufferOrigin::Arena;
        },
        "frame arena");
}

ferry_allocation FrameArena::allocate(uint64_t size, uint32_t alignment, std::string_view tag) {
    const uint64_t aligned_to =
        std::max(least_alignment_, alignment != 0 ? checked_alignment(alignment) : default_alignment_);
    if (size == 0) invalid("size is 0");
    check_at_most(size, device_.info.max_buffer_size, "size");
    for (;;) {
        std::shared_lock lock(mutex_);
        check_open();
        ArenaPage& page = *region().back();
        if (const auto offset = page.allocate(size, aligned_to)) {
            record(page, *offset, size, tag);
            return {FERRY_INIT(ferry_allocation), .data = page.data() + *offset, .buffer = page.handle,
                    .offset = *offset, .size = size};
        }
        if (has(FERRY_ARENA_FIXED)) {
            fail(FERRY_ERROR_OUT_OF_MEMORY,
                 "{} bytes aligned to {} do not fit: {} of {} are left; raise the capacity or drop FERRY_ARENA_FIXED",
                 size, aligned_to, page.capacity - page.used(), page.capacity);
        }
        // The others do not wait for the thread that leads, and make do with small pages meanwhile.
        const bool leads = !growing_.exchange(true);
        const uint64_t page_size = std::max(leads ? capacity_ : std::min(capacity_, kStopgapPage), size);
        lock.unlock();
        grow(&page, leads, page_size, size, tag);
    }
}

void FrameArena::grow(const ArenaPage* full, bool leads, uint64_t page_size, uint64_t size, std::string_view tag) {
    std::shared_ptr<ArenaPage> page;
    try {
        page = std::make_shared<ArenaPage>(device_, name_, page_size);
    } catch (...) {
        if (leads) growing_ = false;
        throw;
    }
    const std::unique_lock lock(mutex_);
    if (leads) growing_ = false;
    check_open();
    if (!leads && region().back().get() != full) return;
    region().reserve(region().size() + 1);
    open_page(page);
    region().push_back(page);
    uint64_t total = 0;
    for (const auto& each : region()) total += each->capacity;
    capacity_ = std::clamp(total, capacity_, device_.info.max_buffer_size);
    ++growths_;
    device_.device_log->write(FERRY_LOG_INFO, fmt::format("{} grew to {} bytes a frame, for {} bytes tagged \"{}\"",
                                                          label(), capacity_, size, tag));
}

void FrameArena::record(const ArenaPage& page, uint64_t offset, uint64_t size, std::string_view tag) {
    calls_.fetch_add(1, std::memory_order_relaxed);
    bytes_.fetch_add(size, std::memory_order_relaxed);
    if (has(FERRY_ARENA_POISON))
        note_change(page.broken_poison(offset, offset + size), "was written before it was allocated");

    // If another thread is noting its allocation just now, that one is as good a "last" as this.
    std::unique_lock lock(notes_mutex_, std::try_to_lock);
    if (!lock && !has(FERRY_ARENA_DIAGNOSTIC)) return;
    if (!lock) lock.lock();
    last_.last_size = size;
    last_.last_offset = offset;
    set_text(last_.last_tag, tag);
    if (!has(FERRY_ARENA_DIAGNOSTIC)) return;
    Total& total = totals_[std::string(tag)];
    ++total.calls;
    total.bytes += size;
    device_.device_log->write(FERRY_LOG_DEBUG, fmt::format("{}, frame {}: {} bytes at offset {} for \"{}\"", label(),
                                                           frames_ended_ + 1, size, offset, tag));
}

void FrameArena::note_change(std::optional<uint64_t> offset, const char* what) {
    if (!offset) return;
    const std::lock_guard lock(notes_mutex_);
    change_ = fmt::format(
        "memory at offset {} {}; something keeps a pointer from an earlier frame, or writes past its allocation",
        *offset, what);
    device_.device_log->write(FERRY_LOG_ERROR, fmt::format("{}: {}", label(), change_));
}

void FrameArena::close_handles() {
    for (const auto& page : region()) buffers_.destroy(std::exchange(page->handle.id, 0));
}

void FrameArena::end(ferry_arena_metrics* metrics) {
    std::unique_lock lock(mutex_);
    check_open();
    close_handles();
    const Pages& pages = region();
    state_ = State::Closed;
    last_.frame = ++frames_ended_;
    last_.growths = growths_;
    last_.calls = calls_;
    last_.bytes = bytes_;
    last_.peak_offset = last_.capacity = 0;
    for (const auto& page : pages) {
        last_.peak_offset += page->used();
        last_.capacity += page->capacity;
        if (has(FERRY_ARENA_POISON)) {
            note_change(page->broken_poison(page->used(), page->capacity),
                        "was written but never allocated in this frame");
            page->seal();
        }
    }
    if (metrics != nullptr) write_info(metrics, last_, "metrics");
    ended_totals_ = std::exchange(totals_, {});
    for (const auto& page : pages) page->unmap();
    note_use(last_.peak_offset);
    const std::string change = std::exchange(change_, {});
    lock.unlock();
    device_.flush(nullptr);
    if (!change.empty()) throw Error(FERRY_ERROR_BAD_DATA, change);
}

std::vector<ferry_arena_tag> FrameArena::tags() {
    if (!has(FERRY_ARENA_DIAGNOSTIC))
        fail(FERRY_ERROR_INVALID_STATE, "it keeps no totals; give it FERRY_ARENA_DIAGNOSTIC");
    const std::shared_lock lock(mutex_);
    std::vector<ferry_arena_tag> list;
    for (const auto& [tag, total] : ended_totals_) {
        list.push_back({FERRY_INIT(ferry_arena_tag), .calls = total.calls, .bytes = total.bytes});
        set_text(list.back().tag, tag);
    }
    std::stable_sort(list.begin(), list.end(), [](const ferry_arena_tag& left, const ferry_arena_tag& right) {
        return left.bytes > right.bytes;
    });
    return list;
}

bool FrameArena::trim() {
    Pages dropped; // Declared first, so that the plugin frees them after the lock is dropped.
    const std::unique_lock lock(mutex_);
    if (state_ == State::Waiting) return false;
    capacity_ = least_capacity_;
    for (Pages& pages : regions_) {
        const bool grown = pages.size() > 1 || (!pages.empty() && pages.front()->capacity > least_capacity_);
        if (!grown || (state_ == State::Open && &pages == &region())) continue;
        for (const auto& page : pages) page->unmap();
        dropped.insert(dropped.end(), pages.begin(), pages.end());
        pages.clear();
    }
    return !dropped.empty();
}

void FrameArena::abandon() {
    const std::unique_lock lock(mutex_);
    if (std::exchange(state_, State::Abandoned) == State::Open) close_handles();
}

} // namespace ferry::host
