#pragma once

#include <functional>

#include "memory/block_pool.hpp"
#include "render/descriptor_arena.hpp"
#include "render/hazard_tracker.hpp"

namespace ferry::vk {

class RecorderPool;

/// All that one command list needs until it has run. It then goes back to its pool, with its memory.
class Recorder final : public Tracked {
public:
    Recorder(const Context& context, RecorderPool& pool)
        : commands(context, context.graphics.family), descriptors(context), pool_(pool) {}

    void dispose() override;

    CommandBuffer commands;
    DescriptorArena descriptors;
    HazardTracker hazards;
    std::vector<Allocation> scratch; ///< Freed once the list has run.

    Wear wear;
    Recorder* next_spare = nullptr;

private:
    RecorderPool& pool_;
};

class RecorderPool {
public:
    struct Return {
        void operator()(Recorder* recorder) const { recorder->dispose(); }
    };
    using Lease = std::unique_ptr<Recorder, Return>;

    RecorderPool(const Context& context, const FrameClock& clock, BlockPool& blocks)
        : context_(context), clock_(clock), blocks_(blocks) {}

    /// A recorder that has begun, for a list of that many commands. Recording needs no lock.
    Lease take(uint64_t command_count);
    /// Destroys the idle recorders that were last needed, at the size that they have grown to, before that frame.
    void give_up(Frame before);

private:
    friend class Recorder;

    const Context& context_;
    const FrameClock& clock_;
    BlockPool& blocks_;
    std::mutex mutex_;
    Spares<Recorder> idle_;
};

/// Ends the recording and submits it, behind the graphics lane's open batch. `what` is its breadcrumb. With semaphores,
/// it is on the queue when this returns, as a present requires.
Ticket submit_recording(Scheduler& scheduler, RecorderPool::Lease recorder, const std::function<std::string()>& what,
                        const std::function<std::string()>& detail, Passenger semaphores = {});

} // namespace ferry::vk
