#pragma once

#include "upload/resources.hpp"

namespace ferry::host {

struct Swapchain {
    PluginObject<ferry_plugin_swapchain> native;
    std::mutex present_mutex; ///< One present at a time.
    std::mutex desc_mutex;    ///< Apart, so that a resize does not wait for a present.
    ferry_swapchain_desc desc{};
};

} // namespace ferry::host
