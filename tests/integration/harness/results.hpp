// Assertions on ferry_result that show the error message.
#pragma once

#include <ferry/ferry.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace ferry::test {

using Fragments = std::vector<std::string>;

/// Stands for every negative result, where the headers promise an error and name no code.
inline constexpr ferry_result any_error = INT32_MIN;

testing::AssertionResult mentions(const std::string& text, const Fragments& fragments);

/// Also checks that an error comes with a message, which has all the fragments.
testing::AssertionResult gives(ferry_result actual, ferry_result expected, const Fragments& fragments = {});

/// For set-up: throws unless the result is FERRY_OK.
void must(ferry_result result);

} // namespace ferry::test

#define ASSERT_OK(...) ASSERT_TRUE(::ferry::test::gives((__VA_ARGS__), FERRY_OK))
#define EXPECT_OK(...) EXPECT_TRUE(::ferry::test::gives((__VA_ARGS__), FERRY_OK))
#define EXPECT_GIVES(...) EXPECT_TRUE(::ferry::test::gives(__VA_ARGS__))
#define EXPECT_MENTIONS(...) EXPECT_TRUE(::ferry::test::mentions(__VA_ARGS__))
