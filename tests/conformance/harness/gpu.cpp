#include "harness/gpu.hpp"

#include <string_view>

namespace ferry::conformance {
namespace {

bool is_validation_message(std::string_view message) {
    for (const std::string_view mark : {"validation:", "Validation Error", "Validation Warning", "VUID-", "SYNC-"}) {
        if (message.find(mark) != std::string_view::npos) return true;
    }
    return false;
}

/// The host logs these two itself, in checks that provoke them.
bool is_the_hosts_error(std::string_view message) {
    return message.starts_with("the device is lost: ") ||
           message.ends_with("something keeps a pointer from an earlier frame, or writes past its allocation");
}

} // namespace

void judge_message(Trial& trial, ferry_log_level level, std::string_view message) {
    if (is_validation_message(message)) {
        trial.record("no validation message", std::string(message));
    } else if (level == FERRY_LOG_ERROR && !is_the_hosts_error(message)) {
        trial.record("no error in the log", std::string(message));
    }
}

const char* memory_name(ferry_memory memory) {
    return std::array{"device", "upload", "read-back"}.at(memory);
}

ferry_result create_device(const Subject& subject, const ferry_config& config, ferry_device_desc desc,
                           const ferry_vulkan_device* adopt, ferry_device& device) {
    const ferry_factory_desc source{FERRY_INIT(ferry_factory_desc), .path = subject.path.c_str()};
    EXPECT_OK(ferry_factory_create(&source, &desc.factory));
    if (adopt == nullptr) desc.adapter = subject.adapter_index;
    ferry_result result = ferry_factory_set_config(desc.factory, &config);
    if (result == FERRY_OK) {
        result = adopt != nullptr ? ferry_vulkan_adopt(&desc, adopt, &device) : ferry_device_create(&desc, &device);
    }
    // On another thread, since any call may replace this one's error message.
    std::thread([&] { ferry_factory_destroy(desc.factory); }).join();
    return result;
}

void audit_destroyed(Trial& trial, const sim::Device& device) {
    const sim::Counters counters = device.counters();
    for (const std::string& violation : device.violations()) trial.record("no gpu-sim violation", violation);
    if (counters.queue_races != 0)
        trial.record("one thread at a time on a VkQueue", cat(counters.queue_races, " races"));
    if (counters.destroyed == 0) trial.record("no leak", "the VkDevice outlived the device");
    if (counters.leaked_objects != 0) {
        trial.record("no leak", cat(counters.leaked_objects, " Vulkan objects outlived their VkDevice"));
    }
}

Gpu::Gpu(Trial& trial, const DeviceOptions& options)
    : trial_(trial), adopted_(options.adopt != nullptr), on_memory_(options.on_memory) {
    ferry_config config = options.config;
    // An adopted device is validated by its owner's instance.
    config.validation = trial.subject.validation && !adopted_ && !options.without_validation;
    const ferry_device_desc desc{FERRY_INIT(ferry_device_desc),
                                 .staging_limit = options.staging_limit,
                                 .log = on_log,
                                 .on_loss = on_loss,
                                 .user = this,
                                 .on_memory = on_memory};
    expect_result(create_device(trial.subject, config, desc, options.adopt, device_), FERRY_OK, "creating a device");
    if (trial.subject.profile) {
        steering_ = Steering::of_simulator(simulator_.emplace(sim::Device::last()));
    } else if ((trial.subject.interfaces & FERRY_INTERFACE_PROBE) != 0) {
        steering_ = Steering::of_probe(device_);
    }
}

Gpu::~Gpu() {
    release();
    if (steering_) steering_->fail(FERRY_PROBE_NOTHING);
    if (simulator_) {
        const sim::Counters counters = simulator_->counters();
        if (const auto waits = counters.queue_wait_idles + counters.device_wait_idles; waits != 0) {
            trial_.record("no wait for a whole queue or device (U2)", cat(waits, " such waits"));
        }
    }
    if (ferry_device_destroy(device_) != FERRY_OK) trial_.record("the device can be destroyed", ferry_last_error());
    if (simulator_ && !adopted_) audit_destroyed(trial_, *simulator_);
}

void Gpu::on_log(void* user, ferry_log_level level, const char* message) {
    const Gpu& gpu = *static_cast<Gpu*>(user);
    // Vulkan counts a lost device's work as finished. Older layers, such as 1.3.239, still take its objects to be in
    // use.
    if (gpu.driver_lost_ && std::string_view(message).find(" in use") != std::string_view::npos) return;
    judge_message(gpu.trial_, level, message);
}

void Gpu::on_loss(void* user, ferry_device /*device*/, const ferry_loss_report* report) {
    Gpu& gpu = *static_cast<Gpu*>(user);
    const std::scoped_lock lock(gpu.loss_mutex_);
    gpu.loss_ = {gpu.loss_.calls + 1, report->reason, report->last_finished, report->first_unfinished};
}

void Gpu::on_memory(void* user, ferry_device /*device*/, const ferry_heap_info* heap) {
    const Gpu& gpu = *static_cast<Gpu*>(user);
    if (gpu.on_memory_) gpu.on_memory_(*heap);
}

Loss Gpu::loss() const {
    const std::scoped_lock lock(loss_mutex_);
    return loss_;
}

ferry_buffer Gpu::buffer(const Bytes& data, ferry_memory memory, std::uint32_t usage) const {
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .usage = usage, .size = data.size(),
                                 .data = data.data(), .memory = memory};
    ferry_buffer made{};
    expect_result(ferry_buffer_create(device_, &desc, &made, nullptr), FERRY_OK, "creating a buffer with data");
    return made;
}

