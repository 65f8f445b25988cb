#include "tables/device.hpp"

namespace ferry::vk {
namespace {

std::atomic<const Route*> module_route{nullptr};

const void* get_interface(const char* id) {
    const std::string_view name = id;
    if (name == FERRY_UPLOAD_INTERFACE) return &kUploadTable;
    if (name == FERRY_FENCE_INTERFACE) return &kFenceTable;
    if (name == FERRY_PARTS_INTERFACE) return &kPartsTable;
    if (name == FERRY_MEMORY_INTERFACE) return &kMemoryTable;
    if (name == FERRY_RENDER_INTERFACE) return &kRenderTable;
    if (name == FERRY_PRESENT_INTERFACE) return &kPresentTable;
    return name == FERRY_VULKAN_INTERFACE ? &kVulkanTable : nullptr;
}

ferry_result list_adapters(void (*visit)(void*, const ferry_adapter_info*), void* context) {
    return guarded(nullptr, [&] {
        const Instance instance(ferry_config{}, nullptr);
        for (const Adapter& adapter : all_adapters(instance)) {
            const ferry_adapter_info info = adapter.describe(active_route());
            visit(context, &info);
        }
    });
}

void get_info(Device* device, ferry_device_info* out) {
    const Context& context = device->context;
    const VkPhysicalDeviceLimits& limits = context.limits();
    const bool presents = context.enabled.swapchain_extension != VK_FALSE && context.fn.DestroySurfaceKHR != nullptr;
    const bool renders = context.enabled.dynamicRendering != VK_FALSE && context.fn.CmdBeginRendering != nullptr;
    const ferry_device_info info{
        FERRY_INIT(ferry_device_info),
        .interfaces = FERRY_INTERFACE_VULKAN | FERRY_INTERFACE_PARTS | FERRY_INTERFACE_MEMORY |
                      (renders ? uint32_t{FERRY_INTERFACE_RENDER} : 0U) |
                      (presents ? uint32_t{FERRY_INTERFACE_PRESENT} : 0U),
        .max_buffer_size = align_down(context.adapter.max_allocation, kMiB),
        .max_texture_size_2d = limits.maxImageDimension2D,
        .max_texture_size_3d = limits.maxImageDimension3D,
        .max_texture_size_cube = limits.maxImageDimensionCube,
        .max_texture_layers = limits.maxImageArrayLayers,
        .uniform_alignment = static_cast<uint32_t>(limits.minUniformBufferOffsetAlignment),
        .storage_alignment = static_cast<uint32_t>(limits.minStorageBufferOffsetAlignment),
        .max_uniform_range = limits.maxUniformBufferRange,
        .max_storage_range = limits.maxStorageBufferRange,
        .max_color_targets = limits.maxColorAttachments,
        .max_dispatch_groups = std::min({limits.maxComputeWorkGroupCount[0], limits.maxComputeWorkGroupCount[1],
                                         limits.maxComputeWorkGroupCount[2]})};
    ferry_plugin_fill(out, &info);
}

void get_counters(Device* device, ferry_counters* out) {
    const Counters& counted = device->context.counters;
    const Scheduler::Lock lock = device->scheduler.lock_even_if_lost();
    ferry_counters counters{FERRY_INIT(ferry_counters),
                            .bytes_staged = counted.bytes_staged.value(),
                            .bytes_in_place = counted.bytes_in_place.value(),
                            .bytes_imported = counted.bytes_imported.value(),
                            .submits = counted.submits.value(),
                            .transfer_submits = counted.transfer_submits.value(),
                            .barriers = counted.barriers.value(),
                            .copy_regions = counted.copy_regions.value(),
                            .driver_allocations = counted.driver_allocations.value(),
                            .cpu_waits = counted.cpu_waits.value(),
                            .staging_bytes = device->ring.capacity(),
                            .staging_in_use = device->ring.in_use(),
                            .staging_peak = device->ring.peak()};
    for (const uint64_t bytes : device->heaps.held()) counters.memory_bytes += bytes;
    ferry_plugin_fill(out, &counters);
}

ferry_plugin make_table(const Route& route) {
    module_route = &route;
    return {FERRY_INIT(ferry_plugin),
            .abi_version = FERRY_ABI_VERSION,
            .version = FERRY_VERSION,
            .name = route.name,
            .description = route.description,
            .init = [](const ferry_host* services) -> ferry_result {
                host = services;
                return FERRY_OK;
            },
            .get_interface = get_interface,
            .list_adapters = list_adapters,
            .device_create =
                [](const ferry_plugin_device_desc* desc, Device** device) {
                    return guarded(nullptr, [&] { *device = new Device(active_route(), *desc); });
                },
            .device_destroy = [](Device* device) { delete device; },
            .device_get_info = get_info,
            .device_get_adapter =
                [](Device* device, ferry_adapter_info* out) {
                    const ferry_adapter_info info =
                        device->context.adapter.describe(active_route(), device->heaps.held());
                    ferry_plugin_fill(out, &info);
                },
            .device_get_counters = get_counters,
            .device_lose = [](Device* device,
                              const char* reason) { guarded(nullptr, [&] { device->scheduler.lose(reason, false); }); },
            .device_get_loss =
                [](Device* device, ferry_loss_report* out) {
                    const Scheduler::Lock lock = device->scheduler.lock_even_if_lost();
                    const ferry_loss_report report = device->scheduler.trail().report();
                    ferry_plugin_fill(out, &report);
                }};
}

} // namespace

const Route& active_route() {
    return *module_route;
}

ferry_result report_exception(Device* device) noexcept {
    try {
        throw;
    } catch (const Error& error) {
        if (error.code() == FERRY_ERROR_DEVICE_LOST && device != nullptr) {
            guarded(nullptr, [&] { device->scheduler.lose(error.what(), true); });
        }
        host->set_error(error.what());
        return error.code();
    } catch (const std::bad_alloc&) {
        host->set_error("the system is out of memory");
        return FERRY_ERROR_OUT_OF_MEMORY;
    } catch (const std::exception& error) {
        host->set_error(error.what());
        return FERRY_ERROR_DRIVER;
    }
}

const ferry_plugin* plugin_for(const Route& route) {
    static const ferry_plugin table = make_table(route);
    return &table;
}

} // namespace ferry::vk
