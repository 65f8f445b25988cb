// Ferry allocates with operator new, and lavapipe with malloc, so this counts Ferry's allocations and not the driver's.
#include <gtest/gtest.h>
#include <sched.h>

#include <cstdlib>
#include <ferry/ferry.hpp>

namespace {
thread_local size_t allocations_on_this_thread = 0;
}

[[gnu::visibility("default"), gnu::noinline]] void* operator new(size_t size) {
    ++allocations_on_this_thread;
    if (void* memory = std::malloc(size)) return memory;
    throw std::bad_alloc();
}

[[gnu::visibility("default"), gnu::noinline]] void operator delete(void* memory) noexcept {
    std::free(memory);
}

[[gnu::visibility("default"), gnu::noinline]] void operator delete(void* memory, size_t /*size*/) noexcept {
    std::free(memory);
}

namespace {

TEST(SteadyState, WritesAndFramesAllocateNothing) {
    for (const char* backend : {"discrete-path", "uma-path", "coherent-uma-path"}) {
        SCOPED_TRACE(backend);
        const auto device = ferry::Device::create({.backend = backend});
        const std::vector<std::byte> data(100'000, std::byte{7});
        const auto buffer = ferry::Buffer::create(device, {.usage = FERRY_USAGE_VERTEX, .size = 1 << 20});
        const auto texture = ferry::Texture::create(device, {.width = 64, .height = 64});
        ferry_arena arena{};
        ferry::check(ferry_arena_create(device, nullptr, &arena));

        const auto frame = [&] {
            for (uint64_t index = 0; index < 100; ++index)
                buffer.write(index * 7919 % 100 * 1000, std::span(data).first(64));
            buffer.write(200'000, data);
            ferry::check(ferry_texture_write(device, texture, nullptr, data.data(), data.size(), 0, nullptr));
            ferry_allocation allocation{FERRY_INIT(ferry_allocation)};
            ferry::check(ferry_arena_begin(device, arena, FERRY_FOREVER));
            ferry::check(
                ferry_arena_allocate(device, arena, 4096, 0, "a tag that is too long for a short string", &allocation));
            const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = allocation.buffer,
                                       .dst_buffer = buffer, .size = 4096};
            ferry_commands list{};
            ferry::check(ferry_commands_begin(device, "a name that is too long for a short string", &list));
            ferry::check(ferry_cmd_copy(device, list, &copy));
            ferry::check(ferry_commands_submit(device, list, nullptr));
            ferry::check(ferry_arena_end(device, arena, nullptr));
            device.wait_idle();
        };
        const size_t at_start = allocations_on_this_thread;
        // A thread takes handles from its core's share, so it must not move to a core that it has not warmed.
        cpu_set_t before;
        cpu_set_t one{};
        ASSERT_EQ(sched_getaffinity(0, sizeof before, &before), 0);
        CPU_SET(static_cast<size_t>(sched_getcpu()), &one);
        ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
        for (int warming = 0; warming < 8; ++warming) frame();
        const size_t warm = allocations_on_this_thread;
        for (int steady = 0; steady < 50; ++steady) frame();
        const size_t at_end = allocations_on_this_thread;
        sched_setaffinity(0, sizeof before, &before);
        EXPECT_GT(warm, at_start) << "the counter must see Ferry's allocations";
        EXPECT_EQ(at_end, warm);
    }
}

} // namespace
