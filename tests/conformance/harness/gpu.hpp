// A device for one check. Its calls throw Failure, and when it goes it reports what validation and gpu-sim saw.
#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <future>
#include <thread>

#include "harness/check.hpp"
#include "harness/steering.hpp"

namespace ferry::conformance {

inline constexpr std::array<ferry_memory, 3> memory_kinds{FERRY_MEMORY_DEVICE, FERRY_MEMORY_UPLOAD,
                                                          FERRY_MEMORY_READBACK};
const char* memory_name(ferry_memory memory);

struct DeviceOptions {
    std::uint64_t staging_limit = 0;
    ferry_config config{FERRY_INIT(ferry_config)}; ///< Validation is added if the subject has it.
    const ferry_vulkan_device* adopt = nullptr;    ///< Its owner audits the VkDevice.
    /// For failing submits: the layer books one that failed, and then objects to the clean-up after it.
    bool without_validation = false;
    std::function<void(const ferry_heap_info&)> on_memory;
};

struct Loss {
    unsigned calls = 0;
    std::string reason;
    std::string last_finished;
    std::string first_unfinished;
};

/// Makes a device from a factory of its own, with `config` and otherwise as `desc` says.
ferry_result create_device(const Subject& subject, const ferry_config& config, ferry_device_desc desc,
                           const ferry_vulkan_device* adopt, ferry_device& device);

/// Fails the check for a message of the validation layer's, and for any error that the plugin logs.
void judge_message(Trial& trial, ferry_log_level level, std::string_view message);

/// Records violations, races and leaks of a simulated VkDevice that should by now be destroyed.
void audit_destroyed(Trial& trial, const sim::Device& device);

class Gpu {
public:
    explicit Gpu(Trial& trial, const DeviceOptions& options = {});
    Gpu(const Gpu&) = delete;
    Gpu& operator=(const Gpu&) = delete;
    ~Gpu();

    /// So that a check can pass it to any function of the C API.
    operator ferry_device() const { return device_; }

    ferry_buffer buffer(const Bytes& data, ferry_memory memory = FERRY_MEMORY_DEVICE, std::uint32_t usage = 0) const;
    ferry_buffer zeros(std::uint64_t size, ferry_memory memory = FERRY_MEMORY_DEVICE, std::uint32_t usage = 0) const;
    ferry_fence write(ferry_buffer buffer, std::uint64_t offset, const Bytes& data) const;
    /// A size of zero copies the rest of the source.
    ferry_fence copy(ferry_buffer from, ferry_buffer to, std::uint64_t from_offset = 0, std::uint64_t to_offset = 0,
                     std::uint64_t size = 0) const;
    /// A new read-back buffer that the GPU fills with what `from` holds at this point of the order.
    ferry_buffer snapshot(ferry_buffer from, std::uint64_t size) const;
    Bytes read(ferry_buffer buffer, std::uint64_t offset, std::uint64_t size) const;
    void expect_holds(ferry_buffer buffer, const Bytes& wanted, const std::string& what) const;
    void destroy(ferry_buffer buffer) const;

    ferry_fence flush() const;
    void wait(ferry_fence fence) const;
    void finish() const;
    ferry_counters counters() const;
    /// By any route.
    std::uint64_t bytes_uploaded() const;
    ferry_device_info info() const;
    std::vector<ferry_heap_info> heaps() const;
    /// Live and idle, in all heaps.
    std::uint64_t bytes_held() const;
    ferry_placement placement(ferry_buffer buffer) const;
    ferry_placement placement(ferry_texture texture) const;
    Loss loss() const;
    const Subject& subject() const { return trial_.subject; }

    bool simulated() const { return simulator_.has_value(); }
    const sim::Device& simulator() const { return simulator_.value(); }
    bool steerable() const { return steering_ != nullptr; }
    const Steering& steering() const { return *steering_; }
    /// Stops the GPU. If a call then waits for it, a watchdog lets it go again and fails the check.
    void hold(sim::Queues queues = sim::Queues::all);
    /// Blocks such calls in the simulated driver, under the same watchdog.
    void stall(sim::Operation operation);
    void release();
    void lose_in_driver();
    /// Has gpu-sim drop the held work and signal its semaphores, as a GPU reset does.
    void reset_in_driver();
    /// Returns once this many threads are blocked on the held GPU.
    void expect_waiters(std::uint64_t threads) const;

private:
    void start_watchdog(const char* expected);
    static void on_memory(void* user, ferry_device device, const ferry_heap_info* heap);
    static void on_log(void* user, ferry_log_level level, const char* message);
    static void on_loss(void* user, ferry_device device, const ferry_loss_report* report);

    Trial& trial_;
    ferry_device device_{};
    bool adopted_;
    std::function<void(const ferry_heap_info&)> on_memory_;
    std::atomic<bool> driver_lost_{false};
    std::optional<sim::Device> simulator_;
    std::unique_ptr<Steering> steering_;
    std::promise<void> released_;
    std::thread watchdog_;
    mutable std::mutex loss_mutex_;
    Loss loss_;
};

/// Runs part of a check on another thread.
class Task {
public:
    Task(Gpu& gpu, std::function<void()> work) : gpu_(gpu), done_(std::async(std::launch::async, std::move(work))) {}
    Task(const Task&) = delete;
    Task& operator=(const Task&) = delete;
    /// If the check has failed meanwhile, the thread may still be waiting for the held GPU.
    ~Task() {
        if (done_.valid()) gpu_.release();
    }

    bool finished() const { return done_.wait_for(std::chrono::seconds{0}) == std::future_status::ready; }
    /// Throws what the work threw.
    void join() { done_.get(); }

private:
    Gpu& gpu_;
    std::future<void> done_;
};

/// Returns once another thread has made `holds` true. Fails if the subject's patience runs out first.
void expect_eventually(const Subject& subject, const std::function<bool()>& holds, const std::string& expected);

/// Runs `work(0)` to `work(count - 1)` at once, and throws the first failure.
void on_threads(unsigned count, const std::function<void(unsigned)>& work);

} // namespace ferry::conformance
