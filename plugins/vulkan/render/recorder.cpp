#include "render/recorder.hpp"

namespace ferry::vk {

void Recorder::dispose() {
    for (const Allocation& memory : scratch) pool_.blocks_.free(memory);
    scratch.clear();
    const std::lock_guard lock(pool_.mutex_);
    pool_.idle_.put(std::unique_ptr<Recorder>(this));
}

void RecorderPool::give_up(Frame before) {
    Spares<Recorder> dropped; // Declared first, so that the driver frees them after the lock is dropped.
    const std::lock_guard lock(mutex_);
    idle_.move_stale(before, dropped);
}

RecorderPool::Lease RecorderPool::take(uint64_t command_count) {
    constexpr uint64_t kFewCommands = 256;
    std::unique_lock lock(mutex_);
    std::unique_ptr<Recorder> spare = idle_.take(clock_.stale_before());
    lock.unlock();
    Lease recorder((spare ? std::move(spare) : std::make_unique<Recorder>(context_, *this)).release());
    recorder->wear.note(command_count, kFewCommands, clock_.now());
    recorder->commands.begin();
    recorder->descriptors.reset();
    recorder->hazards.reset();
    return recorder;
}

Ticket submit_recording(Scheduler& scheduler, RecorderPool::Lease recorder, const std::function<std::string()>& what,
                        const std::function<std::string()>& detail, Passenger semaphores) {
    recorder->hazards.finish(recorder->commands);
    recorder->commands.end();
    semaphores.commands = recorder->commands.handle();

    Scheduler::Lock lock = scheduler.lock();
    recorder->hazards.schedule(scheduler);
    const Ticket ticket = scheduler.keep(LaneId::Graphics, *recorder);
    scheduler.release_locked(*recorder.release());
    scheduler.trail().drop(ticket, std::cref(what), std::cref(detail));
    scheduler.pacer().note_frame(std::chrono::steady_clock::now());
    scheduler.seal(LaneId::Graphics, semaphores);
    // A frame is the beat at which uploads that nobody waits for get under way too.
    scheduler.start(scheduler.everything());
    scheduler.send(lock, ticket, semaphores.signal != VK_NULL_HANDLE ? Outbox::Leave::Never : Outbox::Leave::IfStuck);
    return ticket;
}

} // namespace ferry::vk
