// probe.h.
#include <ferry/ferry.h>

#include "device/device_handles.hpp"

using namespace ferry::host;

ferry_result ferry_probe_hold(ferry_device device, ferry_bool held, ferry_fence passing) {
    return with_interface(device, FERRY_INTERFACE_PROBE, [&](Device& owner) {
        owner.tables.probe.hold(owner.native(), held != 0, owner.resolve(passing));
    });
}

ferry_result ferry_probe_fail(ferry_device device, ferry_probe_failure failure, uint64_t nth) {
    return with_interface(device, FERRY_INTERFACE_PROBE, [&](Device& owner) {
        check_at_most(failure, FERRY_PROBE_LOSS, "failure");
        if (nth == 0 && failure != FERRY_PROBE_NOTHING && failure != FERRY_PROBE_LOSS)
            invalid("nth is 0; the next one is 1");
        owner.tables.probe.fail(owner.native(), failure, nth);
    });
}

ferry_result ferry_probe_get_state(ferry_device device, ferry_probe_state* state) {
    return with_interface(device, FERRY_INTERFACE_PROBE, [&](Device& owner) {
        ferry_probe_state now{FERRY_INIT(ferry_probe_state)};
        owner.tables.probe.get_state(owner.native(), &now);
        write_info(state, now, "state");
    });
}
