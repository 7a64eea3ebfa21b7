/* Compiles as it is, and must not compile with any one MISTAKE from 1 to 7. */
#include <jist/jist.h>

typedef struct {
    int size;
} cat;

typedef struct {
    int size;
} dog;

JIST_CLASS(dog, EVENT(bark));
#if MISTAKE == 6
JIST_CLASS(cat, EVENT(purr, (int, loudness), (const char *, word), (dog_ref, at)), EVENT(peek, (int *, secret)));
#else
JIST_CLASS(cat, EVENT(purr, (int, loudness), (const char *, word), (dog_ref, at)));
#endif

static void dog_on_bark(dog *self)
{
    self->size++;
}

#if MISTAKE == 7
static void cat_on_purr(cat *self, double loudness, const char *word, dog_ref at)
#else
static void cat_on_purr(cat *self, int loudness, const char *word, dog_ref at)
#endif
{
    self->size = 1;
#if MISTAKE == 1
    dog_bark(cat_this());
#elif MISTAKE == 2
    cat_purr(cat_this(), word, word, at);
#elif MISTAKE == 3
    cat_purr(cat_this(), loudness, &loudness, at);
#elif MISTAKE == 4
    cat_purr(cat_this(), loudness, word, cat_this());
#elif MISTAKE == 5
    cat_purr(cat_this(), loudness, word);
#else
    cat_purr(cat_this(), (int)loudness, word, at);
#endif
}
