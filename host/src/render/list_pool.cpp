#include "render/list_pool.hpp"

namespace ferry::host {

CommandListPool::Lease::Lease(CommandListPool& pool, Device& device) : pool_(pool) {
    std::unique_lock lock(pool.mutex_);
    if (!pool.idle_.empty()) held_.splice(held_.end(), pool.idle_, pool.idle_.begin());
    lock.unlock();
    if (held_.empty()) held_.emplace_back(device).needed = pool.period();
}

CommandListPool::Lease::~Lease() {
    Entry& entry = held_.front();
    if (entry.list.well_used()) entry.needed = pool_.period();
    entry.list.clear();
    const std::lock_guard lock(pool_.mutex_);
    if (!pool_.stale(entry)) pool_.idle_.splice(pool_.idle_.begin(), held_);
}

void CommandListPool::drop_stale() {
    const std::lock_guard lock(mutex_);
    idle_.remove_if([this](const Entry& entry) { return stale(entry); });
}

void CommandListPool::trim() {
    const std::lock_guard lock(mutex_);
    idle_.clear();
}

} // namespace ferry::host
