pkg_check_modules(SWANS_DEPENDENCIES REQUIRED IMPORTED_TARGET lua5.4 jansson expat zlib libpcap libseccomp)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/(cli|shim)/")
add_library(swans_archive STATIC ${sources})
set_target_properties(swans_archive PROPERTIES OUTPUT_NAME swans)
target_include_directories(swans_archive PRIVATE .)
target_link_libraries(swans_archive PUBLIC jist::engine PRIVATE PkgConfig::SWANS_DEPENDENCIES)

# The shim runs inside other programs, so it gets none of our sanitizers. The library carries a copy.
add_library(swans_shim MODULE exec/shim/shim.c)
get_target_property(shim_options swans_shim COMPILE_OPTIONS)
list(FILTER shim_options EXCLUDE REGEX "sanitize")
set_target_properties(swans_shim PROPERTIES COMPILE_OPTIONS "${shim_options}" LINK_OPTIONS "-s" C_VISIBILITY_PRESET default
                                            LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
set(shim_file ${CMAKE_CURRENT_BINARY_DIR}/libswans_shim.so)
target_sources(swans_archive PRIVATE exec/shim_image.S)
set_source_files_properties(exec/shim_image.S PROPERTIES COMPILE_DEFINITIONS SHIM_FILE="${shim_file}" OBJECT_DEPENDS ${shim_file})
add_dependencies(swans_archive swans_shim)

# Models register themselves and nothing else refers to them, so the linker must keep every object.
add_library(swans INTERFACE)
add_library(jist::swans ALIAS swans)
target_link_libraries(swans INTERFACE "$<LINK_LIBRARY:WHOLE_ARCHIVE,swans_archive>")

file(GLOB command_sources CONFIGURE_DEPENDS cli/*.c)
add_executable(swans_command ${command_sources})
set_target_properties(swans_command PROPERTIES OUTPUT_NAME swans)
target_link_libraries(swans_command PRIVATE jist::swans)
