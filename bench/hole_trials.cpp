// Creating buffers in memory that is full of holes.
#include "ferry_rig.hpp"

namespace ferry::bench {
namespace {

/// Every hole is a little too small for the new buffers, which is the worst case for a search.
class AmongHoles {
public:
    explicit AmongHoles(size_t holes) : device_(Device::create()) {
        constexpr uint64_t kHoleSize = 5000;
        for (size_t index = 0; index < 2 * holes; ++index)
            kept_.push_back(Buffer::create(device_, {.size = kHoleSize, .flags = FERRY_UNINITIALIZED}));
        for (size_t index = 0; index < kept_.size(); index += 2) kept_[index] = {};
    }

    Round round() {
        payload_.next_round();
        std::vector<Buffer> made(kMade.count);
        Round result = counted(device_, kMade.bytes(), [&] {
            return seconds_of([&] {
                for (Buffer& buffer : made)
                    buffer = Buffer::create(device_, {.size = kMade.size, .flags = FERRY_UNINITIALIZED});
            });
        });
        result.figure /= kMade.count;

        // Buffers that shared any memory would spoil each other's bytes.
        std::vector<std::byte> found(kMade.size);
        for (size_t index = 0; index < made.size(); ++index) made[index].write(0, payload_.item(index));
        for (size_t index = 0; index < made.size(); ++index) {
            made[index].read(0, found);
            payload_.check(index, found.data());
        }
        return result;
    }

private:
    static constexpr Shape kMade{1500, 6000};

    Payload payload_{kMade};
    Device device_;
    std::vector<Buffer> kept_;
};

} // namespace

void add_hole_trials(Catalogue& catalogue) {
    catalogue["holes/auto/many"] = trial_of<AmongHoles>(size_t{15'000});
    catalogue["holes/auto/few"] = trial_of<AmongHoles>(size_t{1500});
}

} // namespace ferry::bench
