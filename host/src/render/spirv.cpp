#include "render/spirv.hpp"

#include <set>

#include "base/arguments.hpp"
#include "render/spirv_module.hpp"

namespace ferry::host {
namespace {

using Shape = spirv::Type::Shape;
using spirv::StorageClass;

uint32_t stage_of(uint32_t execution_model) {
    switch (execution_model) {
        case 0: return FERRY_STAGE_VERTEX;
        case 4: return FERRY_STAGE_FRAGMENT;
        case 5: return FERRY_STAGE_COMPUTE;
        default:
            fail(FERRY_ERROR_UNSUPPORTED, "its execution model is {}; Ferry has vertex, fragment and compute shaders",
                 execution_model);
    }
}

const spirv::EntryPoint& find_entry(const spirv::Module& module, std::string_view entry) {
    std::vector<std::string_view> names;
    for (const spirv::EntryPoint& point : module.entry_points) {
        if (point.name == entry) return point;
        names.push_back(point.name);
    }
    invalid("it has no entry point \"{}\", only: {}", entry, fmt::join(names, ", "));
}

/// Every id that the function uses, itself or through calls.
std::set<spirv::Id> reachable(const spirv::Module& module, spirv::Id function) {
    std::set<spirv::Id> found{function};
    for (std::vector<spirv::Id> pending{function}; !pending.empty();) {
        const auto body = module.functions.find(pending.back());
        pending.pop_back();
        if (body == module.functions.end()) continue;
        for (const spirv::Id id : body->second) {
            if (found.insert(id).second) pending.push_back(id);
        }
    }
    return found;
}

void describe_image(const spirv::Type& image, ShaderSlot& slot) {
    switch (image.dimension) {
        case 1: slot.texture_type = image.arrayed ? FERRY_TEXTURE_2D_ARRAY : FERRY_TEXTURE_2D; break;
        case 2: slot.texture_type = FERRY_TEXTURE_3D; break;
        case 3: slot.texture_type = image.arrayed ? FERRY_TEXTURE_CUBE_ARRAY : FERRY_TEXTURE_CUBE; break;
        default: fail(FERRY_ERROR_UNSUPPORTED, "it is an image that is not 2D, 3D or a cube");
    }
    slot.channels = image.channels;
    slot.multisampled = image.multisampled;
    slot.image_format = image.storage ? image.format : 0;
}

void describe_slot(const spirv::Module& module, const spirv::Variable& variable, bool read_only, ShaderSlot& slot) {
    if (slot.set >= FERRY_MAX_SETS || slot.binding >= FERRY_MAX_BINDINGS) {
        fail(FERRY_ERROR_UNSUPPORTED, "Ferry has sets 0 to {} and bindings 0 to {}", FERRY_MAX_SETS - 1,
             FERRY_MAX_BINDINGS - 1);
    }
    const spirv::Type& type = module.type(variable.type);
    switch (type.shape) {
        case Shape::Struct: {
            const bool storage =
                variable.storage == StorageClass::StorageBuffer || module.decorations(variable.type).buffer_block;
            slot.kind = storage ? FERRY_SLOT_STORAGE_BUFFER : FERRY_SLOT_UNIFORM_BUFFER;
            slot.writes = storage && !read_only && !type.read_only;
            slot.least_size = type.size;
            break;
        }
        case Shape::Sampler: slot.kind = FERRY_SLOT_SAMPLER; break;
        case Shape::SampledImage:
            slot.kind = FERRY_SLOT_TEXTURE_AND_SAMPLER;
            describe_image(module.type(type.element), slot);
            break;
        case Shape::Image:
            slot.kind = type.storage ? FERRY_SLOT_STORAGE_TEXTURE : FERRY_SLOT_TEXTURE;
            slot.writes = type.storage && !read_only;
            describe_image(type, slot);
            break;
        case Shape::Array:
            fail(FERRY_ERROR_UNSUPPORTED, "it is an array of descriptors; use an array texture, or several bindings");
        default: fail(FERRY_ERROR_UNSUPPORTED, "it is not a buffer, a texture or a sampler");
    }
}

void add_locations(std::map<uint32_t, Channels>& locations, const spirv::Type& type, std::optional<uint32_t> first) {
    constexpr uint64_t kMostLocations = 128;
    if (!first) return; // Built-in, or a block whose members have the locations.
    check_at_most(*first + type.locations, kMostLocations, "the number of locations");
    for (uint32_t index = 0; index < type.locations; ++index) locations[*first + index] = type.channels;
}

} // namespace

ShaderInterface reflect_spirv(std::span<const uint32_t> words, std::string_view entry) {
    const spirv::Module module(words);
    const spirv::EntryPoint& point = find_entry(module, entry);
    ShaderInterface result{.stage = stage_of(point.model), .capabilities = module.capabilities};
    if (const auto size = module.local_sizes.find(point.function); size != module.local_sizes.end())
        result.local_size = size->second;

    const std::set<spirv::Id> used = reachable(module, point.function);
    for (const auto& entry_of_map : module.variables) {
        const spirv::Variable& variable = entry_of_map.second;
        const spirv::Decorations decorations = module.decorations(entry_of_map.first);
        // An output that is declared but never written still satisfies the next stage.
        if (variable.storage == StorageClass::Output)
            add_locations(result.outputs, module.type(variable.type), decorations.location);
        if (!used.contains(entry_of_map.first)) continue;
        switch (variable.storage) {
            case StorageClass::Input:
                add_locations(result.inputs, module.type(variable.type), decorations.location);
                break;
            case StorageClass::PushConstant: {
                const uint64_t size = module.type(variable.type).size;
                if (size > FERRY_MAX_PUSH_CONSTANTS) {
                    fail(FERRY_ERROR_UNSUPPORTED, "it has {} bytes of push constants; the limit is {}", size,
                         FERRY_MAX_PUSH_CONSTANTS);
                }
                result.push_constant_size = static_cast<uint32_t>(size + 3) / 4 * 4;
                break;
            }
            case StorageClass::UniformConstant:
            case StorageClass::Uniform:
            case StorageClass::StorageBuffer: {
                ShaderSlot slot{.set = decorations.set.value_or(0),
                                .binding = decorations.binding.value_or(0),
                                .stages = result.stage};
                about([&] { return fmt::format("set {} binding {}", slot.set, slot.binding); },
                      [&] { describe_slot(module, variable, decorations.read_only, slot); });
                result.slots.push_back(slot);
                break;
            }
            default: break;
        }
    }
    return result;
}

} // namespace ferry::host
