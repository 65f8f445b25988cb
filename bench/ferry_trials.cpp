// Creating resources, and scattered writes, through Ferry.
#include <oneapi/tbb/task_arena.h>

#include <atomic>
#include <fstream>
#include <future>
#include <gpu-sim/control.hpp>

#include "ferry_rig.hpp"

namespace ferry::bench {
namespace {

enum class Calls : uint8_t { Batch, Single, TwoThreads, SubmitAndWait };
enum class Figure : uint8_t { UntilDone, UntilReturned, PeakMemory };

struct Plan {
    const char* backend;
    Shape shape;
    Calls calls = Calls::Batch;
    uint32_t flags = 0;
    Figure figure = Figure::UntilDone;
    bool slow_submits = false;
};

Device open_device(const Plan& plan) {
    if (!plan.slow_submits) return Device::create({.backend = plan.backend});
    sim::activate("discrete-small-bar", {.latency = std::chrono::milliseconds(2), .garbage = false});
    Device device = Device::create({.backend = plan.backend});
    sim::deactivate();
    return device;
}

double status_bytes(std::string_view key) {
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word;) {
        if (double kibibytes = 0; word == key && status >> kibibytes) return kibibytes * 1024;
    }
    throw std::runtime_error("/proc/self/status has no " + std::string(key));
}

struct Buffers {
    using Desc = ferry_buffer_desc;
    using Handle = ferry_buffer;
    static constexpr auto create = ferry_buffer_create;
    static constexpr auto destroy = ferry_buffer_destroy;

    static Desc describe(std::span<const std::byte> data, uint32_t flags) {
        return {FERRY_INIT(Desc), .usage = FERRY_USAGE_VERTEX, .size = data.size(), .data = data.data(),
                .flags = flags};
    }
    static ferry_batch_desc batch(std::span<const Desc> descs, Handle* handles) {
        return {FERRY_INIT(ferry_batch_desc), .buffer_count = static_cast<uint32_t>(descs.size()),
                .buffer_descs = descs.data(), .buffers = handles};
    }
    static ferry_result read(ferry_device device, Handle handle, std::span<std::byte> into) {
        return ferry_buffer_read(device, handle, 0, into.data(), into.size());
    }
};

struct Textures {
    using Desc = ferry_texture_desc;
    using Handle = ferry_texture;
    static constexpr auto create = ferry_texture_create;
    static constexpr auto destroy = ferry_texture_destroy;

    static Desc describe(std::span<const std::byte> data, uint32_t flags) {
        return {FERRY_INIT(Desc),    .width = kTextureSide,    .height = kTextureSide,
                .data = data.data(), .data_size = data.size(), .flags = flags};
    }
    static ferry_batch_desc batch(std::span<const Desc> descs, Handle* handles) {
        return {FERRY_INIT(ferry_batch_desc), .texture_count = static_cast<uint32_t>(descs.size()),
                .texture_descs = descs.data(), .textures = handles};
    }
    static ferry_result read(ferry_device device, Handle handle, std::span<std::byte> into) {
        return ferry_texture_read(device, handle, nullptr, into.data(), into.size());
    }
};

template <typename Kind>
class Creation {
public:
    explicit Creation(const Plan& plan)
        : plan_(plan),
          payload_(plan.shape),
          device_(open_device(plan)),
          descs_(plan.shape.count),
          handles_(plan.shape.count) {}

    Round round() {
        payload_.next_round();
        // The second thread is a pool's worker, and is running before the clock starts, as an engine's would be.
        const size_t count = descs_.size();
        const size_t own = plan_.calls == Calls::TwoThreads ? count / 2 : count;
        std::future<void> helper;
        describe(0, own);
        step_ = Step::None;
        if (own != count) {
            const auto task = std::make_shared<std::packaged_task<void()>>([=, this] { help(own, count); });
            helper = task->get_future();
            worker_.enqueue([task] { (*task)(); });
            await(Step::Ready);
        }
        const std::shared_ptr<void> release_helper(nullptr, [this](void* /*nothing*/) { step_ = Step::Counted; });
        const Round result = counted(device_, plan_.shape.bytes(),
                                     [&] { return plan_.figure == Figure::PeakMemory ? peak_growth(own) : time(own); });
        step_ = Step::Counted;
        check_and_destroy(0, own);
        if (helper.valid()) helper.get();
        device_.wait_idle();
        return result;
    }

private:
    enum class Step : uint8_t { None, Ready, Started, Created, Counted };

    void await(Step step) const {
        while (step_ < step) std::this_thread::yield();
    }

    void describe(size_t begin, size_t end) {
        for (size_t index = begin; index < end; ++index)
            descs_[index] = Kind::describe(payload_.item(index), plan_.flags);
    }

    void create_each(size_t begin, size_t end) {
        for (size_t index = begin; index < end; ++index) {
            ferry_fence fence{};
            check(Kind::create(device_, &descs_[index], &handles_[index], &fence));
            if (plan_.calls == Calls::SubmitAndWait) check(ferry_fence_wait(device_, fence, FERRY_FOREVER));
        }
    }

