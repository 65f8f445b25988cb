// The frame arena. Part of <ferry/ferry.hpp>.
#pragma once

#include <ferry/arena.h>

#include <cstring>
#include <ferry/cpp/core.hpp>

namespace ferry {

class Arena : public detail::Owner<ferry_arena, ferry_arena_destroy> {
public:
    Arena() = default;
    Arena(ferry_device device, ferry_arena adopted) noexcept : Owner(device, adopted) {}
    static Arena create(ferry_device device, ferry_arena_desc desc = {}) {
        desc = detail::sized(desc);
        return {device, detail::output<ferry_arena>(ferry_arena_create, device, &desc)};
    }

    bool begin(std::uint64_t timeout_ns = FERRY_FOREVER) const {
        return detail::succeeded(ferry_arena_begin(parent(), handle(), timeout_ns), FERRY_TIMEOUT);
    }
    ferry_allocation allocate(std::uint64_t size, const char* tag = nullptr, std::uint32_t alignment = 0) const {
        return detail::output<ferry_allocation>(ferry_arena_allocate, parent(), handle(), size, alignment, tag);
    }
    /// Allocates, and fills the allocation with `data`.
    ferry_allocation push(std::span<const std::byte> data, const char* tag = nullptr,
                          std::uint32_t alignment = 0) const {
        const ferry_allocation allocation = allocate(data.size(), tag, alignment);
        if (!data.empty()) std::memcpy(allocation.data, data.data(), data.size());
        return allocation;
    }
    ferry_arena_metrics end() const { return detail::output<ferry_arena_metrics>(ferry_arena_end, parent(), handle()); }
    std::vector<ferry_arena_tag> list_tags() const {
        return detail::list<ferry_arena_tag>(ferry_arena_list_tags, parent(), handle());
    }
};

} // namespace ferry
