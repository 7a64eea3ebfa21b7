#include "record/output_file.h"

#include "core/error.h"
#include "text/reader.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

swans_status swans_output_open(output_file *self, const char *path, swans_error *error)
{
    struct stat existing;
    bool direct = lstat(path, &existing) == 0 && !S_ISREG(existing.st_mode);
    *self = (output_file){.path = strdup(path)};
    if (!self->path || (!direct && asprintf(&self->draft, "%s.%d.partial", path, (int)getpid()) < 0)) {
        self->draft = NULL;
        return swans_out_of_memory(error);
    }
    self->stream = direct ? fopen(path, "we") : fopen(self->draft, "wxe");
    return self->stream ? SWANS_OK : swans_report(error, SWANS_BAD_INPUT, "cannot write %s: %s", path, strerror(errno));
}

swans_status swans_output_publish(output_file *self, swans_error *error)
{
    if (!self->stream)
        return SWANS_OK;
    errno = 0;
    if (fflush(self->stream) || ferror(self->stream) || (self->draft && rename(self->draft, self->path)))
        return swans_report(error, SWANS_FAILED, "cannot write %s: %s", self->path,
                            errno ? strerror(errno) : "a write failed; is the disk full?");
    free(self->draft);
    self->draft = NULL;
    return SWANS_OK;
}

void swans_output_close(output_file *self)
{
    if (self->stream)
        (void)fclose(self->stream);
    if (self->stream && self->draft)
        unlink(self->draft);
    free(self->draft);
    free(self->path);
    *self = (output_file){0};
}

void swans_write_csv_text(FILE *to, const char *text)
{
    double number = 0;
    bool like_formula = *text && strchr("=+-@\t\r", *text) && !swans_parse_number(text, &number);
    if (!like_formula && !strpbrk(text, ",\"\r\n")) {
        (void)fputs(text, to);
        return;
    }
    (void)fputs(like_formula ? "\"'" : "\"", to);
    for (; *text; text++)
        (void)fprintf(to, *text == '"' ? "\"%c" : "%c", *text);
    (void)fputc('"', to);
}
