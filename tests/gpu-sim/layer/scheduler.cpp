#include "scheduler.hpp"

#include <algorithm>

namespace ferry::sim {
namespace {

Clock::duration copy_time(uint64_t bytes, uint64_t bytes_per_second) {
    if (bytes_per_second == 0) return {};
    constexpr double longest_seconds = 1e9; // Keeps the sum with a time point in range.
    const double seconds =
        std::min(static_cast<double>(bytes) / static_cast<double>(bytes_per_second), longest_seconds);
    return std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

} // namespace

Scheduler::Scheduler(Record& record, const Settings& settings, std::list<Queue>& queues)
    : record_(record), settings_(settings), queues_(queues), thread_([this] { run(); }) {}

Scheduler::~Scheduler() {
    {
        const Lock lock(record_.mutex);
        stopping_ = true;
    }
    record_.work.notify_one();
    thread_.join();
}

void Scheduler::enqueue(Queue& queue, Job job) {
    job.number = ++record_.counters.batches;
    job.submitted = Clock::now();
    queue.jobs.push_back(std::move(job));
    ++record_.counters.pending_submits;
    record_.work.notify_one();
}

void Scheduler::run() {
    Lock lock(record_.mutex);
    while (!stopping_) {
        Queue* queue = record_.health == Record::Health::working ? earliest_runnable() : nullptr;
        if (!queue) {
            record_.work.wait(lock);
        } else if (const auto due = *queue->jobs.front().due; due > Clock::now()) {
            record_.work.wait_until(lock, due);
        } else {
            execute(lock, *queue);
        }
    }
}

Queue* Scheduler::earliest_runnable() {
    const auto now = Clock::now();
    const auto rank = [](const Queue& queue) {
        return std::pair(*queue.jobs.front().due, queue.jobs.front().submitted);
    };
    Queue* earliest = nullptr;
    for (Queue& queue : queues_) {
        if (queue.jobs.empty()) continue;
        Job& job = queue.jobs.front();
        if ((record_.held & queue.kind) && job.number > record_.passed) continue;
        if (!job.due) {
            if (!std::all_of(job.waits.begin(), job.waits.end(), std::mem_fn(&TimelinePoint::reached))) continue;
            // The delay comes before the copy, so that its result cannot be seen early.
            job.due = std::max(now, job.submitted + settings_.latency) +
                      copy_time(job.effects.copied_bytes, settings_.bandwidth);
        }
        if (!earliest || rank(queue) < rank(*earliest)) earliest = &queue;
    }
    return earliest;
}

void Scheduler::execute(Lock& lock, Queue& queue) {
    const Job& job = queue.jobs.front();
    for (const ImageTouch& touch : job.effects.touches) {
        const auto fault = touch.image->apply(touch.touch, touch.range, queue.family, touch.peer);
        if (!fault.empty()) record_.add_violation(fault);
    }
    for (const BufferTouch& touch : job.effects.buffer_touches) {
        const auto fault = touch.buffer->apply(touch.touch, touch.range, queue.family, touch.peer);
        if (!fault.empty()) record_.add_violation(fault);
    }
    if (job.run) {
        record_.set_executing(true);
        lock.unlock();
        const VkResult result = job.run();
        lock.lock();
        record_.set_executing(false);
        // The submit has long returned, so a loss is the only way left to report a failure.
        if (result != VK_SUCCESS) return record_.lose(lock);
    }
    for (const TimelinePoint& point : job.signals) point.signal();
    record_.counters.copied_bytes += job.effects.copied_bytes;
    --record_.counters.pending_submits;
    ++record_.finished_jobs;
    queue.jobs.pop_front();
    record_.progress.notify_all();
}

} // namespace ferry::sim
