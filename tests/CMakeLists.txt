if(JIST_SANITIZER STREQUAL "thread" OR CMAKE_CROSSCOMPILING)
    add_library(test_framework OBJECT support/plain/runner.c)
    target_include_directories(test_framework PUBLIC support/plain)
else()
    find_package(PkgConfig REQUIRED)
    pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)
    add_library(test_framework ALIAS PkgConfig::CRITERION)
endif()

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
    target_link_libraries(${folder}_tests PRIVATE jist::${folder} test_framework)
    list(FILTER sources INCLUDE REGEX "_test\\.c$")
    foreach(source ${sources})
        string(REGEX REPLACE ".*/(.*)_test\\.c$" "\\1" suite ${source})
        add_checked_test(${folder}.${suite} ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:${folder}_tests> --jobs 1 --filter "${suite}/*")
    endforeach()
endfunction()

function(add_example name library)
    add_executable(${name} ${PROJECT_SOURCE_DIR}/docs/examples/${name}.c)
    target_link_libraries(${name} PRIVATE ${library})
endfunction()

add_suites(engine)
foreach(name hello bank_events bank_processes bank_threads)
    add_example(${name} jist::engine)
endforeach()

# With no warning flags: a wrong call must be an error in anyone's build.
foreach(mistake RANGE 0 7)
    add_test(NAME compile.mistake_${mistake}
             COMMAND ${CMAKE_C_COMPILER} -fsyntax-only -I${PROJECT_SOURCE_DIR}/include -DMISTAKE=${mistake}
                     ${CMAKE_CURRENT_SOURCE_DIR}/compile/wrong_calls.c)
    if(mistake GREATER 0)
        set_tests_properties(compile.mistake_${mistake} PROPERTIES WILL_FAIL TRUE)
    endif()
endforeach()

if(JIST_BUILD_SWANS)
    foreach(name driver echo_nodes file_transfer)
        add_example(${name} jist::swans)
    endforeach()
    add_executable(ring ${PROJECT_SOURCE_DIR}/docs/examples/ring_model.c)
    target_compile_definitions(ring PRIVATE RING_DRIVER)
    target_link_libraries(ring PRIVATE jist::engine)
    foreach(source ../docs/examples/ring_model.c ../docs/examples/gossip_routing.c programs/test_plugin.c)
        get_filename_component(name ${source} NAME_WE)
        add_library(${name} MODULE ${source})
        target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/include)
        set_target_properties(${name} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
    endforeach()

    # These use the product from programs that were built without a sanitizer.
    if(NOT JIST_SANITIZER)
        add_checked_test(python /usr/bin/python3 tests/python/package_test.py)
        add_checked_test(pages /usr/bin/python3 tests/python/pages_test.py)
        add_checked_test(validation /usr/bin/python3 tests/validation/against_ns2.py)
        set_tests_properties(python pages validation PROPERTIES ENVIRONMENT
                             "PYTHONDONTWRITEBYTECODE=1;PYTHONPATH=${PROJECT_BINARY_DIR}/python;BINARY_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
        foreach(way prefix fetch package)
            add_checked_test(install.${way} bash tests/install/${way}.sh ${PROJECT_BINARY_DIR})
        endforeach()
        # CPack runs the installation too, and both write the build's manifest.
        set_tests_properties(install.prefix install.package PROPERTIES RESOURCE_LOCK manifest)
    endif()

    # These stand for programs that someone else built.
    add_executable(conformance programs/conformance.c)
    add_executable(subject programs/subject.c)
    add_executable(static_subject programs/empty.c)
    set_target_properties(conformance subject static_subject PROPERTIES COMPILE_OPTIONS "" LINK_OPTIONS "")
    target_link_options(static_subject PRIVATE -static)
    add_suites(swans)
    add_dependencies(swans_tests swans_command)
    if(TARGET swans_mpi)
        target_compile_definitions(swans_tests PRIVATE HAS_MPI)
    endif()
endif()
