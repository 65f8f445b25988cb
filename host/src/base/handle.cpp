#include "base/handle.hpp"

#include <array>

#include "base/error.hpp"

namespace ferry::host {

const char* kind_name(Kind kind) {
    constexpr std::array kNames{"",       "factory", "device", "buffer",  "texture",  "fence",        "reservation",
                                "stream", "arena",   "shader", "sampler", "pipeline", "command list", "swapchain"};
    const auto index = static_cast<size_t>(kind);
    return index < kNames.size() ? kNames[index] : "";
}

void reject_handle(uint64_t handle, uint64_t expected) {
    const Kind kind = kind_of(expected);
    const char* name = kind_name(kind);
    const char* actual = kind_name(kind_of(handle));
    if (handle == 0) fail(FERRY_ERROR_INVALID_HANDLE, "the {} handle is null", name);
    if (actual[0] == '\0') fail(FERRY_ERROR_INVALID_HANDLE, "{} handle {:#x} was never issued", name, handle);
    if (kind_of(handle) != kind)
        fail(FERRY_ERROR_INVALID_HANDLE, "{} handle {:#x} was given in place of the {} handle", actual, handle, name);
    if (kind != Kind::Device && kind != Kind::Factory && (handle & ~kPayloadMask) != expected) {
        fail(FERRY_ERROR_INVALID_HANDLE, "{} handle {:#x} is from another device; use it with the device that made it",
             name, handle);
    }
    const char* why = "it was destroyed";
    if (kind == Kind::Buffer) why = "it was destroyed, or is an arena allocation from an earlier frame";
    if (kind == Kind::Reservation) why = "it was committed or cancelled";
    if (kind == Kind::Commands) why = "it was submitted or discarded";
    if (kind == Kind::Stream) why = "it has ended";
    fail(FERRY_ERROR_INVALID_HANDLE, "{} handle {:#x} is stale: {}", name, handle, why);
}

} // namespace ferry::host
