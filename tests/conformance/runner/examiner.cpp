#include "runner/examiner.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>

#include "checks/catalogue.hpp"
#include "files/text.hpp"
#include "harness/gpu.hpp"

namespace ferry::conformance {
namespace {

constexpr std::size_t shown_failures = 3;

/// An idle device. While it lives the driver and the layers stay loaded, which saves most of the cost of the next one.
class StandbyDevice {
public:
    StandbyDevice() = default;
    StandbyDevice(const StandbyDevice&) = delete;
    StandbyDevice& operator=(const StandbyDevice&) = delete;
    ~StandbyDevice() { close(); }

    ferry_result open(const Subject& subject) {
        if (device_.id != 0) return FERRY_OK;
        const ferry_config config{FERRY_INIT(ferry_config), .validation = subject.validation};
        return create_device(subject, config, {FERRY_INIT(ferry_device_desc)}, nullptr, device_);
    }
    void close() {
        if (device_.id != 0) ferry_device_destroy(std::exchange(device_, {}));
    }
    ferry_device get() const { return device_; }

private:
    ferry_device device_{};
};

ferry_adapter_info find_adapter(const Subject& subject) {
    std::uint32_t count = 0;
    expect_result(ferry_list_adapters(nullptr, subject.path.c_str(), nullptr, &count), FERRY_OK, "listing adapters");
    expect(subject.adapter_index < count, cat("an adapter with index ", subject.adapter_index),
           cat("the backend lists ", count, " adapters"));
    std::vector<ferry_adapter_info> adapters(count, {FERRY_INIT(ferry_adapter_info)});
    expect_result(ferry_list_adapters(nullptr, subject.path.c_str(), adapters.data(), &count), FERRY_OK,
                  "listing adapters");
    return adapters[subject.adapter_index];
}

/// Whether the plugin, which is loaded, has the Vulkan loader among its libraries.
bool links_vulkan(const std::string& path) {
    const std::unique_ptr<void, int (*)(void*)> plugin(::dlopen(path.c_str(), RTLD_NOW | RTLD_NOLOAD), ::dlclose);
    return plugin && ::dlsym(plugin.get(), "vkGetInstanceProcAddr") != nullptr;
}

/// Brings what a plugin logs for no device before the trial too.
class ProcessLogWatch {
public:
    explicit ProcessLogWatch(Trial& trial) {
        const auto judge = [](void* user, ferry_log_level level, const char* message) {
            judge_message(*static_cast<Trial*>(user), level, message);
        };
        ferry_set_log(FERRY_LOG_ERROR, judge, &trial);
    }
    ProcessLogWatch(const ProcessLogWatch&) = delete;
    ProcessLogWatch& operator=(const ProcessLogWatch&) = delete;
    ~ProcessLogWatch() { ferry_set_log(FERRY_LOG_OFF, nullptr, nullptr); }
};

/// The host allows them only if the `vulkan` interface has its optional slots.
bool takes_native_bits(ferry_device device) {
    const ferry_buffer_desc desc{FERRY_INIT(ferry_buffer_desc), .size = 4, .flags = FERRY_UNINITIALIZED,
                                 .native_usage = 1};
    ferry_buffer buffer{};
    const ferry_result result = ferry_buffer_create(device, &desc, &buffer, nullptr);
    ferry_buffer_destroy(device, buffer);
    return result != FERRY_ERROR_UNSUPPORTED;
}

class Examination {
public:
    Examination(const Options& options, const std::string& path) : simulate_(options.simulate) {
        subject_.path = path;
        subject_.adapter_index = options.adapter;
        subject_.patience = std::chrono::milliseconds{std::chrono::seconds{options.timeout_seconds}} / 2;
    }

    Introduction load() {
        ::setenv("VK_KHRONOS_VALIDATION_VALIDATE_SYNC", "true", 0);
        ::setenv("VK_KHRONOS_VALIDATION_SYNCVAL_SHADER_ACCESSES_HEURISTIC", "true", 0);
        std::optional<sim::Profile> profile;
        if (!simulate_.empty()) profile = sim::activate(simulate_);
        expect_result(ferry_query_backend(nullptr, subject_.path.c_str(), &subject_.backend), FERRY_OK,
                      "loading the plugin");
        subject_.adapter = find_adapter(subject_);
        introduction_.version = cli::version_text(subject_.backend.version);
        introduction_.adapter = subject_.adapter.name;
        if (subject_.adapter.score == 0) {
            introduction_.refusal = cat("the backend refuses this adapter: ", subject_.adapter.reason);
            return introduction_;
        }

        const std::optional<sim::Device> first = profile ? std::optional(sim::Device::next()) : std::nullopt;
        open_first_device();
        if (first && first->created()) subject_.profile = profile;
        ferry_device_info info{FERRY_INIT(ferry_device_info)};
        EXPECT_OK(ferry_device_get_info(standby_.get(), &info));
        subject_.interfaces = info.interfaces;
        serves_engines_ = takes_native_bits(standby_.get());
        uses_vulkan_ = (info.interfaces & FERRY_INTERFACE_VULKAN) != 0 || links_vulkan(subject_.path);
        return introduction_;
    }

