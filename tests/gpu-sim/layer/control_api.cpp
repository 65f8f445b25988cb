// The table of <ferry/gpu_sim.h>.
#include <algorithm>
#include <cstring>

#include "record.hpp"

namespace ferry::sim::control {
namespace {

template <class Action>
ferry_sim_result with_record(ferry_sim_device device, bool arguments_valid, Action action) {
    Record* record = find_record(device);
    if (!record || !arguments_valid) return FERRY_SIM_INVALID_ARGUMENT;
    Lock lock(record->mutex);
    action(*record, lock);
    return FERRY_SIM_OK;
}

uint64_t zero_as_never(uint64_t bytes) {
    return bytes != 0 ? bytes : UINT64_MAX;
}

ferry_sim_result hold(ferry_sim_device device, ferry_sim_queues queues, uint32_t held) {
    return with_record(device, queues <= FERRY_SIM_QUEUES_ALL, [&](Record& record, Lock&) {
        record.held = held ? record.held | queues : record.held & ~queues;
        record.work.notify_one();
    });
}

ferry_sim_result wait_until_blocked(ferry_sim_device device, uint64_t waiting_threads, uint64_t blocked_waits,
                                    uint64_t timeout_ns) {
    bool reached = true;
    const auto result = with_record(device, true, [&](Record& record, Lock& lock) {
        reached = record.blocked.wait_until(lock, deadline_after(timeout_ns), [&] {
            return record.counters.waiting_threads >= waiting_threads && record.counters.blocked_waits >= blocked_waits;
        });
    });
    return reached ? result : FERRY_SIM_TIMEOUT;
}

ferry_sim_result fail(ferry_sim_device device, ferry_sim_operation operation, uint64_t nth, uint32_t persistent) {
    return with_record(device, operation <= FERRY_SIM_OPERATION_SUBMIT, [&](Record& record, Lock&) {
        record.failures[operation] = {nth, persistent != 0};
    });
}

ferry_sim_result lose(ferry_sim_device device) {
    return with_record(device, true, [](Record& record, Lock& lock) { record.lose(lock); });
}

ferry_sim_result watch_uncached(ferry_sim_device device, uint32_t on) {
    return with_record(device, true, [&](Record& record, Lock&) { record.set_watching(on != 0); });
}

ferry_sim_result counters(ferry_sim_device device, ferry_sim_counters* out) {
    return with_record(device, out && out->size >= sizeof out->size, [&](Record& record, Lock&) {
        ferry_sim_counters values = record.counters;
        values.size = out->size;
        values.uncached_reads = record.uncached.reads();
        std::memcpy(out, &values, std::min<std::size_t>(values.size, sizeof values));
    });
}

const char* text(ferry_sim_device device, ferry_sim_list list, uint32_t index) {
    const char* entry = nullptr;
    with_record(device, list <= FERRY_SIM_LIST_FEATURES, [&](Record& record, Lock&) {
        if (index < record.lists[list].size()) entry = record.lists[list][index];
    });
    return entry;
}

ferry_sim_result stall(ferry_sim_device device, ferry_sim_operation operation, uint32_t stalled) {
    return with_record(device, operation <= FERRY_SIM_OPERATION_SUBMIT, [&](Record& record, Lock&) {
        record.stalled[operation] = stalled != 0;
        record.progress.notify_all();
    });
}

ferry_sim_result limit_heap(ferry_sim_device device, uint32_t heap, uint64_t budget, uint64_t capacity) {
    return with_record(device, heap < FERRY_SIM_MAX_HEAPS, [&](Record& record, Lock&) {
        record.heap_limits[heap] = {zero_as_never(budget), zero_as_never(capacity)};
    });
}

ferry_sim_result want_dedicated(ferry_sim_device device, uint64_t preferred_from, uint64_t required_from) {
    return with_record(device, true, [&](Record& record, Lock&) {
        record.dedication = {zero_as_never(preferred_from), zero_as_never(required_from)};
    });
}

ferry_sim_result reset(ferry_sim_device device) {
    return with_record(device, true, [](Record& record, Lock& lock) {
        record.was_reset = true;
        record.lose(lock);
    });
}

ferry_sim_result pass(ferry_sim_device device, uint64_t batches) {
    return with_record(device, true, [&](Record& record, Lock&) {
        record.passed = batches;
        record.work.notify_one();
    });
}

constexpr ferry_sim_api table{sizeof(ferry_sim_api),
                              last_device_id,
                              hold,
                              wait_until_blocked,
                              fail,
                              lose,
                              watch_uncached,
                              counters,
                              text,
                              stall,
                              limit_heap,
                              want_dedicated,
                              reset,
                              pass};

} // namespace
} // namespace ferry::sim::control

extern "C" [[gnu::visibility("default")]] const ferry_sim_api* ferry_sim_entry() {
    return &ferry::sim::control::table;
}
