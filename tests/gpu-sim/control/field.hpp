#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <nlohmann/json.hpp>
#include <optional>
#include <utility>

#include "gpu-sim/profile.hpp"

namespace ferry::sim {

using Json = nlohmann::json;
using Words = std::initializer_list<std::pair<std::string_view, std::uint32_t>>;

inline constexpr std::uint64_t max_u32 = std::numeric_limits<std::uint32_t>::max();
inline constexpr std::uint64_t max_u64 = std::numeric_limits<std::uint64_t>::max();

/// A JSON value that knows its key, so that every complaint names it.
class Field {
public:
    /// Reports give large numbers as decimal or hexadecimal text, which a profile may not.
    enum class Numbers : bool { plain, also_text };

    Field(const Json& value, std::string key, Numbers numbers)
        : value_(&value), key_(std::move(key)), numbers_(numbers) {}

    const Json& json() const { return *value_; }

    [[noreturn]] void reject(const std::string& reason) const {
        throw Error((key_.empty() ? "the top level" : key_) + ": " + reason);
    }

    std::optional<Field> find(const std::string& name) const {
        if (!value_->is_object()) expected("an object");
        const auto found = value_->find(name);
        if (found == value_->end()) return std::nullopt;
        return Field(*found, child_key(name), numbers_);
    }

    Field at(const std::string& name) const {
        const auto found = find(name);
        if (!found) throw Error(child_key(name) + ": this key is required");
        return *found;
    }

    /// A misspelt optional key would otherwise simulate the wrong adapter without a word.
    void allow_keys(std::initializer_list<std::string_view> known) const {
        if (!value_->is_object()) expected("an object");
        for (const auto& item : value_->items()) {
            const std::string& name = item.key();
            const bool is_note = name.starts_with('_') || name.starts_with('$') || name == "comment";
            if (is_note || std::find(known.begin(), known.end(), name) != known.end()) continue;
            std::string names;
            for (const auto word : known) names.append(names.empty() ? "" : ", ").append(word);
            throw Error(child_key(name) + ": unknown key; the keys here are " + names);
        }
    }

    std::vector<Field> items(std::size_t least, std::size_t most) const {
        if (!value_->is_array()) expected("a list");
        if (value_->size() < least || value_->size() > most) {
            const auto range = std::to_string(least) + (least == most ? "" : " to " + std::to_string(most));
            reject("expected " + range + " entries, found " + std::to_string(value_->size()));
        }
        std::vector<Field> fields;
        for (const auto& item : *value_)
            fields.emplace_back(item, key_ + "[" + std::to_string(fields.size()) + "]", numbers_);
        return fields;
    }

    std::uint64_t number(std::uint64_t least, std::uint64_t most) const {
        std::optional<std::uint64_t> whole;
        if (value_->is_number_unsigned()) whole = value_->get<std::uint64_t>();
        if (value_->is_number_float()) {
            const auto real = value_->get<double>();
            if (real >= 0 && real <= 0x1p53 && std::floor(real) == real) whole = static_cast<std::uint64_t>(real);
        }
        if (value_->is_string() && numbers_ == Numbers::also_text) whole = number_in(text());
        if (!whole || *whole < least || *whole > most) {
            expected("a whole number from " + std::to_string(least) + " to " + std::to_string(most));
        }
        return *whole;
    }

    std::uint32_t u32(std::uint64_t least = 0, std::uint64_t most = max_u32) const {
        return static_cast<std::uint32_t>(number(least, most));
    }

    bool boolean() const {
        if (!value_->is_boolean()) expected("true or false");
        return value_->get<bool>();
    }

    std::string text() const {
        if (!value_->is_string()) expected("a string");
        return value_->get<std::string>();
    }

    std::uint32_t one_of(Words words) const {
        std::string names;
        for (const auto& [word, value] : words) {
            if (value_->is_string() && text() == word) return value;
            names.append(names.empty() ? "" : ", ").append(word);
        }
        expected("one of " + names);
    }

    std::uint32_t flags(Words words) const {
        std::uint32_t bits = 0;
        for (const auto& item : items(0, 32)) bits |= item.one_of(words);
        return bits;
    }

private:
    static std::optional<std::uint64_t> number_in(std::string_view digits) {
        const bool hexadecimal = digits.starts_with("0x");
        if (hexadecimal) digits.remove_prefix(2);
        std::uint64_t value = 0;
        const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, hexadecimal ? 16 : 10);
        return error == std::errc{} && end == digits.end() ? std::optional(value) : std::nullopt;
    }

    std::string child_key(const std::string& name) const { return key_.empty() ? name : key_ + "." + name; }

    [[noreturn]] void expected(const std::string& what) const {
        constexpr std::size_t shown = 60;
        auto found = value_->dump(-1, ' ', true);
        if (found.size() > shown) found = found.substr(0, shown) + "...";
        reject("expected " + what + ", found " + found);
    }

    const Json* value_;
    std::string key_;
    Numbers numbers_;
};

} // namespace ferry::sim
