// The C++ face of the layer's control table.
#include <dlfcn.h>

#include <algorithm>

#include "gpu-sim/control.hpp"
#include "installation.hpp"

namespace ferry::sim {
namespace {

const ferry_sim_api& api() {
    static const ferry_sim_api* const table = [] {
        void* library = dlopen(installed_file(FERRY_SIM_LIBRARY_FROM_PROGRAM).c_str(), RTLD_NOW | RTLD_LOCAL);
        void* entry = library ? dlsym(library, FERRY_SIM_ENTRY_NAME) : nullptr;
        if (!entry) throw Error(std::string("cannot load gpu-sim: ") + dlerror());
        return reinterpret_cast<ferry_sim_entry_fn>(entry)();
    }();
    return *table;
}

bool succeeded(ferry_sim_result result, ferry_sim_device id) {
    if (result == FERRY_SIM_INVALID_ARGUMENT) throw Error("there is no simulated device " + std::to_string(id));
    return result == FERRY_SIM_OK;
}

std::uint64_t to_timeout(std::chrono::nanoseconds timeout) {
    return static_cast<std::uint64_t>(std::max<std::int64_t>(timeout.count(), 0));
}

std::vector<std::string> read_list(ferry_sim_device id, ferry_sim_list list) {
    std::vector<std::string> entries;
    for (std::uint32_t index = 0; const char* text = api().text(id, list, index); ++index) entries.emplace_back(text);
    return entries;
}

} // namespace

Device Device::last() {
    const auto id = api().last_device();
    if (id == 0) throw Error("no device has been created on gpu-sim in this process");
    return Device(id);
}

Device Device::next() {
    return Device(api().last_device() + 1);
}

bool Device::created() const {
    return id_ != 0 && id_ <= api().last_device();
}

void Device::hold(Queues queues) const {
    succeeded(api().hold(id_, static_cast<ferry_sim_queues>(queues), 1), id_);
}

// Does not throw: it runs in destructors, and a device that does not exist holds nothing.
void Device::release(Queues queues) const {
    api().hold(id_, static_cast<ferry_sim_queues>(queues), 0);
}

bool Device::wait_for_waiters(std::uint64_t threads, std::chrono::nanoseconds timeout) const {
    return succeeded(api().wait_until_blocked(id_, threads, 0, to_timeout(timeout)), id_);
}

bool Device::wait_for_blocked_waits(std::uint64_t total, std::chrono::nanoseconds timeout) const {
    return succeeded(api().wait_until_blocked(id_, 0, total, to_timeout(timeout)), id_);
}

void Device::fail_allocation(std::uint64_t nth, Repeat repeat) const {
    succeeded(api().fail(id_, FERRY_SIM_OPERATION_ALLOCATION, nth, repeat == Repeat::from_then_on), id_);
}

void Device::fail_submit(std::uint64_t nth, Repeat repeat) const {
    succeeded(api().fail(id_, FERRY_SIM_OPERATION_SUBMIT, nth, repeat == Repeat::from_then_on), id_);
}

void Device::stop_failing() const {
    fail_allocation(0);
    fail_submit(0);
}

void Device::stall(Operation operation) const {
    succeeded(api().stall(id_, static_cast<ferry_sim_operation>(operation), 1), id_);
}

// Does not throw, like release.
void Device::stop_stalling() const {
    api().stall(id_, FERRY_SIM_OPERATION_ALLOCATION, 0);
    api().stall(id_, FERRY_SIM_OPERATION_SUBMIT, 0);
}

void Device::limit_heap(std::uint32_t heap, std::uint64_t budget, std::uint64_t capacity) const {
    succeeded(api().limit_heap(id_, heap, budget, capacity), id_);
}

void Device::want_dedicated(std::uint64_t preferred_from, std::uint64_t required_from) const {
    succeeded(api().want_dedicated(id_, preferred_from, required_from), id_);
}

void Device::lose() const {
    succeeded(api().lose(id_), id_);
}

void Device::reset() const {
    succeeded(api().reset(id_), id_);
}

void Device::pass(std::uint64_t batches) const {
    succeeded(api().pass(id_, batches), id_);
}

void Device::watch_uncached(bool on) const {
    succeeded(api().watch_uncached(id_, on), id_);
}

Counters Device::counters() const {
    Counters values{.size = sizeof(Counters)};
    succeeded(api().counters(id_, &values), id_);
    return values;
}

std::vector<std::string> Device::violations() const {
    return read_list(id_, FERRY_SIM_LIST_VIOLATIONS);
}

std::vector<std::string> Device::object_names() const {
    return read_list(id_, FERRY_SIM_LIST_OBJECT_NAMES);
}

std::vector<std::string> Device::features() const {
    return read_list(id_, FERRY_SIM_LIST_FEATURES);
}

} // namespace ferry::sim
