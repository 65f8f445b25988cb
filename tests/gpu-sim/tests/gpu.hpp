// A plain Vulkan program in miniature, for testing the layer without libferry.
#pragma once

#include <gtest/gtest.h>
#include <vulkan/vulkan.h>

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <optional>
#include <span>

#include "gpu-sim/control.hpp"

namespace ferry::sim::test {

/// Throws unless the result is VK_SUCCESS.
void require(VkResult result);

inline bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

/// Sets an environment variable for a scope; null unsets it.
class Variable {
public:
    Variable(const char* name, const char* value);
    Variable(const Variable&) = delete;
    Variable& operator=(const Variable&) = delete;
    ~Variable();

private:
    const char* name_;
    std::optional<std::string> before_;
};

class TemporaryFile {
public:
    explicit TemporaryFile(std::string_view text);
    TemporaryFile(const TemporaryFile&) = delete;
    TemporaryFile& operator=(const TemporaryFile&) = delete;
    ~TemporaryFile();

    std::string path;
};

struct Buffer {
    VkBuffer handle = VK_NULL_HANDLE;
    VkDeviceMemory memory = VK_NULL_HANDLE;
    std::span<uint8_t> bytes; ///< Empty unless the memory is host-visible.
};

struct Point {
    VkSemaphore semaphore = VK_NULL_HANDLE;
    uint64_t value = 0;
};

struct Batch {
    uint32_t family = 0;
    uint32_t queue = 0;
    VkCommandBuffer commands = VK_NULL_HANDLE;
    Point wait;
    Point signal;
    VkFence fence = VK_NULL_HANDLE;
};

struct Setup {
    Options options{.validation = true};
    std::vector<const char*> layers;
    std::vector<const char*> instance_extensions;
    std::vector<const char*> device_extensions;
};

/// For tests that break a rule on purpose.
inline const Setup unvalidated{.options = {}};

/// An instance and a device with up to two queues of each family. It destroys what it made, and fails the test if a
/// violation or a validation message was left unclaimed.
class Gpu {
public:
    explicit Gpu(const std::string& name_or_file, const Setup& setup = {});
    Gpu(const Gpu&) = delete;
    Gpu& operator=(const Gpu&) = delete;
    ~Gpu();

    bool offers(std::string_view extension) const;
    VkPhysicalDeviceProperties properties() const;
    VkQueue queue(uint32_t family, uint32_t index = 0) const;

    VkResult allocate(uint32_t type, VkDeviceSize size, VkDeviceMemory* out = nullptr, const void* chain = nullptr);
    Buffer buffer(uint32_t type, VkDeviceSize size);
    /// Two-dimensional, optimal-tiled and bound to the first type it accepts. Shared if `families` has entries.
    VkImage image(uint32_t side, VkFormat format = VK_FORMAT_R8G8B8A8_UNORM, std::vector<uint32_t> families = {},
                  VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
    uint32_t accepted_types(VkImage image) const;
    VkFence fence();
    VkSemaphore semaphore(VkSemaphoreType type = VK_SEMAPHORE_TYPE_TIMELINE);
    uint64_t value(VkSemaphore timeline) const;

    VkCommandBuffer record(uint32_t family, const std::function<void(VkCommandBuffer)>& commands);
    VkCommandBuffer copy(const Buffer& from, const Buffer& to, VkDeviceSize size, uint32_t family = 0);
    /// Lets the host see what earlier commands have written.
    VkCommandBuffer host_barrier();
    VkResult submit(const Batch& batch) const;
    VkResult wait(Point point, uint64_t timeout = UINT64_MAX) const;
    VkResult wait(VkFence done, uint64_t timeout = UINT64_MAX) const;
    /// Submits through the original vkQueueSubmit and waits.
    void run(VkCommandBuffer commands, uint32_t family = 0);

    /// Whether the oldest unclaimed violation has this text.
    testing::AssertionResult claim_violation(std::string_view part);
    void on_exit(std::function<void()> action) { cleanup_.push_back(std::move(action)); }

    template <class Function>
    Function function(const char* name) const {
        return reinterpret_cast<Function>(vkGetDeviceProcAddr(device, name));
    }

    Profile profile;
    Device control = Device::next();
    VkInstance instance = VK_NULL_HANDLE;
    VkPhysicalDevice adapter = VK_NULL_HANDLE;
    VkDevice device = VK_NULL_HANDLE;
    std::vector<std::string> validation_messages;

private:
    void create_instance(const Setup& setup);
    void create_device(const Setup& setup);

    VkDebugUtilsMessengerEXT messenger_ = VK_NULL_HANDLE;
    std::vector<std::function<void()>> cleanup_;
    std::size_t claimed_violations_ = 0;
};

/// A barrier over a whole colour image that orders everything; it transfers ownership if the families differ.
void transition(VkCommandBuffer commands, VkImage image, VkImageLayout from, VkImageLayout to,
                uint32_t from_family = VK_QUEUE_FAMILY_IGNORED, uint32_t to_family = VK_QUEUE_FAMILY_IGNORED);

inline VkBufferImageCopy square(int32_t offset, uint32_t side) {
    return {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
            .imageOffset = {offset, offset, 0},
            .imageExtent = {side, side, 1}};
}

inline bool all_equal(std::span<const uint8_t> bytes, uint8_t value) {
    return std::count(bytes.begin(), bytes.end(), value) == std::ssize(bytes);
}

inline void fill(std::span<uint8_t> bytes, uint8_t value) {
    std::fill(bytes.begin(), bytes.end(), value);
}

// Memory types and queue families of the profiles that most tests use.
namespace mali {
inline constexpr uint32_t uncached = 0, non_coherent = 1;
}
namespace small_bar {
inline constexpr uint32_t video = 1, upload = 3, cached = 4, bar = 5, transfer_family = 1;
}

} // namespace ferry::sim::test
