/* An ordinary Vulkan program, with its own device and command buffers, that uses Ferry only for uploads.
 * A copy into host memory stands in for its draw, so that it can check what the GPU saw. */
#include <ferry/ferry.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan.h>

enum { MESH_SIZE = 1 << 20, MAX_FAMILIES = 16, MAX_REQUIREMENTS = 32 };

typedef struct renderer {
    VkInstance instance;
    VkPhysicalDevice adapter;
    VkDevice device;
    VkQueue queue;
    pthread_mutex_t queue_mutex;
    uint32_t family;
    VkCommandPool pool;
    VkSemaphore timeline;
    VkBuffer result;
    VkDeviceMemory result_memory;
} renderer;

static void vulkan_check(VkResult result) {
    if (result >= 0) return;
    fprintf(stderr, "Vulkan failed with %d\n", result);
    exit(1);
}

static void check(ferry_result result) {
    if (result == FERRY_OK) return;
    fprintf(stderr, "%s\n", ferry_last_error());
    exit(1);
}

static void lock_queue(void* mutex, void* queue) {
    (void)queue;
    pthread_mutex_lock(mutex);
}

static void unlock_queue(void* mutex, void* queue) {
    (void)queue;
    pthread_mutex_unlock(mutex);
}

/* The first family with all of `wanted` and none of `unwanted`, or VK_QUEUE_FAMILY_IGNORED. */
static uint32_t find_family(VkPhysicalDevice adapter, VkQueueFlags wanted, VkQueueFlags unwanted) {
    VkQueueFamilyProperties families[MAX_FAMILIES];
    uint32_t count = MAX_FAMILIES;
    vkGetPhysicalDeviceQueueFamilyProperties(adapter, &count, families);
    for (uint32_t i = 0; i < count; ++i) {
        if ((families[i].queueFlags & (wanted | unwanted)) == wanted) return i;
    }
    return VK_QUEUE_FAMILY_IGNORED;
}

static void create_instance(renderer* app) {
    const VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2};
    const VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    uint32_t one = 1;
    vulkan_check(vkCreateInstance(&info, NULL, &app->instance));
    vulkan_check(vkEnumeratePhysicalDevices(app->instance, &one, &app->adapter));
    if (one == 0) vulkan_check(VK_ERROR_INCOMPATIBLE_DRIVER);
}

/* Step 1: ask Ferry what to enable, create the VkDevice, and let Ferry adopt it. */
static ferry_device create_device(renderer* app) {
    app->family = find_family(app->adapter, VK_QUEUE_GRAPHICS_BIT, 0);
    ferry_vulkan_device vulkan = {FERRY_INIT(ferry_vulkan_device), .api_version = VK_API_VERSION_1_2,
                                  .instance = app->instance, .physical_device = app->adapter,
                                  .queue_family = app->family};
    ferry_vulkan_requirement needs[MAX_REQUIREMENTS] = {{FERRY_INIT(ferry_vulkan_requirement)}};
    uint32_t count = MAX_REQUIREMENTS;
    check(ferry_vulkan_list_requirements(NULL, &vulkan, needs, &count));
    for (uint32_t i = 0; i < count && i < MAX_REQUIREMENTS; ++i) {
        printf("%s %s: %s\n", needs[i].required ? "required" : "optional", needs[i].name, needs[i].purpose);
    }

    const uint32_t transfer =
        find_family(app->adapter, VK_QUEUE_TRANSFER_BIT, VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT);
    const float priority = 1;
    const VkDeviceQueueCreateInfo queues[] = {
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueFamilyIndex = app->family, 1, &priority},
        {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueFamilyIndex = transfer, 1, &priority}};
    const VkPhysicalDeviceVulkan12Features features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                                       .timelineSemaphore = VK_TRUE};
    const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features,
                                     .queueCreateInfoCount = transfer == VK_QUEUE_FAMILY_IGNORED ? 1 : 2, queues};
    vulkan_check(vkCreateDevice(app->adapter, &info, NULL, &app->device));
    vkGetDeviceQueue(app->device, app->family, 0, &app->queue);
    if (transfer != VK_QUEUE_FAMILY_IGNORED) {
        VkQueue transfer_queue;
        vkGetDeviceQueue(app->device, transfer, 0, &transfer_queue);
        vulkan.transfer_queue = transfer_queue;
        vulkan.transfer_family = transfer;
    }

    vulkan.device = app->device;
    vulkan.create_info = &info;
    vulkan.queue = app->queue;
    /* Ferry may submit from threads of its own, so even a program with one thread needs the lock. */
    vulkan.lock_queue = lock_queue;
    vulkan.unlock_queue = unlock_queue;
    vulkan.user = &app->queue_mutex;
    ferry_device uploader;
    check(ferry_vulkan_adopt(NULL, &vulkan, &uploader));
    return uploader;
}