    void check_and_destroy(size_t begin, size_t end) {
        std::vector<std::byte> found(plan_.shape.size);
        for (size_t index = begin; index < end; ++index) {
            check(Kind::read(device_, handles_[index], found));
            payload_.check(index, found.data());
        }
        for (size_t index = begin; index < end; ++index) check(Kind::destroy(device_, handles_[index]));
    }

    /// Does to its share all that a single thread does to the whole.
    void help(size_t begin, size_t end) {
        describe(begin, end);
        step_ = Step::Ready;
        await(Step::Started);
        {
            const std::shared_ptr<void> report(nullptr, [this](void* /*nothing*/) {
                Step started = Step::Started;
                step_.compare_exchange_strong(started, Step::Created);
            });
            create_each(begin, end);
        }
        await(Step::Counted);
        check_and_destroy(begin, end);
    }

    double time(size_t own) {
        return seconds_of([&] {
            step_ = Step::Started;
            const ferry_batch_desc batch = Kind::batch(descs_, handles_.data());
            plan_.calls == Calls::Batch ? check(ferry_batch_create(device_, &batch, nullptr)) : create_each(0, own);
            if (plan_.calls == Calls::TwoThreads) await(Step::Created);
            if (plan_.figure != Figure::UntilReturned) check(ferry_device_wait_idle(device_, FERRY_FOREVER));
        });
    }

    double peak_growth(size_t own) {
        if (!(std::ofstream("/proc/self/clear_refs") << "5" << std::flush))
            throw std::runtime_error("cannot reset the peak resident size");
        const double before = status_bytes("VmRSS:");
        time(own);
        return status_bytes("VmHWM:") - before;
    }

    tbb::task_arena worker_{1, 0};
    Plan plan_;
    std::atomic<Step> step_{Step::None};
    Payload payload_;
    Device device_;
    std::vector<typename Kind::Desc> descs_;
    std::vector<typename Kind::Handle> handles_;
};

class ScatteredWrites {
public:
    explicit ScatteredWrites(const char* backend)
        : device_(Device::create({.backend = backend})),
          target_(Buffer::create(device_, {.usage = FERRY_USAGE_STORAGE, .size = kScatterTarget})) {
        device_.wait_idle();
    }

    Round round() {
        scatter_.payload.next_round();
        const Round result = counted(device_, kScatter.bytes(), [this] { return seconds_of([this] { write(); }); });
        target_.read(0, {scatter_.read_back.data(), kScatterTarget});
        scatter_.check(scatter_.read_back.data());
        return result;
    }

private:
    void write() {
        for (size_t index = 0; index < kScatter.count; ++index) {
            check(ferry_buffer_write(device_, target_, scatter_.offsets[index], scatter_.payload.item(index).data(),
                                     kScatter.size, 0, nullptr));
            if ((index + 1) % kWritesPerFlush == 0) check(ferry_device_flush(device_, nullptr));
        }
        check(ferry_device_wait_idle(device_, FERRY_FOREVER));
    }

    Scatter scatter_;
    Device device_;
    Buffer target_;
};

} // namespace

void add_ferry_trials(Catalogue& catalogue) {
    const auto buffers = trial_of<Creation<Buffers>, Plan>;
    const auto textures = trial_of<Creation<Textures>, Plan>;
    for (const char* backend : kBackends) {
        const std::string on = std::string("/") + backend;
        catalogue["buffers" + on + "/batch"] = buffers({backend, kBuffers});
        catalogue["buffers" + on + "/single"] = buffers({backend, kBuffers, Calls::Single});
        catalogue["imported" + on] = buffers({backend, kBuffers, Calls::Single, FERRY_IMPORT});
        catalogue["buffers" + on + "/submit-and-wait"] = buffers({backend, kBuffers, Calls::SubmitAndWait});
        catalogue["tiny" + on + "/batch"] = buffers({backend, kTiny});
        catalogue["tiny" + on + "/single"] = buffers({backend, kTiny, Calls::Single});
        catalogue["tiny" + on + "/two-threads"] = buffers({backend, kTiny, Calls::TwoThreads});
        catalogue["textures" + on + "/batch"] = textures({backend, kTextures});
        catalogue["textures" + on + "/single"] = textures({backend, kTextures, Calls::Single});
        catalogue["textures" + on + "/borrowed"] = textures({backend, kTextures, Calls::Single, FERRY_BORROW});
        catalogue["scatter" + on] = trial_of<ScatteredWrites>(backend);
    }
    catalogue["buffers-x10/auto/batch"] = buffers({"auto", {kBuffers.count * 10, kBuffers.size}});
    catalogue["tiny-x10/auto/single"] = buffers({"auto", {kTiny.count * 10, kTiny.size}, Calls::Single});
    catalogue["memory/auto"] = buffers({"auto", kBuffers, Calls::Batch, 0, Figure::PeakMemory});
    catalogue["stall/simulated/single"] =
        buffers({"discrete-path", kBuffers, Calls::Single, 0, Figure::UntilReturned, true});
    catalogue["stall/simulated/submit-and-wait"] =
        buffers({"discrete-path", kBuffers, Calls::SubmitAndWait, 0, Figure::UntilReturned, true});
}

} // namespace ferry::bench
