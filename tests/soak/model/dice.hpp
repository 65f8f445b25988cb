#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <random>
#include <span>
#include <vector>

namespace ferry::model {

using Bytes = std::vector<std::uint8_t>;

/// Seeded choices. It avoids the standard distributions, whose results differ between libraries.
class Dice {
public:
    explicit Dice(std::uint64_t seed) : engine_(seed) {}

    std::uint64_t next() { return engine_(); }
    bool one_in(std::uint64_t chances) { return next() % chances == 0; }

    template <class Integer>
    Integer below(Integer end) {
        return static_cast<Integer>(next() % end);
    }

    /// From 1 to `most`, with every order of magnitude as likely as the next.
    std::uint64_t size(std::uint64_t most) {
        const std::uint64_t bits = 1 + below<std::uint64_t>(std::bit_width(most));
        return 1 + below(std::min(most, std::uint64_t{1} << bits));
    }

    template <class Container>
    const auto& pick(const Container& choices) {
        return std::data(choices)[below(std::size(choices))];
    }

    void fill(std::span<std::uint8_t> bytes) {
        for (std::size_t at = 0; at < bytes.size(); at += sizeof(std::uint64_t)) {
            const std::uint64_t word = next();
            std::memcpy(&bytes[at], &word, std::min(sizeof word, bytes.size() - at));
        }
    }

    Bytes bytes(std::uint64_t count) {
        Bytes result(count);
        fill(result);
        return result;
    }

private:
    std::mt19937_64 engine_;
};

} // namespace ferry::model
