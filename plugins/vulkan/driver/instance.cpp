#include "driver/instance.hpp"

#include <span>

#include "error.hpp"
#include "platform.hpp"

namespace ferry::vk {
namespace {

constexpr const char* kValidationLayer = "VK_LAYER_KHRONOS_validation";
constexpr const char* kNoDriver =
    "no Vulkan driver was found; install your GPU's Vulkan driver, or mesa-vulkan-drivers, which also has a software "
    "one";

VKAPI_ATTR VkBool32 VKAPI_CALL forward_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                               VkDebugUtilsMessageTypeFlagsEXT /*type*/,
                                               const VkDebugUtilsMessengerCallbackDataEXT* data, void* user) noexcept {
    const std::string_view id = data->pMessageIdName != nullptr ? data->pMessageIdName : "";
    ferry_log_level level = FERRY_LOG_INFO;
    if (severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT) level = FERRY_LOG_ERROR;
    if (severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT) level = FERRY_LOG_WARNING;
    // The loader's remarks are about the machine's set-up, not about this device's work.
    if (id == "Loader Message") level = FERRY_LOG_DEBUG;
    try {
        std::string text = concat("validation: [", id, "] ", data->pMessage);
        for (const VkDebugUtilsObjectNameInfoEXT& object : std::span(data->pObjects, data->objectCount)) {
            if (object.pObjectName != nullptr) text += concat(" (object \"", object.pObjectName, "\")");
        }
        log(static_cast<ferry_host_device*>(user), level, text);
    } catch (const std::bad_alloc&) {
        host->log(static_cast<ferry_host_device*>(user), level, data->pMessage);
    }
    return VK_FALSE;
}

void require_validation_layer() {
    for (const VkLayerProperties& layer : enumerate<VkLayerProperties>(vkEnumerateInstanceLayerProperties)) {
        if (std::string_view(layer.layerName) == kValidationLayer) return;
    }
    fail(FERRY_ERROR_UNSUPPORTED, "validation needs ", kValidationLayer,
         ", which was not found; install vulkan-validationlayers");
}

} // namespace

bool has_extension(const std::vector<VkExtensionProperties>& extensions, std::string_view name) {
    return std::any_of(extensions.begin(), extensions.end(),
                       [name](const VkExtensionProperties& extension) { return name == extension.extensionName; });
}

Instance::Instance(const ferry_config& config, ferry_host_device* log_target) : api_version(VK_API_VERSION_1_3) {
    const auto available = enumerate<VkExtensionProperties>(vkEnumerateInstanceExtensionProperties, nullptr);
    std::vector<const char*> extensions;
    for (const char* name : {VK_KHR_SURFACE_EXTENSION_NAME, "VK_KHR_xlib_surface", "VK_KHR_xcb_surface",
                             VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME}) {
        if (has_extension(available, name)) extensions.push_back(name);
    }
    // Given this extension, Mesa's device selection tries to connect, and complains on standard error if it cannot.
    constexpr const char* kWayland = "VK_KHR_wayland_surface";
    if (wayland_is_reachable() && has_extension(available, kWayland)) extensions.push_back(kWayland);
    debug_utils = has_extension(available, VK_EXT_DEBUG_UTILS_EXTENSION_NAME) || config.validation != 0;
    if (debug_utils) extensions.push_back(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);

    const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                        .pEngineName = "Ferry",
                                        .engineVersion = FERRY_VERSION,
                                        .apiVersion = api_version};
    VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    if (has_extension(available, VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME)) {
        info.flags = VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR;
    }

    std::vector<VkValidationFeatureEnableEXT> checks;
    if (config.gpu_validation != 0) checks.push_back(VK_VALIDATION_FEATURE_ENABLE_GPU_ASSISTED_EXT);
    if (config.shader_instrumentation != 0) checks.push_back(VK_VALIDATION_FEATURE_ENABLE_DEBUG_PRINTF_EXT);
    if (FERRY_HAS_FIELD(&config, ferry_config, sync_validation) && config.sync_validation != 0)
        checks.push_back(VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT);
    VkValidationFeaturesEXT validation{.sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
                                       .enabledValidationFeatureCount = static_cast<uint32_t>(checks.size()),
                                       .pEnabledValidationFeatures = checks.data()};
    VkDebugUtilsMessengerCreateInfoEXT messenger_info{
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = forward_message,
        .pUserData = log_target};
    if (config.shader_instrumentation != 0)
        messenger_info.messageSeverity |= VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT;
    // Without it, the layer prints its remarks on the creation of the instance on standard output.
    VkDebugUtilsMessengerCreateInfoEXT creation_messenger = messenger_info;
    if (config.validation != 0) {
        require_validation_layer();
        chain(info, creation_messenger);
        info.enabledLayerCount = 1;
        info.ppEnabledLayerNames = &kValidationLayer;
    }
    if (!checks.empty()) {
        extensions.push_back(VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME);
        chain(info, validation);
    }
    info.enabledExtensionCount = static_cast<uint32_t>(extensions.size());
    info.ppEnabledExtensionNames = extensions.data();

    const VkResult result = vkCreateInstance(&info, nullptr, &handle);
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER) fail(FERRY_ERROR_NOT_FOUND, kNoDriver);
    check(result, "vkCreateInstance");
    fn.load(vkGetInstanceProcAddr, handle);
    owned_ = {handle, {fn.DestroyInstance}};
    if (config.validation == 0) return;

    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    check(fn.CreateDebugUtilsMessengerEXT(handle, &messenger_info, nullptr, &messenger),
          "vkCreateDebugUtilsMessengerEXT");
    messenger_ = {handle, messenger, fn.DestroyDebugUtilsMessengerEXT};
}

Instance::Instance(const ferry_vulkan_device& adopted)
    : handle(static_cast<VkInstance>(adopted.instance)),
      api_version(adopted.api_version),
      debug_utils(adopted.debug_utils != 0) {
    if (api_version < VK_API_VERSION_1_1) {
        fail(FERRY_ERROR_UNSUPPORTED, "the instance's api_version is ", VK_API_VERSION_MAJOR(api_version), ".",
             VK_API_VERSION_MINOR(api_version), "; Ferry needs Vulkan 1.2, or 1.1 with VK_KHR_timeline_semaphore");
    }
    const auto get = reinterpret_cast<PFN_vkGetInstanceProcAddr>(adopted.get_instance_proc_addr);
    fn.load(get != nullptr ? get : vkGetInstanceProcAddr, handle);
}

std::vector<VkPhysicalDevice> Instance::physical_devices() const {
    auto devices = enumerate<VkPhysicalDevice>(fn.EnumeratePhysicalDevices, handle);
    if (devices.empty()) fail(FERRY_ERROR_NOT_FOUND, kNoDriver);
    return devices;
}

} // namespace ferry::vk
