#include "record.hpp"

#include <algorithm>
#include <cstdio>
#include <deque>

namespace ferry::sim {
namespace {

/// The last entry belongs to the device that does not exist yet.
struct RecordList {
    std::mutex mutex;
    std::deque<Record> records{1};
};

RecordList& record_list() {
    // Never destroyed: a program may use Vulkan from its own static destructors.
    static auto* const list = new RecordList;
    return *list;
}

} // namespace

Clock::time_point deadline_after(std::uint64_t timeout_ns) {
    return Clock::now() + std::chrono::nanoseconds(std::min(timeout_ns, std::uint64_t{1} << 61));
}

void Record::lose(Lock& lock) {
    if (lost()) return;
    health = Health::stopping;
    progress.wait(lock, [&] { return !executing; });
    health = Health::lost;
    counters.pending_submits = 0;
    progress.notify_all();
}

void Record::set_executing(bool now) {
    executing = now;
    set_watching(watching);
}

void Record::set_watching(bool now) {
    watching = now;
    // The GPU is a CPU thread of the driver, and its accesses must not count.
    uncached.set_armed(watching && !executing);
}

void Record::sit_out_stall(Lock& lock, ferry_sim_operation operation) {
    wait(lock, UINT64_MAX, [&] { return !stalled[operation]; });
}

bool Record::inject_failure(ferry_sim_operation operation) {
    Failure& failure = failures[operation];
    const bool fire = failure.countdown == 1;
    if (failure.countdown > 1 || (fire && !failure.persistent)) --failure.countdown;
    if (fire) ++counters.injected_failures;
    return fire;
}

void Record::add_violation(const std::string& message) {
    constexpr std::uint64_t kept = 1024;
    if (++counters.violations > kept) return;
    lists[FERRY_SIM_LIST_VIOLATIONS].push_back(texts.insert(message).first->c_str());
    std::fprintf(stderr, "gpu-sim: violation: %s\n", message.c_str());
}

void Record::add_name(const char* name) {
    constexpr std::size_t kept = 65536;
    auto& names = lists[FERRY_SIM_LIST_OBJECT_NAMES];
    if (names.size() == kept) return;
    const auto added = texts.insert(name);
    if (added.second) names.push_back(added.first->c_str());
}

Record& claim_record() {
    auto& list = record_list();
    const Lock lock(list.mutex);
    Record& record = list.records.back();
    list.records.emplace_back();
    return record;
}

Record* find_record(ferry_sim_device id) {
    auto& list = record_list();
    const Lock lock(list.mutex);
    return id != 0 && id <= list.records.size() ? &list.records[id - 1] : nullptr;
}

ferry_sim_device last_device_id() {
    auto& list = record_list();
    const Lock lock(list.mutex);
    return static_cast<ferry_sim_device>(list.records.size() - 1);
}

} // namespace ferry::sim
