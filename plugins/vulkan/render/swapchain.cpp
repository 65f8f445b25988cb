#include "render/swapchain.hpp"

#include "render/list_encoder.hpp"
#include "render/surface.hpp"

namespace ferry::vk {
namespace {

// A hidden window may hand out no image for as long as it stays hidden.
constexpr uint64_t kAcquireTimeoutNs = 1'000'000'000;

} // namespace

Swapchain::Swapchain(const Context& context, Scheduler& scheduler, RecorderPool& recorders,
                     const ferry_swapchain_desc& desc)
    : context_(context), scheduler_(scheduler), recorders_(recorders), surface_(create_surface(context, desc)) {}

Swapchain::~Swapchain() {
    scheduler_.drain(last_);
}

Owned<VkSemaphore> Swapchain::create_semaphore() const {
    const VkSemaphoreCreateInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
    return context_.create(context_.fn.CreateSemaphore, context_.fn.DestroySemaphore, info, "vkCreateSemaphore");
}

VkSurfaceFormatKHR Swapchain::choose_format(bool encode_srgb) const {
    const auto formats = enumerate<VkSurfaceFormatKHR>(context_.fn.GetPhysicalDeviceSurfaceFormatsKHR,
                                                       context_.adapter.handle, surface_.get());
    for (const VkSurfaceFormatKHR& offered : formats) {
        const bool srgb = offered.format == VK_FORMAT_B8G8R8A8_SRGB || offered.format == VK_FORMAT_R8G8B8A8_SRGB;
        const bool plain = offered.format == VK_FORMAT_B8G8R8A8_UNORM || offered.format == VK_FORMAT_R8G8B8A8_UNORM;
        if (offered.colorSpace == VK_COLOR_SPACE_SRGB_NONLINEAR_KHR && (encode_srgb ? srgb : plain)) return offered;
    }
    fail(FERRY_ERROR_UNSUPPORTED, "the window has no 8-bit ", encode_srgb ? "sRGB" : "UNORM",
         " format; present a texture of the other kind");
}

VkPresentModeKHR Swapchain::choose_mode(bool vsync) const {
    if (vsync) return VK_PRESENT_MODE_FIFO_KHR;
    const auto modes = enumerate<VkPresentModeKHR>(context_.fn.GetPhysicalDeviceSurfacePresentModesKHR,
                                                   context_.adapter.handle, surface_.get());
    for (const VkPresentModeKHR wanted : {VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR}) {
        if (std::find(modes.begin(), modes.end(), wanted) != modes.end()) return wanted;
    }
    return VK_PRESENT_MODE_FIFO_KHR;
}

bool Swapchain::rebuild(const Request& request) {
    VkSurfaceCapabilitiesKHR window{};
    check(context_.fn.GetPhysicalDeviceSurfaceCapabilitiesKHR(context_.adapter.handle, surface_.get(), &window),
          "vkGetPhysicalDeviceSurfaceCapabilitiesKHR");
    VkExtent2D extent = window.currentExtent;
    if (extent.width == UINT32_MAX) {
        extent = {std::clamp(request.width, window.minImageExtent.width, window.maxImageExtent.width),
                  std::clamp(request.height, window.minImageExtent.height, window.maxImageExtent.height)};
    }
    if (extent.width == 0 || extent.height == 0) return false;
    if (!has_all(window.supportedUsageFlags, VK_IMAGE_USAGE_TRANSFER_DST_BIT))
        fail(FERRY_ERROR_UNSUPPORTED, "the window's images cannot be copied to");

    const VkSurfaceFormatKHR format = choose_format(request.encode_srgb);
    // The lowest bit is opaque, where that is offered.
    const VkCompositeAlphaFlagsKHR alpha = window.supportedCompositeAlpha & ~(window.supportedCompositeAlpha - 1);
    const bool upright = has_all(window.supportedTransforms, VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR);
    const VkSwapchainCreateInfoKHR info{
        .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
        .surface = surface_.get(),
        .minImageCount =
            std::min(window.minImageCount + 1, window.maxImageCount != 0 ? window.maxImageCount : UINT32_MAX),
        .imageFormat = format.format,
        .imageColorSpace = format.colorSpace,
        .imageExtent = extent,
        .imageArrayLayers = 1,
        .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
        .preTransform = upright ? VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR : window.currentTransform,
        .compositeAlpha = static_cast<VkCompositeAlphaFlagBitsKHR>(alpha),
        .presentMode = choose_mode(request.vsync),
        .clipped = VK_TRUE};

    {
        Scheduler::Lock lock = scheduler_.lock();
        scheduler_.wait(lock, last_, FERRY_FOREVER);
    }
    built_for_.reset();
    handle_ = {};
    images_.clear();
    handle_ =
        context_.create(context_.fn.CreateSwapchainKHR, context_.fn.DestroySwapchainKHR, info, "vkCreateSwapchainKHR");
    for (VkImage image : enumerate<VkImage>(context_.fn.GetSwapchainImagesKHR, context_.device, handle_.get())) {
        images_.push_back({image, create_semaphore()});
    }
    extent_ = extent;
    built_for_ = request;
    return true;
}

Swapchain::Acquisition& Swapchain::free_acquisition() {
    scheduler_.recycle();
    for (Acquisition& acquisition : acquisitions_) {
        if (scheduler_.done(acquisition.waiter)) return acquisition;
    }
    acquisitions_.push_back({create_semaphore()});
    return acquisitions_.back();
}

Ticket Swapchain::present(const ferry_swapchain_desc& desc, Texture& texture) {
    scheduler_.check_alive();
    const Request request{desc.width, desc.height, desc.no_vsync == 0, texture.numeric == Numeric::LinearLight};
    // A window that changes again between the rebuild and the acquire just misses this frame.
    for (int attempt = 0; attempt < 2; ++attempt) {
        if (built_for_ != request && !rebuild(request)) break;
        Acquisition& acquisition = free_acquisition();
        uint32_t index = 0;
        const VkResult result = context_.fn.AcquireNextImageKHR(context_.device, handle_.get(), kAcquireTimeoutNs,
                                                                acquisition.semaphore.get(), VK_NULL_HANDLE, &index);
        if (result == VK_TIMEOUT || result == VK_NOT_READY) break;
        if (result == VK_ERROR_OUT_OF_DATE_KHR || result == VK_SUBOPTIMAL_KHR) built_for_.reset();
        if (result == VK_ERROR_OUT_OF_DATE_KHR) continue;
        check(result, "vkAcquireNextImageKHR");
        try {
            return show(texture, index, acquisition);
        } catch (...) {
            // The semaphore may stay signalled and the image acquired, so neither is used again.
            acquisition.waiter.value = UINT64_MAX;
            built_for_.reset();
            throw;
        }
    }
    return {};
}

Ticket Swapchain::show(Texture& texture, uint32_t index, Acquisition& acquisition) {
    const Image& image = images_[index];
    RecorderPool::Lease recorder = recorders_.take(1);
    const CommandBuffer& commands = recorder->commands;
    const VkImageSubresourceRange first_mip{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
    const auto change_layout = [&](VkImageLayout from, VkImageLayout to, Audience audience) {
        VkImageMemoryBarrier transition = texture.transition(first_mip, from, to);
        transition.image = image.handle;
        commands.barrier(audience, {&transition, 1});
    };
    recorder->hazards.use(texture, Access::Read, first_mip, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
    recorder->hazards.begin_step(commands);
    change_layout(VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, Audience::Copies);
    const VkExtent3D from = texture.extent(0);
    const VkImageSubresourceLayers first{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkImageBlit blit{first, {{}, corner(from)}, first, {{}, corner({extent_.width, extent_.height, 1})}};
    const bool scales = from.width != extent_.width || from.height != extent_.height;
    context_.fn.CmdBlitImage(commands.handle(), texture.image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, image.handle,
                             VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &blit,
                             scales && texture.filterable ? VK_FILTER_LINEAR : VK_FILTER_NEAREST);
    change_layout(VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR, Audience::Gpu);

    VkSemaphore drawn = image.drawn.get();
    const auto describe = [&texture] { return "present " + texture.name; };
    const auto no_detail = [] { return std::string(); };
    last_ = acquisition.waiter = submit_recording(scheduler_, std::move(recorder), describe, no_detail,
                                                  {.wait = acquisition.semaphore.get(), .signal = drawn});

    VkSwapchainKHR swapchain = handle_.get();
    const VkPresentInfoKHR info{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                                .waitSemaphoreCount = 1,
                                .pWaitSemaphores = &drawn,
                                .swapchainCount = 1,
                                .pSwapchains = &swapchain,
                                .pImageIndices = &index};
    const VkResult result =
        scheduler_.presenting([&] { return context_.fn.QueuePresentKHR(context_.graphics.handle, &info); });
    // A present has no fence, and holds its semaphore and its image after the blit is done. Work queued behind it is
    // the one sign that they may be destroyed, short of waiting for the whole queue.
    last_ = submit_recording(scheduler_, recorders_.take(0), describe, no_detail);
    if (result == VK_ERROR_OUT_OF_DATE_KHR || result == VK_SUBOPTIMAL_KHR) {
        built_for_.reset();
    } else {
        check(result, "vkQueuePresentKHR");
    }
    return last_;
}

} // namespace ferry::vk
