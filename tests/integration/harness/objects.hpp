// Short ways to make Ferry's objects through the C API. They throw on failure.
#pragma once

#include <mutex>

#include "harness/results.hpp"
#include "model/dice.hpp"

namespace ferry::test {

using model::Bytes;

inline constexpr std::uint64_t kib = 1024;
inline constexpr std::uint64_t mib = kib * kib;
/// Turns a hang into a failure.
inline constexpr std::uint64_t patience = 60'000'000'000;

inline Bytes noise(std::uint64_t size, std::uint64_t seed = 1) {
    return model::Dice(seed).bytes(size);
}

class Factory {
public:
    explicit Factory(const ferry_factory_desc& desc);
    /// `source` is a backend's name, or the absolute path of its file.
    explicit Factory(const std::string& source, const ferry_config& config = {FERRY_INIT(ferry_config)},
                     std::uint32_t flags = 0, std::uint32_t min_version = 0);
    Factory(const Factory&) = delete;
    Factory& operator=(const Factory&) = delete;
    ~Factory() { EXPECT_OK(ferry_factory_destroy(handle_)); }

    operator ferry_factory() const { return handle_; }
    ferry_config config() const;
    ferry_backend_info backend() const;
    /// The result of making a device, which is destroyed again if there is one.
    ferry_result try_device() const;

private:
    ferry_factory handle_{};
};

class Device {
public:
    explicit Device(ferry_device adopted) : handle_(adopted) {}
    explicit Device(const ferry_device_desc& desc);
    explicit Device(const Factory& factory) : Device({FERRY_INIT(ferry_device_desc), .factory = factory}) {}
    explicit Device(const std::string& source) : Device(Factory(source)) {}
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;
    ~Device() { EXPECT_OK(ferry_device_destroy(handle_)); }

    operator ferry_device() const { return handle_; }
    ferry_device_info info() const;
    ferry_adapter_info adapter() const;
    ferry_backend_info backend() const;
    ferry_config config() const;
    ferry_counters counters() const;

private:
    ferry_device handle_{};
};

/// The result of making a device, which is destroyed again if there is one.
ferry_result try_device(const ferry_device_desc& desc);

ferry_buffer make_buffer(ferry_device device, const Bytes& data, const char* name = nullptr,
                         ferry_fence* fence = nullptr);
/// A square of RGBA8 zeros.
ferry_texture make_texture(ferry_device device, std::uint32_t side, const char* name = nullptr,
                           std::uint32_t usage = 0);
ferry_shader make_shader(ferry_device device, std::span<const std::uint32_t> code);
ferry_pipeline make_compute_pipeline(ferry_device device, std::span<const std::uint32_t> code);

testing::AssertionResult holds(ferry_device device, ferry_buffer buffer, const Bytes& expected);
/// A new buffer's bytes come back.
testing::AssertionResult works(ferry_device device);

/// Collects a device's messages and loss reports, or the process's messages.
class Witness {
public:
    struct Loss {
        std::uint32_t unfinished_count;
        std::string reason, last_finished, first_unfinished, unfinished, fault;
    };

    Witness() = default;
    Witness(const Witness&) = delete;
    Witness& operator=(const Witness&) = delete;
    ~Witness();

    ferry_device_desc watch(ferry_device_desc desc, ferry_log_level level = FERRY_LOG_WARNING);
    ferry_device_desc watch(const Factory& factory, ferry_log_level level = FERRY_LOG_WARNING) {
        return watch({FERRY_INIT(ferry_device_desc), .factory = factory}, level);
    }
    void watch_process(ferry_log_level level);

    /// One message a line.
    std::string log() const;
    std::vector<Loss> losses() const;

private:
    static void take_message(void* user, ferry_log_level level, const char* message);
    static void take_loss(void* user, ferry_device device, const ferry_loss_report* report);

    mutable std::mutex lock_;
    std::string log_;
    std::vector<Loss> losses_;
    bool watches_process_ = false;
};

} // namespace ferry::test
