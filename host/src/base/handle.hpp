// The bits of a handle: 16 of the device's identity, 4 of the kind, and 44 that the kind defines.
#pragma once

#include <cstdint>

namespace ferry::host {

enum class Kind : uint8_t {
    Factory = 1,
    Device,
    Buffer,
    Texture,
    Fence,
    Reservation,
    Stream,
    Arena,
    Shader,
    Sampler,
    Pipeline,
    Commands,
    Swapchain
};

/// Tells devices apart. Factories belong to no device, and have `None`.
enum class Identity : uint16_t { None = 0 };

constexpr unsigned kPayloadBits = 44;
constexpr uint64_t kPayloadMask = (uint64_t{1} << kPayloadBits) - 1;

/// The bits that all handles of one kind and one device share.
constexpr uint64_t handle_prefix(Identity identity, Kind kind) {
    return (uint64_t{static_cast<uint16_t>(identity)} << 4U | static_cast<uint64_t>(kind)) << kPayloadBits;
}

constexpr Kind kind_of(uint64_t handle) {
    return static_cast<Kind>(handle >> kPayloadBits & 0xFU);
}

const char* kind_name(Kind kind);

/// Says what is wrong with a handle that should have had the prefix `expected`. If it has it, the handle is stale.
[[noreturn, gnu::cold]] void reject_handle(uint64_t handle, uint64_t expected);

} // namespace ferry::host
