#pragma once

#include <functional>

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
    std::vector<std::unique_ptr<Block>> scratch; ///< Freed once the list has run.

private:
    RecorderPool& pool_;
};

class RecorderPool {
public:
    struct Return {
        void operator()(Recorder* recorder) const { recorder->dispose(); }
    };
    using Lease = std::unique_ptr<Recorder, Return>;

    explicit RecorderPool(const Context& context) : context_(context) {}

    /// A recorder that has begun. Recording needs no lock.
    Lease take();

private:
    friend class Recorder;

    const Context& context_;
    std::mutex mutex_;
    std::vector<std::unique_ptr<Recorder>> all_;
    std::vector<Recorder*> idle_;
};

/// Ends the recording and submits it, behind the graphics lane's open batch. `what` is its breadcrumb.
Ticket submit_recording(Scheduler& scheduler, RecorderPool::Lease recorder, const std::function<std::string()>& what,
                        const std::function<std::string()>& detail, Passenger semaphores = {});

} // namespace ferry::vk
