/* Creating and destroying buffers and textures.
 *
 * A new resource can be used at once. Without data it reads as zeros. Every resource can be written, read and copied;
 * `usage` says what else it is for. Names are at most 255 bytes long, and appear in messages, breadcrumbs and
 * debuggers.
 */
#ifndef FERRY_RESOURCE_H
#define FERRY_RESOURCE_H

#include <ferry/format.h>

FERRY_BEGIN_C

enum {
    FERRY_USAGE_VERTEX = 1,
    FERRY_USAGE_INDEX = 2,
    FERRY_USAGE_UNIFORM = 4,
    FERRY_USAGE_STORAGE = 8, /* Buffers and textures. */
    FERRY_USAGE_INDIRECT = 16,
    FERRY_USAGE_SAMPLED = 32, /* A texture's default. */
    FERRY_USAGE_TARGET = 64   /* A colour or depth attachment, as the format says. */
};

/* Flags of creation, writes and reservations. */
enum {
    /* Return FERRY_WOULD_BLOCK, having done nothing, rather than wait at the staging limit or for the memory of
     * destroyed resources. */
    FERRY_NO_WAIT = 1,
    /* The GPU may read `data` where it lies. Keep it valid and unchanged until ferry_fence_wait or ferry_fence_poll has
     * returned FERRY_OK for the fence, or the device is destroyed. That call ends the driver's hold on the pages, which
     * a wait on the fence's Vulkan semaphore does not. */
    FERRY_BORROW = 2,
    /* Creation: skip the zeroing. What is not written may hold another resource's old bytes. */
    FERRY_UNINITIALIZED = 4,
    /* Buffer creation: make a read-only buffer over `data`, which may be a mapped file. Keep the memory valid and
     * unchanged until you have destroyed the buffer and then called ferry_fence_wait on a ferry_device_flush fence.
     * Where import is impossible the bytes are copied, and ferry_counters.import_fallbacks counts it. */
    FERRY_IMPORT = 8,
    /* Creation, with the `memory` interface: spill once three quarters of the best heap's budget are in use, which
     * leaves the rest to other resources. A driver that pages memory out takes these first. */
    FERRY_LOW_PRIORITY = 16,
    /* Likewise: go past the best heap's budget rather than spill. A driver that pages memory out takes these last. */
    FERRY_HIGH_PRIORITY = 32,
    /* A texture's data, at creation or in a write or a stream, has three bytes a texel in this order. Ferry widens them
     * to the texture's RGBA8 or BGRA8 format, with an alpha of one. Sizes and pitches count the three-byte texels. */
    FERRY_DATA_RGB = 64,
    FERRY_DATA_BGR = 128,
    /* Likewise: each layer or slice of the data starts with its last row. Not for compressed formats. */
    FERRY_DATA_BOTTOM_UP = 256
};

typedef uint32_t ferry_memory;
enum {
    FERRY_MEMORY_DEVICE = 0,  /* Whatever the GPU reads fastest. Cannot be mapped. */
    FERRY_MEMORY_UPLOAD = 1,  /* For data that the CPU rewrites often. Can be mapped for writing. */
    FERRY_MEMORY_READBACK = 2 /* Cached, for results. Can be mapped for reading and writing. */
};

typedef struct ferry_buffer_desc {
    uint32_t struct_size;
    uint32_t usage;
    uint64_t size;
    const void* data; /* `size` bytes. */
    const char* name;
    ferry_memory memory;
    uint32_t flags;
    /* With the `vulkan` interface: more VkBufferUsageFlags, and VkBufferCreateFlags, for your own Vulkan code. Such a
     * buffer has a VkBuffer to itself, and is never imported. */
    uint32_t native_usage;
    uint32_t native_flags;
} ferry_buffer_desc;

typedef uint32_t ferry_texture_type;
enum {
    FERRY_TEXTURE_2D = 0,
    FERRY_TEXTURE_2D_ARRAY = 1,
    FERRY_TEXTURE_CUBE = 2,
    FERRY_TEXTURE_CUBE_ARRAY = 3,
    FERRY_TEXTURE_3D = 4
};

