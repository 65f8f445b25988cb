#include "base/log.hpp"

#include <spdlog/details/null_mutex.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/base_sink.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <array>

#include "base/guest.hpp"
#include "base/platform.hpp"

namespace ferry::host {
namespace {

// Indexed by ferry_log_level.
constexpr std::array kLevels{spdlog::level::off, spdlog::level::err, spdlog::level::warn, spdlog::level::info,
                             spdlog::level::debug};
constexpr std::array<std::string_view, kLevels.size()> kLevelNames{"off", "error", "warning", "info", "debug"};

thread_local bool in_callback = false;

class CallbackSink final : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
public:
    CallbackSink(ferry_log_callback callback, void* user) : callback_(callback), user_(user) {}

private:
    void sink_it_(const spdlog::details::log_msg& message) override {
        const auto level = std::find(kLevels.begin(), kLevels.end(), message.level) - kLevels.begin();
        const std::string text(message.payload.begin(), message.payload.end());
        in_callback = true;
        callback_(user_, static_cast<ferry_log_level>(level), text.c_str());
        in_callback = false;
    }
    void flush_() override {}

    ferry_log_callback callback_;
    void* user_;
};

struct ProcessLog {
    ProcessLog() {
        const auto* named = std::find(kLevelNames.begin(), kLevelNames.end(), environment("FERRY_LOG").value_or("off"));
        const auto level = named != kLevelNames.end() ? static_cast<ferry_log_level>(named - kLevelNames.begin())
                                                      : ferry_log_level{FERRY_LOG_WARNING};
        logger = make_logger(level, nullptr, nullptr);
        if (named == kLevelNames.end())
            logger->warn("FERRY_LOG must be off, error, warning, info or debug; using warning");
    }

    ProcessMutex mutex;
    Logger logger;
};

// Never destroyed, because the application's own static destructors may still call Ferry.
ProcessLog& process_log() {
    static auto* const instance = new ProcessLog;
    return *instance;
}

void write_to(spdlog::logger& logger, ferry_log_level level, std::string_view message) {
    const ferry_log_level known = std::clamp<ferry_log_level>(level, FERRY_LOG_ERROR, FERRY_LOG_DEBUG);
    logger.log(kLevels[known], spdlog::string_view_t(message.data(), message.size()));
}

} // namespace

Logger make_logger(ferry_log_level level, ferry_log_callback callback, void* user) {
    Logger logger;
    if (callback != nullptr) {
        logger = std::make_shared<spdlog::logger>("ferry", std::make_shared<CallbackSink>(callback, user));
    } else {
        logger = std::make_shared<spdlog::logger>("ferry", std::make_shared<spdlog::sinks::stderr_sink_st>());
        logger->set_pattern("%n %l: %v");
    }
    logger->set_level(kLevels.at(level));
    logger->set_error_handler([](const std::string& /*message*/) {}); // The default one prints.
    return logger;
}

bool in_log_callback() {
    return in_callback;
}

void set_process_logger(Logger logger) {
    const std::lock_guard lock(process_log().mutex);
    process_log().logger = std::move(logger);
}

void log(ferry_log_level level, std::string_view message) {
    const std::lock_guard lock(process_log().mutex);
    write_to(*process_log().logger, level, message);
}

} // namespace ferry::host

void ferry_host_device::add(const ferry::host::Logger& logger) {
    const std::lock_guard lock(mutex_);
    if (logger) loggers_.push_back(logger);
}

void ferry_host_device::remove(const ferry::host::Logger& logger) {
    const std::lock_guard lock(mutex_);
    std::erase(loggers_, logger);
}

void ferry_host_device::write(ferry_log_level level, std::string_view message) {
    const std::lock_guard lock(mutex_);
    if (loggers_.empty()) ferry::host::log(level, message);
    for (const ferry::host::Logger& logger : loggers_) ferry::host::write_to(*logger, level, message);
}
