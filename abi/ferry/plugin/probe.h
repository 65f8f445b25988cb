/* The optional `probe` interface. Through it the conformance runner holds a backend's work, makes it fail and counts
 * its objects, and so can judge the rules about waiting and failing. A backend that uses Vulkan has gpu-sim for that.
 */
#ifndef FERRY_PLUGIN_PROBE_H
#define FERRY_PLUGIN_PROBE_H

#include <ferry/plugin/entry.h>
#include <ferry/probe.h>

FERRY_BEGIN_C

#define FERRY_PROBE_INTERFACE "probe/1"

/* Each slot does what its function in <ferry/probe.h> says, also on a lost device. None may wait. */
typedef struct ferry_probe_interface {
    uint32_t struct_size;
    void (*hold)(ferry_plugin_device* device, ferry_bool held, ferry_plugin_fence passing);
    void (*fail)(ferry_plugin_device* device, ferry_probe_failure failure, uint64_t nth);
    void (*get_state)(ferry_plugin_device* device, ferry_probe_state* state);
} ferry_probe_interface;

FERRY_END_C

#endif
