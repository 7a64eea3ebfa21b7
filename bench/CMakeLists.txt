file(GLOB sources CONFIGURE_DEPENDS engine/*.c)
add_executable(jist-bench ${sources})
target_link_libraries(jist-bench PRIVATE jist::engine)
