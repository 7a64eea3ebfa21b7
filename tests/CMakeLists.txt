pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

# Criterion runs each test in a process of its own, and only warns if a sanitizer objects as that exits.
function(add_checked_test name)
    add_test(NAME ${name} COMMAND ${ARGN} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${name} PROPERTIES TIMEOUT 300 FAIL_REGULAR_EXPRESSION "Sanitizer|runtime error|Tested: 0 ")
endfunction()

# One program for a folder, and one CTest test for each *_test.c in it, whose suite has the file's name.
function(add_suites folder)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c)
    add_executable(${folder}_tests ${sources} support/files.c)
    target_include_directories(${folder}_tests PRIVATE . ${PROJECT_SOURCE_DIR}/${folder})
    target_compile_definitions(${folder}_tests PRIVATE BINARY_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
    target_link_libraries(${folder}_tests PRIVATE jist::${folder} PkgConfig::CRITERION)
    list(FILTER sources INCLUDE REGEX "_test\\.c$")
    foreach(source ${sources})
        string(REGEX REPLACE ".*/(.*)_test\\.c$" "\\1" suite ${source})
        add_checked_test(${folder}.${suite} ${folder}_tests --jobs 1 --verbose --filter "${suite}/*")
    endforeach()
endfunction()

if(JIST_BUILD_SWANS)
    add_suites(swans)
    add_dependencies(swans_tests swans_command)
endif()
