// Reading and writing the caller's structures, which may be shorter or longer than ours, and checking plain values.
#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <vector>

#include "base/error.hpp"

namespace ferry::host {

constexpr uint64_t kKiB = 1024;
constexpr uint64_t kMiB = 1024 * kKiB;

/// Checks the pointer and the size that a structure starts with, and returns that size.
uint32_t checked_struct_size(const void* structure, const char* what);
void read_other_size(void* into, size_t size, const void* structure, const char* what);

/// Fields that the caller's version lacks are zero. Fields that ours lacks must be zero, or they would be ignored.
template <typename Desc>
Desc read_desc(const Desc* desc, const char* what = "desc") {
    uint32_t size = 0;
    if (desc != nullptr) std::memcpy(&size, static_cast<const void*>(desc), sizeof size);
    Desc copy;
    if (size == sizeof(Desc)) {
        std::memcpy(&copy, static_cast<const void*>(desc), sizeof(Desc));
    } else {
        read_other_size(&copy, sizeof(Desc), desc, what);
    }
    if constexpr (requires { copy.reserved; }) {
        if (copy.reserved != 0)
            fail(FERRY_ERROR_UNSUPPORTED, "{} sets its reserved field, which this version of Ferry does not know",
                 what);
    }
    return copy;
}

template <typename Desc>
Desc read_optional_desc(const Desc* desc, const char* what = "desc") {
    return desc != nullptr ? read_desc(desc, what) : Desc{FERRY_INIT(Desc)};
}

/// An array of structures in the caller's memory, which steps by the size in its first element.
template <typename Desc>
class DescArray {
public:
    DescArray(const Desc* first, uint32_t count, uint32_t most, const char* what)
        : bytes_(reinterpret_cast<const std::byte*>(first)), count_(count), what_(what) {
        if (count > most) invalid("{} has {} elements; the limit is {}", what, count, most);
        if (count != 0) stride_ = checked_struct_size(first, what);
    }

    [[nodiscard]] uint32_t size() const { return count_; }
    Desc operator[](size_t index) const {
        const std::byte* element = bytes_ + index * stride_;
        if (checked_struct_size(element, what_) != stride_)
            invalid("{}[{}] has another struct_size than the first element", what_, index);
        return read_desc(reinterpret_cast<const Desc*>(element), what_);
    }

private:
    const std::byte* bytes_;
    uint32_t count_;
    uint32_t stride_ = 0;
    const char* what_;
};

/// Fills a structure of `room` bytes, and zeroes the fields that only the caller's version has.
void write_bytes(void* out, uint32_t room, const void* value, size_t size);

template <typename Info>
void write_info(Info* out, const Info& value, const char* what = "info") {
    write_bytes(out, checked_struct_size(out, what), &value, sizeof value);
}

/// `*count` is the room in `out` on entry, and the number of values on return.
template <typename Info>
void write_list(Info* out, uint32_t* count, const std::vector<Info>& values, const char* what) {
    if (count == nullptr) invalid("count is NULL");
    const size_t written = out != nullptr ? std::min<size_t>(*count, values.size()) : 0;
    const uint32_t stride = written != 0 ? checked_struct_size(out, what) : 0;
    for (size_t index = 0; index < written; ++index) {
        write_bytes(reinterpret_cast<std::byte*>(out) + index * stride, stride, &values[index], sizeof(Info));
    }
    *count = static_cast<uint32_t>(values.size());
}

/// Gathers the structures that a plugin's `list(visit, context)` hands out, whatever their size.
template <typename Info, typename List>
std::vector<Info> collect(List list) {
    struct Gathered {
        std::vector<Info> values;
        ferry_result result = FERRY_OK;
    } gathered;
    const auto visit = [](void* context, const Info* theirs) {
        auto& state = *static_cast<Gathered*>(context);
        if (state.result != FERRY_OK) return;
        state.result = guarded([&] {
            write_bytes(&state.values.emplace_back(), sizeof(Info), theirs, checked_struct_size(theirs, "an entry"));
        });
    };
    check(list(+visit, &gathered));
    if (gathered.result != FERRY_OK) fail(FERRY_ERROR_BAD_PLUGIN, "the plugin's list is malformed: {}", last_error());
    return std::move(gathered.values);
}

/// An output that must be given. It is zero unless the call succeeds.
template <typename Value>
Value& output(Value* out, const char* what) {
    if (out == nullptr) invalid("the output {} is NULL", what);
    return *out = {};
}

/// NULL reads as empty.
inline std::string_view checked_name(const char* name, const char* what = "name") {
    if (name == nullptr) return "";
    const size_t length = strnlen(name, FERRY_NAME_SIZE);
    if (length == FERRY_NAME_SIZE) invalid("{} is longer than {} bytes", what, FERRY_NAME_SIZE - 1);
    return {name, length};
}

constexpr bool has_any(uint32_t flags, uint32_t wanted) {
    return (flags & wanted) != 0;
}

inline void check_flags(uint32_t flags, uint32_t allowed, const char* what) {
    if (has_any(flags, ~allowed)) invalid("{} has the bits {:#x}, which do not apply here", what, flags & ~allowed);
}

inline void check_at_most(uint64_t value, uint64_t most, const char* what) {
    if (value > most) invalid("{} is {}; it can be at most {}", what, value, most);
}

inline void check_multiple(uint64_t value, uint64_t unit, const char* what) {
    if (unit > 1 && value % unit != 0) invalid("{} is {}; it must be a multiple of {}", what, value, unit);
}

inline void check_range(uint64_t offset, uint64_t size, uint64_t whole) {
    if (offset > whole || size > whole - offset)
        invalid("offset {} + size {} is past its end ({} bytes)", offset, size, whole);
}

inline void check_data(const void* data) {
    if (data == nullptr) invalid("data is NULL");
}

template <typename Value>
constexpr Value or_default(Value value, std::type_identity_t<Value> fallback) {
    return value != 0 ? value : fallback;
}

} // namespace ferry::host