ferry_buffer Gpu::zeros(std::uint64_t size, ferry_memory memory, std::uint32_t usage) const {
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .usage = usage, .size = size, .memory = memory};
    ferry_buffer made{};
    expect_result(ferry_buffer_create(device_, &desc, &made, nullptr), FERRY_OK, "creating a buffer");
    return made;
}

ferry_fence Gpu::write(ferry_buffer buffer, std::uint64_t offset, const Bytes& data) const {
    ferry_fence fence{};
    expect_result(ferry_buffer_write(device_, buffer, offset, data.data(), data.size(), 0, &fence), FERRY_OK,
                  "writing a buffer");
    return fence;
}

ferry_fence Gpu::copy(ferry_buffer from, ferry_buffer to, std::uint64_t from_offset, std::uint64_t to_offset,
                      std::uint64_t size) const {
    const ferry_copy_desc desc{FERRY_INIT(ferry_copy_desc), .src_buffer = from,
                               .src_offset = from_offset,   .dst_buffer = to,
                               .dst_offset = to_offset,     .size = size};
    ferry_fence fence{};
    expect_result(ferry_copy(device_, &desc, &fence), FERRY_OK, "copying between buffers");
    return fence;
}

ferry_buffer Gpu::snapshot(ferry_buffer from, std::uint64_t size) const {
    const ferry_buffer to = zeros(size, FERRY_MEMORY_READBACK);
    copy(from, to, 0, 0, size);
    return to;
}

Bytes Gpu::read(ferry_buffer buffer, std::uint64_t offset, std::uint64_t size) const {
    Bytes data(size, 0xCD);
    expect_result(ferry_buffer_read(device_, buffer, offset, data.data(), size), FERRY_OK, "reading a buffer");
    return data;
}

void Gpu::expect_holds(ferry_buffer buffer, const Bytes& wanted, const std::string& what) const {
    expect_bytes(read(buffer, 0, wanted.size()), wanted, what);
}

void Gpu::destroy(ferry_buffer buffer) const {
    expect_result(ferry_buffer_destroy(device_, buffer), FERRY_OK, "destroying a buffer");
}

ferry_fence Gpu::flush() const {
    ferry_fence fence{};
    expect_result(ferry_device_flush(device_, &fence), FERRY_OK, "a flush");
    return fence;
}

