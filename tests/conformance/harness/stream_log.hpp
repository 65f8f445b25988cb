#pragma once

#include <condition_variable>
#include <deque>

#include "harness/gpu.hpp"

namespace ferry::conformance {

/// Keeps the streams' data and notes their callbacks, so it must outlive the device.
class StreamLog {
public:
    struct Ending {
        std::uint64_t stream;
        ferry_result result;
    };

    ferry_stream enqueue(const Gpu& gpu, ferry_stream_desc desc, const Bytes& data) {
        desc.struct_size = sizeof desc;
        desc.data = data_.emplace_back(data).data();
        desc.size = data.size();
        desc.user = this;
        desc.on_done = [](void* user, ferry_stream stream, ferry_result result) {
            StreamLog& log = *static_cast<StreamLog*>(user);
            const std::scoped_lock lock(log.mutex_);
            log.endings_.push_back({stream.id, result});
            log.changed_.notify_all();
        };
        ferry_stream stream{};
        EXPECT_OK(ferry_stream_enqueue(gpu, &desc, &stream));
        return stream;
    }

    /// Waits for `count` callbacks, and expects no more than that.
    std::vector<Ending> endings(const Subject& subject, std::size_t count) {
        std::unique_lock lock(mutex_);
        changed_.wait_for(lock, subject.patience, [&] { return endings_.size() >= count; });
        expect_equal(endings_.size(), count, "stream callbacks");
        return endings_;
    }

private:
    std::deque<Bytes> data_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Ending> endings_;
};

} // namespace ferry::conformance
