#include "instance.hpp"

#include <ferry/gpu_sim.h>
#include <link.h>

#include <cstdio>

namespace ferry::sim {
namespace {

// The loader skips, without an error, a layer from the environment that it cannot find.
bool validation_layer_loaded() {
    const auto is_validation = [](dl_phdr_info* library, std::size_t, void*) -> int {
        return std::string_view(library->dlpi_name).find("VkLayer_khronos_validation") != std::string_view::npos;
    };
    return dl_iterate_phdr(is_validation, nullptr) != 0;
}

VkResult create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator, VkInstance* handle) {
    auto instance = std::make_unique<Instance>();
    try {
        instance->settings = read_settings();
        if (instance->settings.require_validation && !validation_layer_loaded()) {
            throw Error("VK_LAYER_KHRONOS_validation was asked for and is not loaded; install vulkan-validationlayers");
        }
    } catch (const std::exception& error) {
        std::fprintf(stderr, "gpu-sim: %s\n", error.what());
        return VK_ERROR_INITIALIZATION_FAILED;
    }

    auto& chain =
        find_layer_link<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    const auto resolve = chain.u.pLayerInfo->pfnNextGetInstanceProcAddr;
    chain.u.pLayerInfo = chain.u.pLayerInfo->pNext;
    const auto create = reinterpret_cast<PFN_vkCreateInstance>(resolve(nullptr, "vkCreateInstance"));
    if (const auto result = create(info, allocator, handle); result != VK_SUCCESS) return result;

    instance->handle = *handle;
    instance->driver_function = resolve;
#define FERRY_SIM_LOAD(NAME) load_function(instance->driver.NAME, resolve, *handle, "vk" #NAME);
    FERRY_SIM_INSTANCE_FUNCTIONS(FERRY_SIM_LOAD)
#undef FERRY_SIM_LOAD
    Registry<Instance>::add(*handle, std::move(instance));
    return VK_SUCCESS;
}

void destroy_instance(VkInstance handle, const VkAllocationCallbacks* allocator) {
    if (handle) Registry<Instance>::take(handle)->driver.DestroyInstance(handle, allocator);
}

} // namespace

bool HeapUsage::take(uint32_t heap, VkDeviceSize bytes, VkDeviceSize capacity) {
    const std::lock_guard lock(mutex_);
    if (bytes > capacity - std::min(capacity, used_[heap])) return false;
    used_[heap] += bytes;
    return true;
}

void HeapUsage::give_back(uint32_t heap, VkDeviceSize bytes) {
    const std::lock_guard lock(mutex_);
    used_[heap] -= bytes;
}

VkDeviceSize HeapUsage::used(uint32_t heap) const {
    const std::lock_guard lock(mutex_);
    return used_[heap];
}

Hooks instance_hooks() {
    static const Hook hooks[] = {
        FERRY_SIM_HOOK(CreateInstance, create_instance),
        FERRY_SIM_HOOK(DestroyInstance, destroy_instance),
    };
    return hooks;
}

} // namespace ferry::sim
