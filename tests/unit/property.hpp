#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

// Runs a RapidCheck property from a fixed seed, and fails the test with the shrunk counterexample.
template <typename Property>
void check_property(Property property) {
    rc::detail::TestParams params;
    params.seed = 20240101;
    params.maxSuccess = 200;
    const rc::detail::TestResult result = rc::detail::checkTestable(property, rc::detail::TestMetadata(), params);
    if (result.is<rc::detail::SuccessResult>()) return;
    std::ostringstream message;
    rc::detail::printResultMessage(result, message);
    ADD_FAILURE() << message.str();
}

// From `least` to `most`, both included, at any test size.
template <typename Number>
Number any_of_range(Number least, Number most) {
    return *rc::gen::resize(100, rc::gen::inRange<Number>(least, most + 1));
}
