#include "harness/results.hpp"

#include <stdexcept>

namespace ferry::test {

testing::AssertionResult mentions(const std::string& text, const Fragments& fragments) {
    for (const std::string& fragment : fragments) {
        if (text.find(fragment) == std::string::npos) {
            return testing::AssertionFailure() << "<" << fragment << "> is missing from <" << text << ">";
        }
    }
    return testing::AssertionSuccess();
}

testing::AssertionResult gives(ferry_result actual, ferry_result expected, const Fragments& fragments) {
    const std::string message = actual == FERRY_OK ? "" : ferry_last_error();
    if (expected == any_error ? actual >= 0 : actual != expected) {
        return testing::AssertionFailure() << "gave " << ferry_result_name(actual) << " <" << message << ">, not "
                                           << (expected == any_error ? "an error" : ferry_result_name(expected));
    }
    if (actual < 0 && message.empty()) return testing::AssertionFailure() << "the error has no message";
    return mentions(message, fragments);
}

void must(ferry_result result) {
    if (const testing::AssertionResult verdict = gives(result, FERRY_OK); !verdict) {
        throw std::runtime_error(std::string("set-up ") + verdict.message());
    }
}

} // namespace ferry::test
