// The order of adapters. The library and the ferry command share it, so that an index means one adapter to both.
#pragma once

#include <ferry/ferry.h>

namespace ferry::host {

/// Lower comes first.
constexpr int place_in_list(ferry_adapter_type type) {
    switch (type) {
        case FERRY_ADAPTER_DISCRETE: return 0;
        case FERRY_ADAPTER_INTEGRATED: return 1;
        case FERRY_ADAPTER_VIRTUAL: return 2;
        case FERRY_ADAPTER_CPU: return 3;
        default: return 4;
    }
}

} // namespace ferry::host
