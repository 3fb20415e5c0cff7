/* Users' text in what we write stays text. */
#ifndef PANEL_IMPORT_QUOTE_H
#define PANEL_IMPORT_QUOTE_H

#include <stdio.h>

/* On one line of a C or libconfig comment, which it can neither end nor continue. */
void quote_in_comment(const char *text, FILE *out);
/* As a libconfig string, with its quotes. */
void quote_as_string(const char *text, FILE *out);

#endif
