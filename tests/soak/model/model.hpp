// Random work on a device, from several threads, mirrored in plain memory and compared at every read.
#pragma once

#include <ferry/ferry.h>

#include <array>
#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>

#include "model/loan.hpp"
#include "model/texels.hpp"

namespace ferry::model {

/// Ferry broke a promise: a wrong byte, or a result that the headers do not allow.
class Violation : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct Plan {
    std::uint64_t seed = 1;
    unsigned threads = 1;
    unsigned operations = 0; ///< On each thread.
    Edges edges = Edges::ragged;
    /// Called before each operation. With it, running out of memory and losing the device are allowed.
    std::function<void(Dice&)> inject_fault;
};

struct Totals {
    std::uint64_t operations = 0;
    std::uint64_t bytes_verified = 0;
    std::uint64_t streams_to_tenants = 0;
    std::uint64_t out_of_memory = 0; ///< Calls and streams that ended so.
    std::uint64_t losses = 0;

    Totals& operator+=(const Totals& other);
};

/// A place for one resource. Its lock is held from a Ferry call to the matching change of the mirror, which gives the
/// two the same order whichever threads take part.
///
/// A tenant has only a part of its resource: a range of a pool, or some layers of an array. Other threads use the rest
/// at the same time.
struct Slot {
    std::mutex lock;
    bool tenant = false;
    bool in_doubt = false; ///< Of a tenant, which cannot be destroyed after a failure and is written anew instead.
    ferry_buffer buffer{};
    std::uint64_t start = 0; ///< Where `bytes` begin in the buffer.
    ferry_memory memory = FERRY_MEMORY_DEVICE;
    Bytes bytes;
    std::shared_ptr<Loan> import; ///< Set if the buffer is read-only.
    ferry_texture texture{};
    std::optional<Texels> texels;
    std::set<std::uint64_t> streams; ///< The contents are as mirrored only if these all succeed.

    bool empty() const { return in_doubt || (!buffer.id && !texture.id); }
};

class Model {
public:
    Model(const std::string& backend, std::uint64_t staging_limit);
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    ~Model();

    ferry_device device() const { return device_; }

    /// Works, then compares every resource in full. They stay for the next run. Throws Violation.
    Totals run(const Plan& plan);

private:
    friend class Worker;
    struct Stream;

    struct PendingLoan {
        ferry_fence fence;
        std::shared_ptr<Loan> loan;
    };

    void lodge_tenants();
    static void end_stream(void* user, ferry_stream stream, ferry_result result);
    /// Returns the stream's serial number through `serial`.
    ferry_result enqueue(ferry_stream_desc desc, std::shared_ptr<Loan> data, ferry_stream& stream,
                         std::uint64_t& serial);
    bool any_failed(const std::set<std::uint64_t>& streams);
    void keep_until(ferry_fence fence, std::shared_ptr<Loan> loan);
    void end_finished_loans();

    ferry_device device_{};
    std::uint64_t staging_limit_;
    std::vector<ferry_format> formats_;
    std::uint32_t interfaces_ = 0;
    std::array<Slot, 24> slots_;
    std::atomic<std::uint64_t> streams_queued_{0};
    std::atomic<std::uint64_t> streams_open_{0};

    std::mutex lock_; // For the two below.
    std::set<std::uint64_t> failed_streams_;
    std::vector<PendingLoan> loans_;
};

} // namespace ferry::model
