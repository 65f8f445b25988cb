#pragma once

#include "render/recorder.hpp"

namespace ferry::vk {

/// Shows textures by blitting them to a window's images, which it remakes whenever the window or the request changes.
class Swapchain {
public:
    Swapchain(const Context& context, Scheduler& scheduler, RecorderPool& recorders, const ferry_swapchain_desc& desc);
    ~Swapchain();

    Ticket present(const ferry_swapchain_desc& desc, Texture& texture);

private:
    struct Request {
        uint32_t width = 0;
        uint32_t height = 0;
        bool vsync = false;
        bool encode_srgb = false;

        bool operator==(const Request&) const = default;
    };
    struct Image {
        VkImage handle;
        Owned<VkSemaphore> drawn;
    };
    struct Acquisition {
        Owned<VkSemaphore> semaphore;
        Ticket waiter; ///< The semaphore is free again once this is done.
    };

    [[nodiscard]] Owned<VkSemaphore> create_semaphore() const;
    [[nodiscard]] VkSurfaceFormatKHR choose_format(bool encode_srgb) const;
    [[nodiscard]] VkPresentModeKHR choose_mode(bool vsync) const;
    /// Returns false if the window has no area.
    bool rebuild(const Request& request);
    Acquisition& free_acquisition();
    Ticket show(Texture& texture, uint32_t index, Acquisition& acquisition);

    const Context& context_;
    Scheduler& scheduler_;
    RecorderPool& recorders_;
    Owned<VkSurfaceKHR, VkInstance> surface_;
    std::vector<Acquisition> acquisitions_;
    std::vector<Image> images_;
    Owned<VkSwapchainKHR> handle_;
    std::optional<Request> built_for_;
    VkExtent2D extent_{};
    Ticket last_;
};

} // namespace ferry::vk
