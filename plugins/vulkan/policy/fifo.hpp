#pragma once

#include <cstddef>
#include <vector>

namespace ferry::vk {

/// A queue that, unlike std::deque, allocates nothing while its length stays about the same.
template <typename Item>
class Fifo {
public:
    Fifo() { items_.reserve(16); }

    [[nodiscard]] size_t size() const { return items_.size() - first_; }
    Item& operator[](size_t index) { return items_[first_ + index]; }
    const Item& operator[](size_t index) const { return items_[first_ + index]; }
    Item& back() { return items_.back(); }

    void push(Item item) { items_.push_back(std::move(item)); }
    Item pop() {
        Item item = std::move(items_[first_++]);
        if (first_ >= size()) {
            items_.erase(items_.begin(), items_.begin() + static_cast<std::ptrdiff_t>(first_));
            first_ = 0;
        }
        return item;
    }

private:
    std::vector<Item> items_;
    size_t first_ = 0;
};

} // namespace ferry::vk
