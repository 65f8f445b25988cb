#pragma once

#include <algorithm>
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
        std::string message;
    };

    ferry_stream enqueue(const Gpu& gpu, ferry_stream_desc desc, const Bytes& data) {
        desc.data = data_.emplace_back(data).data();
        desc.size = data.size();
        return enqueue(gpu, desc);
    }

    ferry_stream enqueue(const Gpu& gpu, ferry_stream_desc desc, ferry_file file) {
        file.struct_size = sizeof file;
        desc.file = &file;
        return enqueue(gpu, desc);
    }

    ferry_stream enqueue(const Gpu& gpu, ferry_stream_desc desc) {
        desc.struct_size = sizeof desc;
        desc.user = this;
        desc.on_done = [](void* user, ferry_stream stream, ferry_result result) {
            StreamLog& log = *static_cast<StreamLog*>(user);
            const std::scoped_lock lock(log.mutex_);
            log.endings_.push_back({stream.id, result, result == FERRY_OK ? "" : ferry_last_error()});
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

    /// Of a stream that has ended.
    Ending ending_of(ferry_stream stream) {
        const std::scoped_lock lock(mutex_);
        const auto is_it = [stream](const Ending& ending) { return ending.stream == stream.id; };
        expect_equal(static_cast<std::uint64_t>(std::count_if(endings_.begin(), endings_.end(), is_it)), 1,
                     "callbacks of one stream");
        return *std::find_if(endings_.begin(), endings_.end(), is_it);
    }

private:
    std::deque<Bytes> data_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Ending> endings_;
};

} // namespace ferry::conformance