#define FERRY_ALL_MIPS UINT32_MAX

/* What a shader reads in one channel of a sampled texture. */
typedef uint32_t ferry_swizzle;
enum {
    FERRY_SWIZZLE_SAME = 0,
    FERRY_SWIZZLE_ZERO = 1,
    FERRY_SWIZZLE_ONE = 2,
    FERRY_SWIZZLE_R = 3,
    FERRY_SWIZZLE_G = 4,
    FERRY_SWIZZLE_B = 5,
    FERRY_SWIZZLE_A = 6
};

typedef struct ferry_texture_desc {
    uint32_t struct_size;
    uint32_t usage;
    ferry_texture_type type;
    ferry_format format; /* RGBA8_UNORM by default. */
    uint32_t width;
    uint32_t height;  /* This and the next four default to 1. */
    uint32_t depth;   /* 3D only. */
    uint32_t layers;  /* Cubes count their faces, and default to 6. */
    uint32_t mips;    /* Or FERRY_ALL_MIPS. */
    uint32_t samples; /* A multisampled texture is a 2D target. It cannot be written, read or copied. */
    /* One or more whole mips from the largest down, each with all its layers or slices, tightly packed. */
    const void* data;
    uint64_t data_size;
    uint64_t row_pitch; /* Bytes from row to row of blocks, if not tight. `data` is then the first mip alone. */
    const char* name;
    uint32_t flags;
    uint32_t reserved;
    /* With the `vulkan` interface: more VkImageUsageFlags, and VkImageCreateFlags, for your own Vulkan code. */
    uint32_t native_usage;
    uint32_t native_flags;
    /* For red, green, blue and alpha, when Ferry's lists sample it. Its usage must then be FERRY_USAGE_SAMPLED alone.
     * Writes, reads and copies see the texels as they are stored. */
    ferry_swizzle swizzle[4];
} ferry_texture_desc;

/* A range of a buffer, or some mips and layers of a texture. A size or count of zero means all that is left. */
typedef struct ferry_part {
    uint32_t struct_size;
    ferry_buffer buffer;
    uint64_t offset;
    uint64_t size;
    ferry_texture texture;
    uint32_t mip;
    uint32_t mips;
    uint32_t layer;
    uint32_t layers;
} ferry_part;

typedef struct ferry_batch_desc {
    uint32_t struct_size;
    uint32_t buffer_count;
    const ferry_buffer_desc* buffer_descs;
    ferry_buffer* buffers; /* Receives the handles. */
    uint32_t texture_count;
    const ferry_texture_desc* texture_descs;
    ferry_texture* textures;
} ferry_batch_desc;

/* [any thread] [waits at the staging limit, and for destroyed resources whose memory it needs] */
FERRY_API ferry_result ferry_buffer_create(ferry_device device, const ferry_buffer_desc* desc, ferry_buffer* buffer,
                                           ferry_fence* fence);
FERRY_API ferry_result ferry_texture_create(ferry_device device, const ferry_texture_desc* desc, ferry_texture* texture,
                                            ferry_fence* fence);

/* Creates everything in parallel, inside the caller's TBB task arena if it has one. If an item fails, the message names
 * it and nothing is left behind. [any thread] [waits as ferry_buffer_create does, and after a failure for the items
 * that borrowed memory] */
FERRY_API ferry_result ferry_batch_create(ferry_device device, const ferry_batch_desc* desc, ferry_fence* fence);

/* Safe at any time: work already asked for still happens, recorded command lists can still be submitted, and the memory
 * is recycled after them. Streams queued for the resource are cancelled. Destroying the zero handle does nothing, here
 * and for every other kind of object.
 * [any thread] [no wait, except for another thread's write to this very buffer, or a stream's to a wrapped resource] */
FERRY_API ferry_result ferry_buffer_destroy(ferry_device device, ferry_buffer buffer);
FERRY_API ferry_result ferry_texture_destroy(ferry_device device, ferry_texture texture);

FERRY_END_C

#endif
