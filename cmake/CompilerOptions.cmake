# How everything in this project is compiled.

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE)
# Fused multiply-adds would make results depend on the processor.
add_compile_options("$<$<COMPILE_LANGUAGE:C>:-ffp-contract=off;-fno-math-errno>")
# Nothing reads the flags of floating-point exceptions. Without them, loops that compare and divide become vector code.
add_compile_options($<$<COMPILE_LANGUAGE:C>:-fno-trapping-math>)
add_compile_options("$<$<COMPILE_LANGUAGE:C>:-Wall;-Wextra;-Wpedantic;-Wshadow;-Wstrict-prototypes;-Wmissing-prototypes;-Wvla>")
# Pairs of words that are moved as one vector stall on the stores before them; see event_copy().
add_compile_options($<$<COMPILE_LANGUAGE:C>:-fno-tree-slp-vectorize>)
add_compile_options(-Wno-missing-field-initializers)
# Causality traces read their lines from the debug information.
add_compile_options(-g)
if(JIST_WARNINGS_AS_ERRORS)
    add_compile_options(-Werror)
endif()

if(JIST_SANITIZER STREQUAL "address")
    set(sanitizer_flags -fsanitize=address,undefined -fno-sanitize-recover=all)
    # Frames on the sanitizer's fake stack would be collected while their process is blocked.
    if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
        add_compile_options(--param=asan-use-after-return=0)
    else()
        add_compile_options($<$<COMPILE_LANGUAGE:C>:-fsanitize-address-use-after-return=never>)
    endif()
    add_compile_definitions(JIST_ADDRESS_SANITIZER)
elseif(JIST_SANITIZER STREQUAL "thread")
    set(sanitizer_flags -fsanitize=thread)
    add_compile_definitions(JIST_THREAD_SANITIZER)
elseif(JIST_SANITIZER)
    message(FATAL_ERROR "JIST_SANITIZER must be address, thread or empty, not ${JIST_SANITIZER}")
endif()
if(JIST_SANITIZER)
    # Reports need only lines, and the rest of the debug information slows the build.
    add_compile_options(${sanitizer_flags} -fno-omit-frame-pointer -g1)
    add_link_options(${sanitizer_flags})
    set(JIST_USE_JEMALLOC OFF)
    set(JIST_USE_MPI OFF)
endif()

# A model's call into the engine costs a few instructions only if it is inlined. The archives keep
# ordinary code too, for programs that are linked without link-time optimization.
if(CMAKE_BUILD_TYPE STREQUAL "Release" AND CMAKE_C_COMPILER_ID STREQUAL "GNU" AND NOT DEFINED CMAKE_INTERPROCEDURAL_OPTIMIZATION)
    add_compile_options("$<$<COMPILE_LANGUAGE:C>:-flto=auto;-ffat-lto-objects>")
    add_link_options(-flto=auto)
endif()
