// Ferry in a process that has its own ideas about signals, threads, forks and exits (G1 to G3).
#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstring>
#include <thread>

#include "harness/surroundings.hpp"

namespace {
std::atomic<bool> at_thread_limit{false};
}

// A process that exits with a live device leaves the driver's objects behind, on purpose.
static bool leaves_a_device = false;
extern "C" [[gnu::visibility("default")]] int __lsan_is_turned_off() { // NOLINT(bugprone-reserved-identifier)
    return leaves_a_device ? 1 : 0;
}

// Stands for a container's limit, which a test cannot set.
extern "C" [[gnu::visibility("default")]] int pthread_create(pthread_t* thread, const pthread_attr_t* attr,
                                                             void* (*routine)(void*), void* arg) noexcept {
    static const auto next = reinterpret_cast<decltype(&pthread_create)>(dlsym(RTLD_NEXT, "pthread_create"));
    return at_thread_limit ? EAGAIN : next(thread, attr, routine, arg);
}

namespace ferry::test {
namespace {

constexpr unsigned hang_seconds = 60;

ferry_result stream(ferry_device device, ferry_buffer buffer, const Bytes& data) {
    const ferry_stream_desc desc{FERRY_INIT(ferry_stream_desc), .buffer = buffer, .data = data.data(),
                                 .size = data.size()};
    return ferry_stream_enqueue(device, &desc, nullptr);
}

/// Runs `body` in a forked child, which then calls exit, and returns the child's status.
int status_of_child(const std::function<void()>& body) {
    const pid_t child = fork();
    if (child == 0) {
        alarm(hang_seconds);
        body();
        std::exit(testing::Test::HasFailure() ? 1 : 0);
    }
    int status = -1;
    waitpid(child, &status, 0);
    return status;
}

using Guest = testing::TestWithParam<const char*>;

TEST_P(Guest, NoThreadOfItsOwnTakesSignals) {
    const Bytes data = noise(8 * mib);
    const Device device{std::string(GetParam())};
    must(stream(device, make_buffer(device, data), data));
    must(ferry_device_wait_idle(device, patience));

    int others = 0;
    for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
        const std::string status = read_text(task.path() / "status");
        const std::uint64_t blocked = std::stoull(status.substr(status.find("SigBlk:") + 7), nullptr, 16);
        const bool own = task.path().filename() == std::to_string(gettid());
        others += !own;
        for (const int number : {SIGINT, SIGTERM, SIGALRM, SIGUSR1})
            EXPECT_EQ((blocked >> (number - 1) & 1U) != 0, !own) << status.substr(0, status.find('\n'));
    }
    EXPECT_GT(others, 0);
}

TEST_P(Guest, WorksOrFailsCleanlyAtTheThreadLimit) {
    const Bytes data = noise(8 * mib);
    const Device device{std::string(GetParam())};
    at_thread_limit = true;
    const ferry_buffer buffer = make_buffer(device, data);
    EXPECT_GIVES(stream(device, buffer, data), FERRY_ERROR_OUT_OF_MEMORY, {"streaming thread"});
    const std::array<ferry_buffer_desc, 2> descs{
        {{FERRY_INIT(ferry_buffer_desc), .size = 4}, {FERRY_INIT(ferry_buffer_desc), .size = 4}}};
    std::array<ferry_buffer, 2> made{};
    const ferry_batch_desc batch{FERRY_INIT(ferry_batch_desc), .buffer_count = 2, .buffer_descs = descs.data(),
                                 .buffers = made.data()};
    EXPECT_OK(ferry_batch_create(device, &batch, nullptr));
    at_thread_limit = false;
    EXPECT_TRUE(holds(device, buffer, data));
    EXPECT_OK(stream(device, make_buffer(device, data), data));
    EXPECT_OK(ferry_device_wait_idle(device, patience));
}

TEST_P(Guest, ACancelledThreadFinishesItsCallOrLeavesItsFenceWait) {
    struct Job {
        ferry_device device;
        ferry_buffer buffer;
        bool has_read;
    };
    sim::activate("apple");
    const Device device{std::string(GetParam())};
    Job job{device, make_buffer(device, noise(8)), false};
    must(ferry_device_wait_idle(device, patience));
    const auto work = [](void* context) -> void* {
        Job& own = *static_cast<Job*>(context);
        const ferry_copy_desc copy{FERRY_INIT(ferry_copy_desc), .src_buffer = own.buffer, .dst_buffer = own.buffer,
                                   .dst_offset = 4, .size = 4};
        ferry_fence fence{};
        std::uint32_t word = 0;
        ferry_copy(own.device, &copy, &fence);
        if (!own.has_read) own.has_read = ferry_buffer_read(own.device, own.buffer, 4, &word, 4) == FERRY_OK;
        ferry_fence_wait(own.device, fence, FERRY_FOREVER);
        return nullptr;
    };
    for (const bool in_a_read : {true, false}) {
        const sim::Hold hold(sim::Device::last());
        pthread_t thread{};
        void* result = nullptr;
        ASSERT_EQ(pthread_create(&thread, nullptr, work, &job), 0);
        EXPECT_TRUE(sim::Device::last().wait_for_waiters(1));
        pthread_cancel(thread);
        if (in_a_read) hold.release();
        pthread_join(thread, &result);
        EXPECT_EQ(result, PTHREAD_CANCELED);
        EXPECT_TRUE(job.has_read);
    }
    EXPECT_TRUE(works(device));
}

/// Leaves a validated device with far more streams than it can finish.
ferry_device start_loading(const char* backend) {
    leaves_a_device = true;
    static const Bytes& texels = *new Bytes(4 * mib);
    static const Factory& factory = *new Factory(backend, {FERRY_INIT(ferry_config), .validation = 1});
    static const Device& device = *new Device(factory);
    const ferry_stream_desc desc{FERRY_INIT(ferry_stream_desc), .texture = make_texture(device, 1024),
                                 .data = texels.data(), .size = texels.size()};
    const ferry_decoder copier{FERRY_INIT(ferry_decoder),
                               .decode = [](void*, const void* from, uint64_t size, void* to, uint64_t) {
                                   std::memcpy(to, from, size);
                                   return ferry_result{FERRY_OK};
                               }};
    ferry_stream_desc decoded = desc;
    decoded.texture = make_texture(device, 1024);
    decoded.decoder = &copier;
    decoded.decoded_size = texels.size();
    for (int count = 0; count < 1000; ++count) {
        must(ferry_stream_enqueue(device, &desc, nullptr));
        must(ferry_stream_enqueue(device, &decoded, nullptr));
    }
    while (device.counters().bytes_staged < texels.size()) std::this_thread::yield();
    return device;
}

TEST_P(Guest, ExitsWithStreamsUnderWay) {
    for (int run = 0; run < 4; ++run) EXPECT_EQ(status_of_child([] { start_loading(GetParam()); }), 0);
    const auto from_another_thread = [] {
        ferry_counters counters{FERRY_INIT(ferry_counters)};
        const ferry_device device = start_loading(GetParam());
        while (counters.bytes_staged < 256 * mib) must(ferry_device_get_counters(device, &counters));
        std::thread([] { std::exit(0); }).join();
    };
    EXPECT_EQ(status_of_child(from_another_thread), 0);
}

/// A process that exits with a paused stream, and then runs a handler that was registered before the device was made.
struct GuestAtExit : testing::Test {
    static inline ferry_device device{};
    static inline ferry_stream paused{};
    static inline std::atomic<ferry_result> outcome{FERRY_TIMEOUT};

