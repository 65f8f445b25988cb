#pragma once

#include <ferry/plugin.h>

#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

namespace spdlog {
class logger;
}

namespace ferry::host {

using Logger = std::shared_ptr<spdlog::logger>;

/// Writes to the callback, or to standard error if there is none.
Logger make_logger(ferry_log_level level, ferry_log_callback callback, void* user);
void set_process_logger(Logger logger);
void log(ferry_log_level level, std::string_view message);
/// Whether this thread is running one of the application's.
bool in_log_callback();

} // namespace ferry::host

/// A device's log. It goes to each holder of the device that gave a callback, and to the process's log if none did.
struct ferry_host_device {
    void add(const ferry::host::Logger& logger);
    /// The logger is not called once this returns.
    void remove(const ferry::host::Logger& logger);
    void write(ferry_log_level level, std::string_view message);

private:
    std::mutex mutex_;
    std::vector<ferry::host::Logger> loggers_;
};

namespace ferry::host {
using DeviceLog = ferry_host_device;
} // namespace ferry::host
