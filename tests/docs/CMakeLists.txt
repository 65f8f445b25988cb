find_package(Python3 REQUIRED COMPONENTS Interpreter)

# The examples link libferry with no sanitizer runtime of their own.
if(NOT FERRY_SANITIZE)
    ferry_add_test(docs COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/docs_test.py ${PROJECT_SOURCE_DIR}
                   $<TARGET_FILE_DIR:ferry-host> ${CMAKE_C_COMPILER} ${CMAKE_CXX_COMPILER})
endif()
