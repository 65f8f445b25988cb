#pragma once

#include <functional>

#include "harness/surroundings.hpp"
#include "modules/hook.h"

namespace ferry::test {

/// A device whose plugin calls `inside` in the midst of each buffer creation. The caller destroys it.
inline ferry_device make_hooked_device(std::function<void()>& inside) {
    const fixture_hook hook{[](void* user) { (*static_cast<std::function<void()>*>(user))(); }, &inside};
    const ferry_feature feature{FERRY_INIT(ferry_feature), .data_size = sizeof hook, .name = "hook", .data = &hook};
    const Factory factory(fixture("v1/permissive.so"),
                          {FERRY_INIT(ferry_config), .feature_count = 1, .features = &feature});
    const ferry_device_desc desc{FERRY_INIT(ferry_device_desc), .factory = factory};
    ferry_device device{};
    must(ferry_device_create(&desc, &device));
    return device;
}

} // namespace ferry::test
