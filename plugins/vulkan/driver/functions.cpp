#include "driver/functions.hpp"

namespace ferry::vk {

void Functions::load(PFN_vkGetInstanceProcAddr get, VkInstance instance) {
    GetInstanceProcAddr = get;
#define FERRY_LOAD(name) name = reinterpret_cast<PFN_vk##name>(get(instance, "vk" #name));
    FERRY_INSTANCE_FUNCTIONS(FERRY_LOAD)
#undef FERRY_LOAD
}

void Functions::load(VkDevice device, uint32_t api_version) {
#define FERRY_LOAD(name) name = reinterpret_cast<PFN_vk##name>(GetDeviceProcAddr(device, "vk" #name));
    FERRY_DEVICE_FUNCTIONS(FERRY_LOAD)
#undef FERRY_LOAD
#define FERRY_LOAD(name) name = reinterpret_cast<PFN_vk##name>(GetDeviceProcAddr(device, "vk" #name "KHR"))
    if (api_version < VK_API_VERSION_1_2) {
        FERRY_LOAD(GetSemaphoreCounterValue);
        FERRY_LOAD(WaitSemaphores);
        FERRY_LOAD(GetBufferDeviceAddress);
    }
    if (api_version < VK_API_VERSION_1_3) {
        FERRY_LOAD(CmdBeginRendering);
        FERRY_LOAD(CmdEndRendering);
        CmdBindVertexBuffers2 = nullptr;
    }
#undef FERRY_LOAD
}

} // namespace ferry::vk
