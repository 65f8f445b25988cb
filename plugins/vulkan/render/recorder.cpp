#include "render/recorder.hpp"

namespace ferry::vk {

void Recorder::dispose() {
    scratch.clear();
    const std::lock_guard lock(pool_.mutex_);
    pool_.idle_.push_back(this);
}

RecorderPool::Lease RecorderPool::take() {
    Lease recorder;
    {
        const std::lock_guard lock(mutex_);
        if (idle_.empty()) {
            all_.push_back(std::make_unique<Recorder>(context_, *this));
            idle_.reserve(all_.capacity());
            idle_.push_back(all_.back().get());
        }
        recorder.reset(idle_.back());
        idle_.pop_back();
    }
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

    const Scheduler::Lock lock = scheduler.lock();
    recorder->hazards.schedule(scheduler);
    const Ticket ticket = scheduler.mark(LaneId::Graphics, *recorder, Access::Read);
    scheduler.release_locked(*recorder.release());
    scheduler.trail().drop(ticket, std::cref(what), std::cref(detail));
    scheduler.submit(LaneId::Graphics, semaphores);
    // A frame is the beat at which uploads that nobody waits for get under way too.
    scheduler.submit_all();
    return ticket;
}

} // namespace ferry::vk
