file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.S)
add_library(jist ${sources})
add_library(jist::engine ALIAS jist)
target_include_directories(jist PUBLIC ${PROJECT_SOURCE_DIR}/include PRIVATE .)
target_compile_definitions(jist PRIVATE JIST_VERSION_TEXT="${PROJECT_VERSION}")

# Pairs of words that are moved as one vector stall on the stores before them; see event_copy().
target_compile_options(jist PUBLIC $<BUILD_INTERFACE:$<$<COMPILE_LANGUAGE:C>:-fno-tree-slp-vectorize>>)

set(THREADS_PREFER_PTHREAD_FLAG ON)
find_package(Threads REQUIRED)
target_link_libraries(jist PUBLIC Threads::Threads m)

if(JIST_USE_JEMALLOC)
    pkg_check_modules(JEMALLOC REQUIRED IMPORTED_TARGET jemalloc)
    target_link_libraries(jist PRIVATE PkgConfig::JEMALLOC)
else()
    target_compile_definitions(jist PRIVATE JIST_PLAIN_ALLOCATOR)
endif()

# GCC ships libbacktrace, and Clang finds GCC's. Without it, causality traces lack file and line.
execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libbacktrace.a
                OUTPUT_VARIABLE backtrace_library OUTPUT_STRIP_TRAILING_WHITESPACE)
get_filename_component(backtrace_folder ${backtrace_library} DIRECTORY)
if(EXISTS ${backtrace_folder}/include/backtrace.h)
    target_compile_definitions(jist PRIVATE JIST_BACKTRACE_HEADER="${backtrace_folder}/include/backtrace.h")
    target_link_libraries(jist PRIVATE ${backtrace_library})
endif()
