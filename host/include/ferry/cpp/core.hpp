// Errors, bytes and ownership. Part of <ferry/ferry.hpp>.
#pragma once

#include <ferry/core.h>

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace ferry {

class Error : public std::runtime_error {
public:
    Error(ferry_result code, const std::string& message) : std::runtime_error(message), code_(code) {}
    ferry_result code() const noexcept { return code_; }

private:
    ferry_result code_;
};

/// Throws unless a call of the C API returned FERRY_OK.
inline void check(ferry_result result) {
    if (result != FERRY_OK) throw Error(result, ferry_last_error());
}

inline std::uint32_t version() noexcept {
    return ferry_version();
}

inline void set_log(ferry_log_level level, ferry_log_callback callback = nullptr, void* user = nullptr) {
    check(ferry_set_log(level, callback, user));
}

/// The bytes of an array, a vector, a span or another contiguous range.
template <class Range>
std::span<const std::byte> bytes_of(const Range& range) noexcept {
    static_assert(std::is_trivially_copyable_v<std::remove_pointer_t<decltype(std::data(range))>>);
    return std::as_bytes(std::span(std::data(range), std::size(range)));
}

namespace detail {

template <class Struct>
Struct sized(Struct value = {}) noexcept {
    value.struct_size = sizeof(Struct);
    return value;
}

/// A sized copy of the descriptors that a field points to. It points the field at the copy.
template <class Struct>
class Nested {
public:
    explicit Nested(const Struct*& field, std::size_t count = 1) {
        if (field == nullptr || count == 0) return;
        copy_.assign(field, field + count);
        for (Struct& item : copy_) item.struct_size = sizeof(Struct);
        field = copy_.data();
    }
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;

private:
    std::vector<Struct> copy_;
};

/// False if the call had the one outcome that the caller expects besides success.
inline bool succeeded(ferry_result result, ferry_result expected) {
    if (result == expected) return false;
    check(result);
    return true;
}

/// Calls a function whose last parameter is its output.
template <class Output, class Function, class... Arguments>
Output output(Function function, Arguments... arguments) {
    Output value{};
    if constexpr (requires { value.struct_size; }) value.struct_size = sizeof(Output);
    check(function(arguments..., &value));
    return value;
}

/// Calls a function whose last parameters are an array and its count, until the array has room.
template <class Item, class Function, class... Arguments>
std::vector<Item> list(Function function, Arguments... arguments) {
    std::vector<Item> items(8, sized<Item>());
    for (;;) {
        const auto room = static_cast<std::uint32_t>(items.size());
        std::uint32_t count = room;
        check(function(arguments..., items.data(), &count));
        items.resize(count, sized<Item>());
        if (count <= room) return items;
    }
}

/// Owns one object. Handles are never reused, so destroying one whose device is gone is refused and harms nothing.
template <class Handle, auto Destroy>
class Owner {
public:
    Owner() = default;
    Owner(Owner&& other) noexcept : device_(other.device_), handle_(other.release()) {}
    Owner& operator=(Owner&& other) noexcept {
        Owner taken(std::move(other));
        std::swap(device_, taken.device_);
        std::swap(handle_, taken.handle_);
        return *this;
    }
    ~Owner() { reset(); }

    operator Handle() const noexcept { return handle_; }
    explicit operator bool() const noexcept { return handle_.id != 0; }
    Handle handle() const noexcept { return handle_; }

    /// Gives the object up without destroying it.
    Handle release() noexcept { return std::exchange(handle_, Handle{}); }

    void reset() noexcept {
        if (handle_.id == 0) return;
        if constexpr (std::is_invocable_v<decltype(Destroy), Handle>) {
            Destroy(release());
        } else {
            Destroy(device_, release());
        }
    }

protected:
    Owner(ferry_device device, Handle handle) noexcept : device_(device), handle_(handle) {}
    ferry_device parent() const noexcept { return device_; }

private:
    ferry_device device_{};
    Handle handle_{};
};

} // namespace detail
} // namespace ferry
