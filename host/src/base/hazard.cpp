#include "base/hazard.hpp"

#include <pthread.h>

#include <thread>
#include <utility>

namespace ferry::host {
namespace {

std::atomic<HazardCell*> all_cells{nullptr};
pthread_key_t thread_exit_key;

void return_cells(void* /*unused*/) {
    for (HazardCell* cell = std::exchange(outermost_cell, nullptr); cell != nullptr;) {
        HazardCell* inner = std::exchange(cell->inner, nullptr);
        std::exchange(cell, inner)->taken = false;
    }
}

// The threads that made the other announcements do not exist in a forked child.
void forget_other_threads() {
    for (HazardCell* cell = all_cells; cell != nullptr; cell = cell->next) cell->object = nullptr;
}

// A key's destructor runs after those of thread_local objects, which may still call Ferry. Registering for barriers is
// quick only while the process has one thread, which it mostly has when libraries load.
[[gnu::constructor]] void prepare_hazards() {
    pthread_key_create(&thread_exit_key, return_cells);
    pthread_atfork(nullptr, nullptr, forget_other_threads);
    remote_barriers_work = register_for_remote_barriers();
}

HazardCell* take_cell() {
    for (HazardCell* cell = all_cells; cell != nullptr; cell = cell->next) {
        if (!cell->taken && !cell->taken.exchange(true)) return cell;
    }
    auto* cell = new HazardCell{.next = all_cells};
    while (!all_cells.compare_exchange_weak(cell->next, cell)) continue;
    return cell;
}

} // namespace

HazardCell* free_hazard_cell() {
    HazardCell** end = &outermost_cell;
    for (; *end != nullptr; end = &(*end)->inner) {
        if ((*end)->object == nullptr) return *end;
    }
    *end = take_cell();
    pthread_setspecific(thread_exit_key, *end);
    return *end;
}

bool thread_has_hazards() {
    for (const HazardCell* cell = outermost_cell; cell != nullptr; cell = cell->inner) {
        if (cell->object != nullptr) return true;
    }
    return false;
}

void await_hazards(const void* object) {
    await_hazards([object](const void* announced) { return announced == object; });
}

void await_hazards(const std::function<bool(const void*)>& is_dead) {
    if (remote_barriers_work && !run_remote_barrier()) {
        // A sandbox has since taken the call away. Announcements that are under way land long before this pause ends.
        remote_barriers_work = false;
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    for (const HazardCell* cell = all_cells; cell != nullptr; cell = cell->next) {
        while (is_dead(cell->object)) std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
}

} // namespace ferry::host
