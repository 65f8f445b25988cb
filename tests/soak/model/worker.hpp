#pragma once

#include <utility>

#include "model/model.hpp"

namespace ferry::model {

/// Ends a worker whose plan allows faults.
struct DeviceLost {};

/// One thread's share of a run. Each operation gets two locked slots, and leaves the mirror equal to the device.
class Worker {
public:
    Worker(Model& model, const Plan& plan, std::uint64_t seed);
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    ~Worker();

    void step();
    void verify_everything();
    Totals& totals() { return totals_; }

private:
    /// After this, what the operation's resources hold is unknown.
    struct OutOfMemory : std::runtime_error {
        using std::runtime_error::runtime_error;
    };

    /// Where a write or a read goes: a range of a buffer, or a box of a texture.
    struct Target {
        std::uint64_t offset = 0;
        std::uint64_t size = 0;
        Box box;
        ferry_region region{};
    };

    struct Reservation {
        ferry_reservation handle{};
        Bytes bytes;
    };

    // worker.cpp
    void operate(Slot& slot, Slot& other);
    void require(ferry_result result);
    void compare(Slot& slot, const Bytes& expected, const std::uint8_t* actual);
    bool spoiled_by_stream(const Slot& slot);
    Target random_target(const Slot& slot, Padding padding);
    static Target whole_target(const Slot& slot, std::uint32_t mip);
    static void mirror_write(Slot& slot, const Target& target, const std::uint8_t* from);
    static void mirror_read(const Slot& slot, const Target& target, std::uint8_t* to);
    void verify(Slot& slot, const Target& target);
    void tend_device();

    // lifetimes.cpp
    ferry_buffer_desc plan_buffer(Slot& slot, std::shared_ptr<Loan>& data);
    ferry_texture_desc plan_texture(Slot& slot, std::shared_ptr<Loan>& data);
    std::uint32_t random_priority();
    void create(Slot& slot);
    void refill(Slot& tenant);
    void create_batch(Slot& buffer_slot, Slot& texture_slot);
    void keep_borrowed(ferry_result result, ferry_fence fence, std::shared_ptr<Loan> loan);
    void destroy(Slot& slot);

    // transfers.cpp
    void write(Slot& slot);
    void expect_arrived(const Slot& slot, const Target& target);
    ferry_stream enqueue(Slot& slot, const Target& target);
    void stream(Slot& slot);
    void cancel_stream(Slot& slot);
    bool match_targets(const Slot& from, Target& source, const Slot& to, Target& destination);
    void submit_copy(const ferry_copy_desc& desc);
    void copy(Slot& from, Slot& to);
    void copy_within(Slot& slot);
    void map(Slot& slot);
    bool reserve(std::uint64_t size);
    void commit(Slot& slot);
    void copy_from_arena(Slot& slot);

    Model& model_;
    const Plan& plan_;
    ferry_device device_;
    Dice dice_;
    Totals totals_;
    const char* doing_ = "";
    std::vector<Reservation> reservations_;
    ferry_arena arena_{};
};

} // namespace ferry::model
