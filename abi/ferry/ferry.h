/* Ferry: gets data onto a GPU without stalls. This header includes the whole application API.
 *
 *     #include <ferry/ferry.h>
 *
 *     int main(void) {
 *         const float vertices[] = {0, -1, 1, 1, -1, 1};
 *         ferry_device device; ferry_buffer mesh; ferry_fence ready;
 *         if (ferry_device_create(NULL, &device) != FERRY_OK) return 1;
 *         if (ferry_buffer_create(device, &(ferry_buffer_desc){FERRY_INIT(ferry_buffer_desc), .size = sizeof vertices,
 *                 .usage = FERRY_USAGE_VERTEX, .data = vertices, .name = "triangle"}, &mesh, &ready)) return 1;
 *         return ferry_fence_wait(device, ready, FERRY_FOREVER) || ferry_device_destroy(device);
 *     }
 *
 * The buffer can be used as soon as it is created. Wait on its fence only when the CPU needs to know.
 *
 * Conventions, for every header:
 *   - A descriptor starts with its own size: write FERRY_INIT(type) first. Zero is the default in every other field.
 *     Structures that Ferry fills in need their size set too. An array steps by the size in its first element.
 *   - A field called `reserved` must be zero. It keeps the structure free of padding at its end.
 *   - A function that fails returns a code, and ferry_last_error() says what happened and what to do.
 *   - Each function has a tag. [any thread] calls may run at the same time as any other call. [no wait] calls never
 *     wait for the GPU, for a queue's lock, or for another thread that does; [waits] says what a call can wait for.
 *     A call tagged [pulls] first uploads the streams that are queued for the parts that it uses, and can wait at the
 *     staging limit while it does. A call tagged [submits] can wait for a queue's lock, if your own code holds it.
 *   - A `fence` output may be NULL.
 */
#ifndef FERRY_FERRY_H
#define FERRY_FERRY_H

#include <ferry/arena.h>
#include <ferry/backend.h>
#include <ferry/commands.h>
#include <ferry/core.h>
#include <ferry/device.h>
#include <ferry/factory.h>
#include <ferry/fence.h>
#include <ferry/format.h>
#include <ferry/memory.h>
#include <ferry/present.h>
#include <ferry/probe.h>
#include <ferry/render.h>
#include <ferry/resource.h>
#include <ferry/stream.h>
#include <ferry/upload.h>
#include <ferry/vulkan.h>

#endif