static void create_frame_objects(renderer* app) {
    const VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, .queueFamilyIndex = app->family};
    const VkSemaphoreTypeCreateInfo timeline = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                                .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
    const VkSemaphoreCreateInfo semaphore = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, .pNext = &timeline};
    const VkBufferCreateInfo buffer = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = MESH_SIZE,
                                       .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    vulkan_check(vkCreateCommandPool(app->device, &pool, NULL, &app->pool));
    vulkan_check(vkCreateSemaphore(app->device, &semaphore, NULL, &app->timeline));
    vulkan_check(vkCreateBuffer(app->device, &buffer, NULL, &app->result));

    VkMemoryRequirements needs;
    VkPhysicalDeviceMemoryProperties memory;
    vkGetBufferMemoryRequirements(app->device, app->result, &needs);
    vkGetPhysicalDeviceMemoryProperties(app->adapter, &memory);
    /* Vulkan promises every buffer a type that is coherent, and so host-visible. */
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = needs.size};
    while (!(needs.memoryTypeBits >> allocation.memoryTypeIndex & 1U) ||
           !(memory.memoryTypes[allocation.memoryTypeIndex].propertyFlags & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)) {
        ++allocation.memoryTypeIndex;
    }
    vulkan_check(vkAllocateMemory(app->device, &allocation, NULL, &app->result_memory));
    vulkan_check(vkBindBufferMemory(app->device, app->result, app->result_memory, 0));
}

static VkCommandBuffer record(const renderer* app, const ferry_vulkan_buffer* mesh) {
    const VkCommandBufferAllocateInfo one = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = app->pool,
                                             .commandBufferCount = 1};
    const VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    const VkBufferCopy range = {.srcOffset = mesh->offset, .size = MESH_SIZE};
    const VkMemoryBarrier to_host = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                     .dstAccessMask = VK_ACCESS_HOST_READ_BIT};
    VkCommandBuffer commands;
    vulkan_check(vkAllocateCommandBuffers(app->device, &one, &commands));
    vulkan_check(vkBeginCommandBuffer(commands, &begin));
    vkCmdCopyBuffer(commands, (VkBuffer)mesh->buffer, app->result, 1, &range);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0, NULL,
                         0, NULL);
    vulkan_check(vkEndCommandBuffer(commands));
    return commands;
}