    Verdict judge(const Check& check) {
        const auto start = std::chrono::steady_clock::now();
        Verdict verdict{.check = check.name, .rule = check.rule};
        Trial trial(subject_);
        std::vector<Failure> failures;
        try {
            prepare(check);
            const ProcessLogWatch watch(trial);
            check.run(trial);
        } catch (const Skip& skip) {
            verdict.outcome = Outcome::skipped;
            verdict.actual = skip.what();
        } catch (const Failure& failure) {
            failures.push_back(failure);
        } catch (const std::exception& error) {
            failures.emplace_back(check.claim, error.what());
        }
        // What was recorded on the side comes first, as it is more often the cause than the effect.
        std::vector<Failure> recorded = trial.recorded();
        if (recorded.size() > shown_failures) recorded.erase(recorded.begin() + shown_failures, recorded.end());
        failures.insert(failures.begin(), recorded.begin(), recorded.end());
        if (!failures.empty()) {
            verdict.outcome = Outcome::failed;
            verdict.expected = failures[0].expected;
            verdict.actual = failures[0].what();
        }
        for (std::size_t index = 1; index < failures.size(); ++index) {
            verdict.actual += cat("\nAlso expected ", failures[index].expected, "; got ", failures[index].what());
        }
        const auto elapsed = std::chrono::steady_clock::now() - start;
        verdict.milliseconds = static_cast<std::uint64_t>(elapsed / std::chrono::milliseconds{1});
        return verdict;
    }

private:
    void open_first_device() {
        subject_.validation = true;
        if (standby_.open(subject_) != FERRY_OK) {
            introduction_.why_no_validation = ferry_last_error();
            subject_.validation = false;
            expect_result(standby_.open(subject_), FERRY_OK, "creating a device");
        }
        introduction_.validation = subject_.validation;
    }

    void prepare(const Check& check) {
        const auto needs = [&](Needs need) { return (check.needs & need) != 0; };
        const auto lacks = [&](std::uint32_t interface) { return (subject_.interfaces & interface) == 0; };
        const bool independent = subject_.backend.independent_devices != 0;
        if (!introduction_.refusal.empty()) throw Skip(introduction_.refusal);
        if (needs(needs_render) && lacks(FERRY_INTERFACE_RENDER)) throw Skip("the device has no render interface");
        if (needs(needs_vulkan) && lacks(FERRY_INTERFACE_VULKAN)) throw Skip("the device has no vulkan interface");
        if (needs(needs_engine_slots) && !serves_engines_)
            throw Skip("the vulkan interface has no prepare_submit slot");
        if (needs(needs_parts) && lacks(FERRY_INTERFACE_PARTS)) throw Skip("the device has no parts interface");
        if (needs(needs_memory) && lacks(FERRY_INTERFACE_MEMORY)) throw Skip("the device has no memory interface");
        if (needs(needs_two_devices) && !independent) throw Skip("the backend cannot make independent devices");
        if (needs(needs_present) && lacks(FERRY_INTERFACE_PRESENT)) throw Skip("the device has no present interface");
        if (!subject_.profile && (needs(needs_simulator) || (needs(needs_steering) && lacks(FERRY_INTERFACE_PROBE)))) {
            if (simulate_.empty() && uses_vulkan_)
                throw Skip("needs gpu-sim to hold, watch or fail the GPU: run with --simulate");
            throw Skip(needs(needs_simulator)
                           ? "the check watches a Vulkan driver, and the backend has no vulkan interface"
                           : "the backend does not use Vulkan, and has no probe interface");
        }
        if (needs(needs_idle_module) || !independent) {
            standby_.close();
        } else {
            expect_result(standby_.open(subject_), FERRY_OK, "creating a device");
        }
    }

    std::string simulate_;
    bool uses_vulkan_ = false;
    bool serves_engines_ = false;
    Subject subject_;
    Introduction introduction_;
    StandbyDevice standby_;
};

} // namespace

void examine(const Options& options, const std::string& path, const std::vector<const Check*>& checks,
             AfterFailure after_failure, Listener& listener) {
    Examination examination(options, path);
    try {
        listener.introduce(examination.load());
    } catch (const Failure& failure) {
        listener.conclude({load_check, "A3", Outcome::failed, failure.expected, failure.what()});
        return;
    }
    for (const Check* check : checks) {
        const Verdict verdict = examination.judge(*check);
        listener.conclude(verdict);
        if (verdict.bad() && after_failure == AfterFailure::stop) return;
    }
}

} // namespace ferry::conformance
