#pragma once

#include <cstdlib>
#include <new>

#include "model/dice.hpp"

namespace ferry::model {

/// Random bytes that Ferry may read after the call has returned. They are overwritten when the loan ends, so that a
/// read that comes later than promised shows as a wrong byte.
class Loan {
public:
    /// Most loans start on a page, which a driver needs to import them.
    Loan(Dice& dice, std::uint64_t size) : skew_(dice.one_in(4) ? dice.below(page) : 0), size_(size) {
        pages_ = static_cast<std::uint8_t*>(std::aligned_alloc(page, (skew_ + size + page - 1) / page * page));
        if (!pages_) throw std::bad_alloc();
        dice.fill({data(), size_});
    }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;
    ~Loan() {
        explicit_bzero(data(), size_);
        std::free(pages_);
    }

    std::uint8_t* data() const { return pages_ + skew_; }

private:
    static constexpr std::uint64_t page = 4096;

    std::uint64_t skew_;
    std::uint64_t size_;
    std::uint8_t* pages_;
};

} // namespace ferry::model