    static int status_with(void (*handler)()) {
        return status_of_child([handler] {
            std::atexit(handler);
            const ferry_device_desc desc{FERRY_INIT(ferry_device_desc), .backend = "good"};
            setenv("FERRY_PLUGIN_PATH", fixture("broken").c_str(), 1);
            must(ferry_device_create(&desc, &device));
            must(ferry_stream_set_budget(device, 0));
            const ferry_stream_desc job{FERRY_INIT(ferry_stream_desc), .buffer = make_buffer(device, noise(4)),
                                        .data = "abc", .size = 4,
                                        .on_done = [](void*, ferry_stream, ferry_result result) { outcome = result; }};
            must(ferry_stream_enqueue(device, &job, &paused));
        });
    }
    static void await_callback(ferry_result wanted) {
        while (outcome == FERRY_TIMEOUT) std::this_thread::yield();
        if (outcome != wanted) _exit(2);
    }
};

TEST_F(GuestAtExit, ALaterHandlerCanStillWaitAndDestroy) {
    const auto clean_up = [] {
        const bool idle = ferry_device_wait_idle(device, patience) == FERRY_OK && outcome == FERRY_OK;
        if (!idle || ferry_device_destroy(device) != FERRY_OK) _exit(2);
    };
    EXPECT_EQ(status_with(clean_up), 0);
}

TEST_F(GuestAtExit, AHandlerThatPollsOrWaitsForACallbackEnds) {
    const auto poll = [] {
        while (ferry_device_wait_idle(device, 0) == FERRY_TIMEOUT) std::this_thread::yield();
        await_callback(FERRY_OK);
    };
    const auto cancel = [] {
        ferry_stream_cancel(device, paused);
        await_callback(FERRY_CANCELLED);
    };
    EXPECT_EQ(status_with(poll), 0);
    EXPECT_EQ(status_with(cancel), 0);
    EXPECT_EQ(status_with([] { await_callback(FERRY_CANCELLED); }), 0);
}

TEST_P(Guest, AForkedChildCannotUseOldDevicesAndCanMakeNewOnes) {
    const Bytes data = noise(8 * mib);
    const Factory factory(GetParam());
    const ferry_device_desc shared{FERRY_INIT(ferry_device_desc), .backend = GetParam(), .shared = 1};
    const Device device(shared);
    const ferry_buffer buffer = make_buffer(device, data);
    must(stream(device, buffer, data));
    must(ferry_device_wait_idle(device, patience));
    for (int round = 0; round < 2; ++round) must(ferry_buffer_write(device, buffer, 0, data.data(), 4, 0, nullptr));

        // They keep locks of the whole process busy. AddressSanitizer's own locks would not survive that across a fork.
#ifndef __SANITIZE_ADDRESS__
    const std::jthread rival([](const std::stop_token& stop) {
        while (!stop.stop_requested()) ferry_free_unused_modules(nullptr);
    });
    const std::jthread reader([&](const std::stop_token& stop) {
        while (!stop.stop_requested()) factory.config();
    });
#endif
    const auto child = [&] {
        EXPECT_GIVES(ferry_buffer_write(device, buffer, 0, data.data(), 4, 0, nullptr), FERRY_ERROR_INVALID_HANDLE,
                     {"forked"});
        EXPECT_GIVES(ferry_device_destroy(device), FERRY_ERROR_INVALID_HANDLE, {"forked"});
        const Device own(shared);
        EXPECT_TRUE(holds(own, make_buffer(own, data), data));
        EXPECT_TRUE(works(Device(factory)));
        _exit(HasFailure() ? 1 : 0);
    };
    for (int run = 0; run < 3; ++run) EXPECT_EQ(status_of_child(child), 0);
    EXPECT_TRUE(holds(device, buffer, data));
}

INSTANTIATE_TEST_SUITE_P(Each, Guest, testing::ValuesIn(vulkan_backends));

} // namespace
} // namespace ferry::test
