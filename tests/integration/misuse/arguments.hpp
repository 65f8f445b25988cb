#pragma once

#include <functional>
#include <memory>

#include "harness/objects.hpp"

namespace ferry::test {

enum class Zero { is_wrong, is_allowed };

/// Supplies the arguments of one call. All are sound, except that one place may be picked to get a bad value.
class Arguments {
public:
    static constexpr std::size_t nowhere = SIZE_MAX;
    static constexpr std::uint32_t buffer_size = 4096;
    static constexpr std::uint32_t texture_side = 16;

    template <class Handle>
    using Maker = std::function<Handle(ferry_device)>;
    template <class Handle>
    using Ender = ferry_result (*)(ferry_device, Handle);

    Arguments(ferry_device own, ferry_device other, std::uint64_t seed, std::size_t place, std::size_t variant)
        : own_(own), other_(other), dice_(seed), place_(place), variant_(variant) {}

    /// After the call: for each place, how many bad values it has.
    const std::vector<std::size_t>& variant_counts() const { return variant_counts_; }
    /// After the call: the bad value that was given.
    const std::string& mischief() const { return mischief_; }

    /// The device that sound objects belong to, for setting things up.
    ferry_device own() const { return own_; }

    ferry_device device(Zero zero = Zero::is_wrong) { return device(own_, zero); }
    ferry_device device(ferry_device sound, Zero zero);
    ferry_factory factory(Zero zero = Zero::is_wrong, bool call_destroys_it = false);
    ferry_fence fence();
    ferry_buffer buffer(Zero zero = Zero::is_wrong, ferry_memory memory = FERRY_MEMORY_DEVICE);
    ferry_texture texture(Zero zero = Zero::is_wrong);
    const ferry_region* region();

    /// Bad ones are made-up, of another kind, another device's, stale and zero.
    template <class Handle>
    Handle handle(const Maker<Handle>& make, Ender<Handle> end, Zero zero = Zero::is_wrong) {
        switch (spoil("handle", zero == Zero::is_wrong ? 5 : 4)) {
            case nowhere: return make(own_);
            case 0: return {dice_.next()};
            case 1: return {own_.id};
            case 2: return make(other_);
            case 3: {
                const Handle stale = make(own_);
                must(end(own_, stale));
                return stale;
            }
            default: return {};
        }
    }

    template <class Value>
    Value value(Value sound, const std::vector<Value>& bad) {
        const std::size_t variant = spoil("value", bad.size());
        if (variant == nowhere) return sound;
        mischief_ += ": " + testing::PrintToString(bad[variant]);
        return bad[variant];
    }

    /// Bad from `first_bad` up: just out of range, far out, and so near the top that a sum or a product wraps.
    template <class Integer>
    Integer below(Integer sound, Integer first_bad) {
        constexpr Integer top = std::numeric_limits<Integer>::max();
        const Integer anywhere = first_bad + dice_.below(top - first_bad);
        return value<Integer>(sound, {first_bad, anywhere, top / 2 + 1, top - 15, top - 1});
    }
    std::uint32_t u32(std::uint32_t sound, std::uint32_t first_bad) { return below(sound, first_bad); }
    std::uint64_t u64(std::uint64_t sound, std::uint64_t first_bad) { return below(sound, first_bad); }

    /// A set of flags, of which only those in `known` exist.
    std::uint32_t flags(std::uint32_t sound, std::uint32_t known) {
        return value<std::uint32_t>(sound, {sound | (known + 1), sound | 1U << (16 + dice_.below(16U)), UINT32_MAX});
    }

    const char* name();

    template <class Pointee>
    Pointee* required(Pointee* sound) {
        return spoil("null pointer", 1) == nowhere ? sound : nullptr;
    }

    /// Room for a handle or a number.
    template <class Value>
    Value* out(Value initial = {}) {
        return required(keep(initial));
    }

    /// `buffer_size` bytes, to read or to write.
    void* data() { return required(keep(std::array<std::uint8_t, buffer_size>{})); }

    /// A descriptor, or a structure to be filled in. Bad ones have an impossible size, or are null.
    template <class Struct>
    Struct* sized(Struct sound = {}, Zero null = Zero::is_wrong) {
        constexpr std::array<std::uint32_t, 3> impossible{0, 3, UINT32_MAX};
        const std::size_t variant = spoil("structure size or null", impossible.size() + (null == Zero::is_wrong));
        if (variant == impossible.size()) return nullptr;
        sound.struct_size = variant == nowhere ? sizeof(Struct) : impossible.at(variant);
        return keep(sound);
    }

    /// Lives as long as this object, and is never spoiled.
    template <class Value>
    Value* keep(Value kept) {
        return static_cast<Value*>(storage_.emplace_back(std::make_shared<Value>(std::move(kept))).get());
    }

private:
    /// Counts a place. Returns which of its bad values to give, or `nowhere`.
    std::size_t spoil(const char* kind, std::size_t variants);

    ferry_device own_;
    ferry_device other_;
    model::Dice dice_;
    std::size_t place_;
    std::size_t variant_;
    std::vector<std::size_t> variant_counts_;
    std::string mischief_;
    std::vector<std::shared_ptr<void>> storage_;
};

struct Call {
    std::string function;
    std::function<ferry_result(Arguments&)> run;
    ferry_result when_sound = FERRY_OK;
};

/// The arguments are expressions in `a`, the Arguments.
#define FERRY_CALL(function, ...)                                      \
    Call {                                                             \
#function, [](Arguments & a) { return function(__VA_ARGS__); } \
    }

std::vector<Call> device_calls();
std::vector<Call> upload_calls();
std::vector<Call> render_calls();
std::vector<Call> interop_calls();

/// A sound copy, with every field open to spoiling.
const ferry_copy_desc* buffer_copy(Arguments& a);

} // namespace ferry::test