void Gpu::wait(ferry_fence fence) const {
    expect_result(ferry_fence_wait(device_, fence, FERRY_FOREVER), FERRY_OK, "waiting for a fence");
}

void Gpu::finish() const {
    expect_result(ferry_device_wait_idle(device_, FERRY_FOREVER), FERRY_OK, "waiting until the device is idle");
}

ferry_counters Gpu::counters() const {
    ferry_counters counters{FERRY_INIT(ferry_counters)};
    EXPECT_OK(ferry_device_get_counters(device_, &counters));
    return counters;
}

std::uint64_t Gpu::bytes_uploaded() const {
    const ferry_counters now = counters();
    return now.bytes_staged + now.bytes_in_place + now.bytes_imported;
}

std::vector<ferry_heap_info> Gpu::heaps() const {
    std::uint32_t count = 0;
    EXPECT_OK(ferry_device_list_heaps(device_, nullptr, &count));
    std::vector<ferry_heap_info> all(count, {FERRY_INIT(ferry_heap_info)});
    EXPECT_OK(ferry_device_list_heaps(device_, all.data(), &count));
    return all;
}

std::uint64_t Gpu::bytes_held() const {
    std::uint64_t held = 0;
    for (const ferry_heap_info& heap : heaps()) held += heap.live + heap.idle;
    return held;
}

ferry_placement Gpu::placement(ferry_buffer buffer) const {
    ferry_placement found{FERRY_INIT(ferry_placement)};
    EXPECT_OK(ferry_buffer_get_placement(device_, buffer, &found));
    return found;
}

ferry_placement Gpu::placement(ferry_texture texture) const {
    ferry_placement found{FERRY_INIT(ferry_placement)};
    EXPECT_OK(ferry_texture_get_placement(device_, texture, &found));
    return found;
}

ferry_device_info Gpu::info() const {
    ferry_device_info info{FERRY_INIT(ferry_device_info)};
    EXPECT_OK(ferry_device_get_info(device_, &info));
    return info;
}

void Gpu::hold(sim::Queues queues) {
    steering().hold(queues);
    start_watchdog("no call waits for the GPU while it is held");
}

void Gpu::stall(sim::Operation operation) {
    simulator().stall(operation);
    start_watchdog("no call waits for a thread that is stuck in the driver");
}

void Gpu::start_watchdog(const char* expected) {
    released_ = {};
    watchdog_ = std::thread([this, expected, released = released_.get_future()] {
        if (released.wait_for(subject().patience) == std::future_status::timeout) {
            trial_.record(expected, "a call did not return until it was released");
        }
        steering().release();
    });
}

void Gpu::release() {
    if (!watchdog_.joinable()) return;
    released_.set_value();
    watchdog_.join();
}

void Gpu::lose_in_driver() {
    driver_lost_ = true;
    steering().fail(FERRY_PROBE_LOSS);
}

void Gpu::reset_in_driver() {
    driver_lost_ = true;
    simulator().reset();
}

void Gpu::expect_waiters(std::uint64_t threads) const {
    expect_eventually(
        subject(), [&] { return steering().state().waiting_threads >= threads; },
        cat(threads, " threads block on the held GPU"));
}

void expect_eventually(const Subject& subject, const std::function<bool()>& holds, const std::string& expected) {
    const auto deadline = std::chrono::steady_clock::now() + subject.patience / 2;
    while (!holds()) {
        expect(std::chrono::steady_clock::now() < deadline, expected, "it did not happen");
        std::this_thread::yield();
    }
}

void on_threads(unsigned count, const std::function<void(unsigned)>& work) {
    std::vector<std::future<void>> threads;
    threads.reserve(count);
    for (unsigned index = 0; index < count; ++index) threads.push_back(std::async(std::launch::async, work, index));
    for (std::future<void>& thread : threads) thread.get();
}

} // namespace ferry::conformance
