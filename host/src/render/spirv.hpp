// What a SPIR-V entry point needs from the pipeline and the command list.
#pragma once

#include <ferry/plugin.h>

#include <array>
#include <map>
#include <span>
#include <string_view>
#include <vector>

#include "upload/formats.hpp"

namespace ferry::host {

struct ShaderSlot {
    uint32_t set = 0;
    uint32_t binding = 0;
    ferry_slot_kind kind = FERRY_SLOT_UNIFORM_BUFFER;
    uint32_t stages = 0;
    bool writes = false;
    uint64_t least_size = 0; ///< Of a buffer.
    ferry_texture_type texture_type = FERRY_TEXTURE_2D;
    Channels channels = Channels::Float;
    bool multisampled = false;
    uint32_t image_format = 0; ///< SPIR-V's number for a storage texture's format, or zero for any.
};

struct ShaderInterface {
    uint32_t stage = 0;
    std::vector<uint32_t> capabilities;
    std::vector<ShaderSlot> slots; ///< Only those that the entry point uses.
    uint32_t push_constant_size = 0;
    std::map<uint32_t, Channels> inputs; ///< By location.
    std::map<uint32_t, Channels> outputs;
    std::array<uint32_t, 3> local_size{};
};

/// Checks the module's structure, which catches what is not SPIR-V, what is cut short, and what Ferry cannot bind. It
/// is no full validator: the validation layer has one.
ShaderInterface reflect_spirv(std::span<const uint32_t> words, std::string_view entry);

} // namespace ferry::host