/* Step 2: make the submit wait for the upload on the GPU. Step 3: tell Ferry about the submit. */
static void draw(renderer* app, ferry_device uploader, const ferry_vulkan_buffer* mesh, ferry_fence uploaded,
                 uint64_t frame) {
    VkCommandBuffer commands = record(app, mesh);
    ferry_vulkan_waits waits = {FERRY_INIT(ferry_vulkan_waits)};
    check(ferry_vulkan_prepare_submit(uploader, NULL, uploaded, &waits));
    VkSemaphore semaphores[FERRY_VULKAN_MAX_WAITS];
    VkPipelineStageFlags stages[FERRY_VULKAN_MAX_WAITS];
    for (uint32_t i = 0; i < waits.count; ++i) {
        semaphores[i] = (VkSemaphore)waits.semaphores[i];
        stages[i] = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
    }
    const VkTimelineSemaphoreSubmitInfo values = {
        VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, NULL, waits.count, waits.values, 1, &frame};
    const VkSubmitInfo submit = {
        VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, waits.count, semaphores, stages, 1, &commands, 1, &app->timeline};
    pthread_mutex_lock(&app->queue_mutex);
    vulkan_check(vkQueueSubmit(app->queue, 1, &submit, VK_NULL_HANDLE));
    pthread_mutex_unlock(&app->queue_mutex);

    const ferry_vulkan_use use = {FERRY_INIT(ferry_vulkan_use), .semaphore = (uint64_t)app->timeline, .value = frame};
    check(ferry_vulkan_declare_submit(uploader, &use, NULL));
}

static int frame_saw(const renderer* app, uint64_t frame, const void* expected) {
    const VkSemaphoreWaitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, .semaphoreCount = 1, &app->timeline,
                                      &frame};
    void* seen;
    vulkan_check(vkWaitSemaphores(app->device, &wait, UINT64_MAX));
    vulkan_check(vkMapMemory(app->device, app->result_memory, 0, MESH_SIZE, 0, &seen));
    const int same = memcmp(seen, expected, MESH_SIZE) == 0;
    vkUnmapMemory(app->device, app->result_memory);
    printf("frame %d saw the %s bytes\n", (int)frame, same ? "right" : "wrong");
    return same;
}

static void destroy(const renderer* app) {
    vkDestroyBuffer(app->device, app->result, NULL);
    vkFreeMemory(app->device, app->result_memory, NULL);
    vkDestroySemaphore(app->device, app->timeline, NULL);
    vkDestroyCommandPool(app->device, app->pool, NULL);
    vkDestroyDevice(app->device, NULL);
    vkDestroyInstance(app->instance, NULL);
}

int main(void) {
    static unsigned char before[MESH_SIZE];
    static unsigned char after[MESH_SIZE];
    for (size_t i = 0; i < MESH_SIZE; ++i) {
        before[i] = (unsigned char)(i % 251);
        after[i] = (unsigned char)(i % 241);
    }

    renderer app = {.queue_mutex = PTHREAD_MUTEX_INITIALIZER};
    create_instance(&app);
    const ferry_device uploader = create_device(&app);
    create_frame_objects(&app);
    ferry_adapter_info adapter = {FERRY_INIT(ferry_adapter_info)};
    check(ferry_device_get_adapter(uploader, &adapter));
    printf("uploading with %s on %s\n", adapter.backend, adapter.name);

    const ferry_buffer_desc desc = {FERRY_INIT(ferry_buffer_desc), .usage = FERRY_USAGE_VERTEX, .size = MESH_SIZE,
                                    .data = before, .name = "mesh"};
    ferry_buffer mesh;
    ferry_fence uploaded;
    ferry_vulkan_buffer native = {FERRY_INIT(ferry_vulkan_buffer)};
    check(ferry_buffer_create(uploader, &desc, &mesh, &uploaded));
    check(ferry_vulkan_get_buffer(uploader, mesh, &native, NULL));
    draw(&app, uploader, &native, uploaded, 1);
    /* Neither this write nor the destruction below waits, and neither harms the frame in flight. */
    check(ferry_buffer_write(uploader, mesh, 0, after, MESH_SIZE, 0, &uploaded));
    int right = frame_saw(&app, 1, before);
    draw(&app, uploader, &native, uploaded, 2);
    check(ferry_buffer_destroy(uploader, mesh));
    right &= frame_saw(&app, 2, after);

    check(ferry_device_destroy(uploader));
    destroy(&app);
    return !right;
}
