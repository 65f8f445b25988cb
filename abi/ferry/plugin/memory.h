/* The optional `memory` interface. A plugin that has it keeps the memory rules of the contract, and the host then
 * passes more flags to buffer_create and texture_create: the two priorities, FERRY_NO_WAIT and FERRY_PLUGIN_MAY_SPILL.
 */
#ifndef FERRY_PLUGIN_MEMORY_H
#define FERRY_PLUGIN_MEMORY_H

#include <ferry/plugin/entry.h>

FERRY_BEGIN_C

#define FERRY_MEMORY_INTERFACE "memory/1"

/* With FERRY_NO_WAIT: take slower memory rather than return FERRY_WOULD_BLOCK. */
enum { FERRY_PLUGIN_MAY_SPILL = 0x10000 };

typedef struct ferry_memory_interface {
    uint32_t struct_size;
    /* Calls `visit` for each heap, in the order of their indices. */
    ferry_result (*list_heaps)(ferry_plugin_device* device, void (*visit)(void* context, const ferry_heap_info* heap),
                               void* context);
    /* Exactly one of `buffer` and `texture` is given. */
    void (*get_placement)(ferry_plugin_device* device, ferry_plugin_buffer* buffer, ferry_plugin_texture* texture,
                          ferry_placement* placement);
    /* How often there has been a reason for a ferry_memory_callback. The host asks often, so keep it to one load. */
    uint64_t (*count_warnings)(ferry_plugin_device* device);
} ferry_memory_interface;

FERRY_END_C

#endif
