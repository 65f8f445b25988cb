// vulkan.h and present.h
#include "harness/renderer.hpp"
#include "misuse/arguments.hpp"

namespace ferry::test {
namespace {

ferry_vulkan_device own_renderer(Arguments& a) {
    ferry_vulkan_device vulkan = (*a.keep(std::make_shared<Renderer>()))->description();
    vulkan.instance = a.required(vulkan.instance);
    vulkan.physical_device = a.required(vulkan.physical_device);
    return vulkan;
}

ferry_result adopt_and_destroy(Arguments& a) {
    ferry_vulkan_device vulkan = own_renderer(a);
    vulkan.device = a.required(vulkan.device);
    vulkan.create_info = a.required(vulkan.create_info);
    vulkan.queue = a.required(vulkan.queue);
    vulkan.queue_family = a.value<std::uint32_t>(0, {1, UINT32_MAX});
    vulkan.unlock_queue = a.required(vulkan.unlock_queue);
    const ferry_device_desc desc{.adapter = a.value<std::uint32_t>(0, {1}), .shared = a.value<ferry_bool>(0, {1})};
    auto* device = a.out<ferry_device>();
    const ferry_result result = ferry_vulkan_adopt(a.sized(desc, Zero::is_allowed), a.sized(vulkan), device);
    return result == FERRY_OK ? ferry_device_destroy(*device) : result;
}

ferry_part range_of_a_buffer(Arguments& a) {
    return {.buffer = a.buffer(),
            .offset = a.u64(256, Arguments::buffer_size - 63),
            .size = a.u64(64, Arguments::buffer_size - 255),
            .mip = a.u32(0, 1)};
}

ferry_part mips_of_a_texture(Arguments& a) {
    return {.offset = a.u64(0, 1),
            .texture = a.texture(),
            .mip = a.u32(0, 1),
            .mips = a.u32(1, 2),
            .layer = a.u32(0, 1),
            .layers = a.u32(1, 2)};
}

ferry_vulkan_use resources_used(Arguments& a, const ferry_part& part) {
    return {.buffer_count = a.value<std::uint32_t>(1, {UINT32_MAX}),
            .texture_count = 1,
            .buffers = a.out(a.buffer()),
            .textures = a.out(a.texture()),
            .parts = a.sized(part),
            .part_count = a.value<std::uint32_t>(1, {UINT32_MAX})};
}

// The work that it declares is a finished upload of Ferry's own.
const ferry_vulkan_use* any_use(Arguments& a) {
    ferry_fence fence{};
    ferry_vulkan_use use = resources_used(a, range_of_a_buffer(a));
    must(ferry_device_flush(a.own(), &fence));
    must(ferry_vulkan_get_semaphore(a.own(), fence, &use.semaphore, &use.value));
    use.semaphore = a.value<std::uint64_t>(use.semaphore, {0});
    return a.sized(use);
}

// It wraps bytes far past the end of one of Ferry's VkBuffers, and never uses them.
ferry_result wrap_buffer(Arguments& a) {
    ferry_vulkan_buffer native{FERRY_INIT(ferry_vulkan_buffer)};
    must(ferry_vulkan_get_buffer(a.own(), make_buffer(a.own(), Bytes(64)), &native, nullptr));
    static std::uint64_t unused = std::uint64_t{1} << 32U;
    native.offset = unused += 64;
    native.sharing = a.u32(0, 3);
    native.buffer = a.value<std::uint64_t>(native.buffer, {0});
    native.offset = a.value<std::uint64_t>(native.offset, {UINT64_MAX - 15});
    const ferry_buffer_desc desc{.size = a.value<std::uint64_t>(64, {0, UINT64_MAX}),
                                 .data = a.value<const void*>(nullptr, {&native})};
    return ferry_vulkan_wrap_buffer(a.device(), a.sized(desc), a.sized(native), a.out<ferry_buffer>());
}

ferry_result wrap_image(Arguments& a) {
    ferry_vulkan_image native{FERRY_INIT(ferry_vulkan_image)};
    must(ferry_vulkan_get_image(a.own(), make_texture(a.own(), 4), &native, nullptr));
    const std::uint32_t current = native.layout;
    // An image of Ferry's would be refused. This one does not exist, and being at rest it is never touched.
    native.image += 1;
    native.sharing = a.u32(0, 3);
    native.block_width = a.value<std::uint16_t>(0, {4});
    native.image = a.value<std::uint64_t>(native.image, {0});
    native.layout = a.value<std::uint32_t>(current, {VK_IMAGE_LAYOUT_PREINITIALIZED});
    const ferry_texture_desc desc{.width = a.u32(4, 1U << 20U), .height = 4};
    return ferry_vulkan_wrap_image(a.device(), a.sized(desc), a.sized(native), current, a.out<ferry_texture>());
}

// These tests open no window, so the nearest thing to a sound swapchain is the zero handle.
ferry_swapchain no_swapchain(Arguments& a) {
    return {a.value<std::uint64_t>(0, {a.own().id, make_texture(a.own(), 1).id, UINT64_MAX})};
}

Call without_a_window(Call call, ferry_result result) {
    call.when_sound = result;
    return call;
}

} // namespace

std::vector<Call> interop_calls() {
    return {
        FERRY_CALL(ferry_vulkan_list_requirements, a.sized<ferry_device_desc>({}, Zero::is_allowed),
                   a.sized(own_renderer(a)), a.sized<ferry_vulkan_requirement>({}, Zero::is_allowed), a.out(1U)),
        {"ferry_vulkan_adopt", adopt_and_destroy},
        FERRY_CALL(ferry_vulkan_get_device, a.device(), a.sized<ferry_vulkan_device>()),
        FERRY_CALL(ferry_vulkan_get_buffer, a.device(), a.buffer(), a.sized<ferry_vulkan_buffer>(), nullptr),
        FERRY_CALL(ferry_vulkan_get_image, a.device(), a.texture(), a.sized<ferry_vulkan_image>(), nullptr),
        FERRY_CALL(ferry_vulkan_get_semaphore, a.device(), a.fence(), a.out<std::uint64_t>(), a.out<std::uint64_t>()),
        FERRY_CALL(ferry_vulkan_prepare_submit, a.device(),
                   a.sized(resources_used(a, mips_of_a_texture(a)), Zero::is_allowed), a.fence(),
                   a.sized<ferry_vulkan_waits>()),
        FERRY_CALL(ferry_vulkan_declare_submit, a.device(), any_use(a), nullptr),
        FERRY_CALL(ferry_vulkan_declare_use, a.device(), any_use(a), nullptr),
        {"ferry_vulkan_wrap_buffer", wrap_buffer},
        {"ferry_vulkan_wrap_image", wrap_image},

        without_a_window(
            FERRY_CALL(ferry_swapchain_create, a.device(), a.sized(ferry_swapchain_desc{.window_system = a.u32(0, 2)}),
                       a.out<ferry_swapchain>()),
            FERRY_ERROR_INVALID_ARGUMENT),
        FERRY_CALL(ferry_swapchain_destroy, a.device(), no_swapchain(a)),
        without_a_window(FERRY_CALL(ferry_swapchain_configure, a.device(), no_swapchain(a), 1, 1, 0),
                         FERRY_ERROR_INVALID_HANDLE),
        without_a_window(FERRY_CALL(ferry_present, a.device(), no_swapchain(a), a.texture(), nullptr),
                         FERRY_ERROR_INVALID_HANDLE),
    };
}

} // namespace ferry::test
