pkg_check_modules(SWANS_DEPENDENCIES REQUIRED IMPORTED_TARGET lua5.4 jansson expat zlib libpcap)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/cli/")
add_library(swans_archive STATIC ${sources})
set_target_properties(swans_archive PROPERTIES OUTPUT_NAME swans)
target_include_directories(swans_archive PRIVATE .)
target_link_libraries(swans_archive PUBLIC jist::engine PRIVATE PkgConfig::SWANS_DEPENDENCIES)

# Models register themselves and nothing else refers to them, so the linker must keep every object.
add_library(swans INTERFACE)
add_library(jist::swans ALIAS swans)
target_link_libraries(swans INTERFACE "$<LINK_LIBRARY:WHOLE_ARCHIVE,swans_archive>")

file(GLOB command_sources CONFIGURE_DEPENDS cli/*.c)
add_executable(swans_command ${command_sources})
set_target_properties(swans_command PROPERTIES OUTPUT_NAME swans)
target_link_libraries(swans_command PRIVATE jist::swans)
