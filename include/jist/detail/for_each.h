/* Private: preprocessor loops over the items of a class and the arguments of a method. */
#ifndef JIST_DETAIL_FOR_EACH_H
#define JIST_DETAIL_FOR_EACH_H

#define JIST_JOIN_(a, b, c) JIST_JOIN_NOW_(a, b, c)
#define JIST_JOIN_NOW_(a, b, c) a##b##c
#define JIST_OPEN_(...) __VA_ARGS__
#define JIST_FIRST_(...) JIST_FIRST_NOW_(__VA_ARGS__, ~)
#define JIST_FIRST_NOW_(first, ...) first
#define JIST_SECOND_(...) JIST_SECOND_NOW_(__VA_ARGS__, ~)
#define JIST_SECOND_NOW_(first, second, ...) second
#define JIST_COUNT_(...)                                                                                            \
    JIST_PICK_(__VA_ARGS__, 32, 31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14, 13, 12, 11, \
               10, 9, 8, 7, 6, 5, 4, 3, 2, 1, ~)
#define JIST_PICK_(a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16, a17, a18, a19, a20, a21, \
                   a22, a23, a24, a25, a26, a27, a28, a29, a30, a31, a32, count, ...)                              \
    count

/* F(C, x) for each x. */
#define JIST_EACH_(F, C, ...) JIST_JOIN_(JIST_EACH_, JIST_COUNT_(__VA_ARGS__), _)(F, C, __VA_ARGS__)
#define JIST_EACH_1_(F, C, x) F(C, x)
#define JIST_EACH_2_(F, C, x, ...) F(C, x) JIST_EACH_1_(F, C, __VA_ARGS__)
#define JIST_EACH_3_(F, C, x, ...) F(C, x) JIST_EACH_2_(F, C, __VA_ARGS__)
#define JIST_EACH_4_(F, C, x, ...) F(C, x) JIST_EACH_3_(F, C, __VA_ARGS__)
#define JIST_EACH_5_(F, C, x, ...) F(C, x) JIST_EACH_4_(F, C, __VA_ARGS__)
#define JIST_EACH_6_(F, C, x, ...) F(C, x) JIST_EACH_5_(F, C, __VA_ARGS__)
#define JIST_EACH_7_(F, C, x, ...) F(C, x) JIST_EACH_6_(F, C, __VA_ARGS__)
#define JIST_EACH_8_(F, C, x, ...) F(C, x) JIST_EACH_7_(F, C, __VA_ARGS__)
#define JIST_EACH_9_(F, C, x, ...) F(C, x) JIST_EACH_8_(F, C, __VA_ARGS__)
#define JIST_EACH_10_(F, C, x, ...) F(C, x) JIST_EACH_9_(F, C, __VA_ARGS__)
#define JIST_EACH_11_(F, C, x, ...) F(C, x) JIST_EACH_10_(F, C, __VA_ARGS__)
#define JIST_EACH_12_(F, C, x, ...) F(C, x) JIST_EACH_11_(F, C, __VA_ARGS__)
#define JIST_EACH_13_(F, C, x, ...) F(C, x) JIST_EACH_12_(F, C, __VA_ARGS__)
#define JIST_EACH_14_(F, C, x, ...) F(C, x) JIST_EACH_13_(F, C, __VA_ARGS__)
#define JIST_EACH_15_(F, C, x, ...) F(C, x) JIST_EACH_14_(F, C, __VA_ARGS__)
#define JIST_EACH_16_(F, C, x, ...) F(C, x) JIST_EACH_15_(F, C, __VA_ARGS__)
#define JIST_EACH_17_(F, C, x, ...) F(C, x) JIST_EACH_16_(F, C, __VA_ARGS__)
#define JIST_EACH_18_(F, C, x, ...) F(C, x) JIST_EACH_17_(F, C, __VA_ARGS__)
#define JIST_EACH_19_(F, C, x, ...) F(C, x) JIST_EACH_18_(F, C, __VA_ARGS__)
#define JIST_EACH_20_(F, C, x, ...) F(C, x) JIST_EACH_19_(F, C, __VA_ARGS__)
#define JIST_EACH_21_(F, C, x, ...) F(C, x) JIST_EACH_20_(F, C, __VA_ARGS__)
#define JIST_EACH_22_(F, C, x, ...) F(C, x) JIST_EACH_21_(F, C, __VA_ARGS__)
#define JIST_EACH_23_(F, C, x, ...) F(C, x) JIST_EACH_22_(F, C, __VA_ARGS__)
#define JIST_EACH_24_(F, C, x, ...) F(C, x) JIST_EACH_23_(F, C, __VA_ARGS__)
#define JIST_EACH_25_(F, C, x, ...) F(C, x) JIST_EACH_24_(F, C, __VA_ARGS__)
#define JIST_EACH_26_(F, C, x, ...) F(C, x) JIST_EACH_25_(F, C, __VA_ARGS__)
#define JIST_EACH_27_(F, C, x, ...) F(C, x) JIST_EACH_26_(F, C, __VA_ARGS__)
#define JIST_EACH_28_(F, C, x, ...) F(C, x) JIST_EACH_27_(F, C, __VA_ARGS__)
#define JIST_EACH_29_(F, C, x, ...) F(C, x) JIST_EACH_28_(F, C, __VA_ARGS__)
#define JIST_EACH_30_(F, C, x, ...) F(C, x) JIST_EACH_29_(F, C, __VA_ARGS__)
#define JIST_EACH_31_(F, C, x, ...) F(C, x) JIST_EACH_30_(F, C, __VA_ARGS__)
#define JIST_EACH_32_(F, C, x, ...) F(C, x) JIST_EACH_31_(F, C, __VA_ARGS__)

/* F(S, type, name) for each (type, name) that follows the method's name. The name leads the list
 * because C11 allows no empty one. */
#define JIST_ARGS_(F, S, ...) JIST_JOIN_(JIST_ARGS_, JIST_COUNT_(__VA_ARGS__), _)(F, S, __VA_ARGS__)
#define JIST_ARG_(F, S, pair) JIST_ARG_CALL_(F, (S, JIST_OPEN_ pair))
#define JIST_ARG_CALL_(F, list) F list
#define JIST_ARGS_1_(F, S, name)
#define JIST_ARGS_2_(F, S, name, x) JIST_ARG_(F, S, x)
#define JIST_ARGS_3_(F, S, name, x, ...) JIST_ARG_(F, S, x) JIST_ARGS_2_(F, S, name, __VA_ARGS__)
#define JIST_ARGS_4_(F, S, name, x, ...) JIST_ARG_(F, S, x) JIST_ARGS_3_(F, S, name, __VA_ARGS__)
#define JIST_ARGS_5_(F, S, name, x, ...) JIST_ARG_(F, S, x) JIST_ARGS_4_(F, S, name, __VA_ARGS__)
#define JIST_ARGS_6_(F, S, name, x, ...) JIST_ARG_(F, S, x) JIST_ARGS_5_(F, S, name, __VA_ARGS__)
#define JIST_ARGS_7_(F, S, name, x, ...) JIST_ARG_(F, S, x) JIST_ARGS_6_(F, S, name, __VA_ARGS__)
#define JIST_ARGS_8_(F, S, name, x, ...) JIST_ARG_(F, S, x) JIST_ARGS_7_(F, S, name, __VA_ARGS__)
#define JIST_ARGS_9_(F, S, name, x, ...) JIST_ARG_(F, S, x) JIST_ARGS_8_(F, S, name, __VA_ARGS__)

#endif
