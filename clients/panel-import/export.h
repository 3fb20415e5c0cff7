/* Steps for the product's own driver. What a format cannot express becomes an error of `import`. */
#ifndef PANEL_IMPORT_EXPORT_H
#define PANEL_IMPORT_EXPORT_H

#include "clients/panel-import/import.h"

/* `name` must be a C identifier; `source` goes into a comment. */
void export_c(const struct import *import, const char *name, const char *source, FILE *out);
void export_mipi_dbi(struct import *import, FILE *out);

#endif
